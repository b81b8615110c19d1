//! The cut of an order by the numbers on the main diagonal. Its answers are counts.

use std::sync::Arc;

use rand::SeedableRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_pcg::Pcg32;

use super::diagonals::Magic;
use super::{FAMILY, cells, lines};
use crate::Result;
use crate::count::{
    Check, Counts, Cut, Field, Method, OneByOne, Portrait, Sizes, Sum, Units, spaced,
};
use crate::math::sets::{factorial, members};

pub static DIAGONALS: Cut = Cut {
    name: "magic",
    family: &FAMILY,
    orders: &[3, 4, 5],
    unit: "diagonal",
    units: "diagonals",
    header: "id,diagonal,count",
    has_subtotals: true,
    offered_unasked: false,
    methods: &[
        (Method("lines"), |problem, ids, _| {
            let magic = *problem.units();
            Box::new(OneByOne(ids, move |id| Ok(lines::count(magic, id))))
        }),
        (Method("cells"), |problem, ids, _| {
            let magic = *problem.units();
            Box::new(OneByOne(ids, move |id| Ok(cells::count(magic, id))))
        }),
    ],
    units_of_order: |order| Ok(Arc::new(Magic::new(order)?)),
    known_total: (4, 880),
    kernels_work: |_, _| true,
    checks: |_| {
        let strength = "catches only an error of a fifth of the total";
        vec![Check::near_estimate(1.2, strength)]
    },
};

impl Units for Magic {
    fn last_id(&self) -> u32 {
        self.all_series().len() as u32
    }

    fn sizes(&self) -> Sizes {
        let (batch, weight) = if self.order == 5 { (50, 10) } else { (10, 1) };
        Sizes {
            batch,
            weight,
            chunk: batch,
            memory: 8,
        }
    }

    fn is_live(&self, id: u32) -> bool {
        self.partners(id).next().is_some()
    }

    fn objection(&self, id: u32, count: u64) -> Option<&'static str> {
        if count != 0 && !self.is_live(id) {
            return Some("no later series can be the other diagonal, which makes it 0");
        }
        (count > most_squares(*self)).then_some("no diagonal has that many squares")
    }

    fn columns(&self, id: u32) -> Result<String> {
        Ok(spaced(&numbers_of(*self, id)))
    }

    fn portrait(&self, id: u32, seed: u64) -> Result<Portrait> {
        let given = (0..self.order).map(|row| (row * (self.order + 1)) as u8);
        let caption = format!(
            "The main diagonal holds {}.",
            spaced(&numbers_of(*self, id)).replace(' ', ", ")
        );
        Ok(Portrait::of_type("square")
            .with("square", Field::Rows(example(*self, id, seed)))
            .with("given", Field::List(given.collect()))
            .with("caption", Field::Text(caption)))
    }

    fn empty_sum(&self) -> Box<dyn Sum> {
        Counts::times(self.symmetries())
    }
}

fn numbers_of(magic: Magic, id: u32) -> Vec<u8> {
    members(magic.series(id))
        .map(|number| number as u8)
        .collect()
}

/// A bound on a unit's count. Once the diagonals are filled, at most (n − 1)² numbers are left,
/// and the last cell of each row and all of the last row are forced.
fn most_squares(magic: Magic) -> u64 {
    let order = magic.order as u32;
    let diagonals = u64::from(magic.last_id()) * factorial(order).pow(2);
    let unforced = (order - 3) * (order - 1) + order % 2;
    diagonals * u64::from(order - 1).pow(2 * unforced)
}

/// One of a unit's squares, for people to look at. `None` if its count is 0.
fn example(magic: Magic, id: u32, seed: u64) -> Option<Vec<Vec<u8>>> {
    let (mut rng, mut filler) = (Pcg32::seed_from_u64(seed), cells::Filler::new(magic));
    let mut partners: Vec<_> = magic.partners(id).collect();
    partners.shuffle(&mut rng);
    let grid = partners.into_iter().find_map(|other| {
        let mut grids = Vec::new();
        magic.arrange(magic.series(id), other, |diagonals| {
            filler.complete(diagonals, &mut |grid| grids.push(*grid));
        });
        grids.choose(&mut rng).copied()
    })?;
    let rows = grid[..magic.order].iter();
    Some(rows.map(|row| row[..magic.order].to_vec()).collect())
}
