//! The crowd on a campaign by terms, where seals take the place of samples.

use std::sync::LazyLock;

use loshu::scheduler::Policy;

use super::Simulation;
use super::member::Character::Forging;
use crate::support::{Forgery, World, count, problem};

const NAME: &str = "order-5-terms";

#[test]
fn colluders_get_no_forged_term_sealed() {
    for (seed, forgery) in (0..).zip(Forgery::ALL) {
        println!("{forgery:?}");
        let mut world = World::new(NAME, None, 20, Policy::default(), seed);
        world.turn_seals_on();
        let mut simulation = Simulation::in_world(world, seed);
        // Any third result would give them away, so they come before the crowd.
        for network in 1..=2 {
            let party = simulation
                .world
                .volunteer_at(&format!("198.51.{network}.9"));
            simulation.add(Forging, party);
            for _ in 0..4 {
                simulation
                    .world
                    .work(party, |lease| forgery.answers(lease, 1));
                simulation.acknowledged += 1;
            }
            // Their forgery is done.
            simulation.crowd.last_mut().unwrap().sent = 4;
        }
        let first = simulation.terms_csv().lines().nth(1).unwrap().to_owned();
        let fits = !matches!(forgery, Forgery::OneUnit);
        assert_eq!(first.ends_with(",confirmed"), fits, "{first}");
        simulation.run();
        simulation.check_the_books();
        assert_eq!(simulation.terms_csv().matches(",sealed").count(), 12);
    }
}

impl Simulation {
    fn terms_csv(&self) -> String {
        let name = &self.world.campaign().name;
        self.world
            .report(|reports| reports.terms_csv(name))
            .unwrap_or_default()
    }

    /// The running sum is made of the sealed terms alone.
    pub(super) fn check_the_sealed_terms(&self) {
        static VALUES: LazyLock<Vec<i128>> = LazyLock::new(|| {
            let problem = problem(NAME);
            let terms = problem.terms().unwrap();
            let value = |term| terms.value(term, &count(NAME, terms.ids(term))).unwrap();
            (1..=terms.count()).map(value).collect()
        });
        for (row, value) in self.terms_csv().lines().skip(1).zip(VALUES.iter()) {
            assert!(
                !row.ends_with("sealed") || row.ends_with(&format!(",{value},sealed")),
                "{row}"
            );
        }
    }
}
