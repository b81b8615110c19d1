//! The kinds of volunteer in the simulation, and what each makes of a lease.

use loshu::protocol::Lease;
use loshu::trust::party::Party;
use rand::RngExt;
use rand::rngs::StdRng;

use crate::support::{lie, lie_once, truth};
use Character::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Character {
    Honest,
    /// Gets a unit wrong in one result of 1,000.
    Veteran,
    /// Gets a unit wrong in one result of five. Also slow, and resends what was acknowledged.
    Flaky,
    /// Sits on leases, and comes back long after they expired, if at all.
    Vanishing,
    Lying,
    /// Tells the same lies as all the other colluders.
    Colluding,
    /// Falsifies one unit of their first batch, the same as a fellow forger, and then counts
    /// honestly. Only a seal is sure to show that.
    Forging,
    /// Counts nothing. Sends what has ever been public for the batch, right or wrong.
    Copying,
    /// Hands each lease back and keeps its ID, to send right and wrong answers by turns.
    TwoFaced,
    /// Takes leases, and never sends anything.
    Squatting,
    /// Takes the longest runs, hands every fifth batch back, and never sends anything.
    Hoarding,
    /// Counts honestly for a while, and then lies.
    Turncoat,
}

pub const HOSTILE: [Character; 7] = [
    Lying, Colluding, Copying, TwoFaced, Squatting, Hoarding, Turncoat,
];

pub struct Member {
    pub party: Party,
    pub character: Character,
    pub leases: Vec<Lease>,
    pub sent: u32,
}

impl Member {
    /// The odds that they finish a lease before they ask for another.
    pub fn eagerness(&self) -> f64 {
        match self.character {
            Vanishing | Squatting | Hoarding => 0.1,
            TwoFaced => 0.3,
            Flaky | Copying => 0.5,
            Honest | Veteran | Lying | Colluding | Forging | Turncoat => 0.9,
        }
    }

    pub fn run_length(&self, rng: &mut StdRng) -> u64 {
        match self.character {
            Hoarding => 64,
            _ => rng.random_range(1..=4),
        }
    }

    pub fn hands_back(&self, lease: &Lease) -> bool {
        self.character == TwoFaced || (self.character == Hoarding && lease.batch.is_multiple_of(5))
    }

    /// `None` from a squatter, and while a copier has nothing to copy.
    pub fn answer(&mut self, lease: &Lease, once_public: Option<&Vec<u64>>) -> Option<Vec<u64>> {
        // Their own, since two slips that agree would be a false unit, which a spot check can miss.
        let own_lie = lie(lease, 2 + self.party.volunteer.0 as u64);
        let mut answers = truth(lease);
        self.sent += 1;
        let slips_once_in = if self.character == Flaky { 5 } else { 1000 };
        match self.character {
            Veteran | Flaky if self.sent.is_multiple_of(slips_once_in) => {
                if let Some(place) = (0..answers.len()).find(|&at| answers[at] != own_lie[at]) {
                    answers[place] = own_lie[place];
                }
                Some(answers)
            }
            Forging if self.sent == 1 => Some(lie_once(lease, 2)),
            Honest | Veteran | Flaky | Vanishing | Forging => Some(answers),
            TwoFaced if self.sent % 2 == 1 => Some(answers),
            Turncoat if self.sent <= 5 => Some(answers),
            Lying | TwoFaced | Turncoat => Some(own_lie),
            Squatting | Hoarding => None,
            Colluding => Some(lie(lease, 1)),
            Copying => once_public.cloned(),
        }
    }
}
