use loshu::protocol::public::{Board, Period, Ranked};
use loshu::scheduler::Policy;
use loshu::store::Page;
use serde_json::json;

use super::audit_rate;
use crate::support::{World, truth};

const DAY: u64 = 86_400;

/// Everybody's credit of all time, of the week and of today.
fn boards(world: &World) -> [Vec<i64>; 3] {
    [Period::All, Period::Week, Period::Today].map(|period| {
        let (board, page) = (
            Board {
                period,
                of: Ranked::Volunteers,
            },
            Page {
                offset: 0,
                limit: 9,
            },
        );
        #[allow(deprecated)]
        let board = world.report(|reports| reports.leaderboard(board, "", page, None));
        board
            .unwrap()
            .entries
            .iter()
            .map(|entry| entry.credit)
            .collect()
    })
}

#[test]
fn credit_is_pending_until_the_batch_is_confirmed() {
    let mut world = World::small(2, Policy::default());
    let [ada, bob] = world.volunteers();
    world.finish(&[ada]);
    assert!(boards(&world).iter().all(Vec::is_empty));
    world.work(bob, truth);
    let me = world.report(|reports| reports.me(ada)).unwrap();
    assert_eq!(
        (me.credit, me.pending_credit, me.waiting_batches, me.rank),
        (10, 10, 1, Some(1))
    );
}

#[test]
fn credit_is_weighted_by_the_campaigns_cost() {
    let mut world = World::new("order-8", None, 2, audit_rate(0.0), 1);
    let [ada, bob] = world.volunteers();
    world.work(ada, |_| vec![1, 2]);
    world.work(bob, |_| vec![1, 2]);
    let weight = world.campaign().subject.unit_credit();
    assert!(weight > 1);
    assert_eq!(world.credit(ada), 2 * weight);
}

#[test]
fn credit_stays_with_its_day_through_voiding_and_restoring() {
    let mut world = World::small(9, audit_rate(0.0));
    let [ada, bob] = world.volunteers();
    for days_later in [0, 1, 6] {
        world.pass(days_later * DAY);
        world.work(ada, truth);
        world.work(bob, truth);
    }
    assert_eq!(boards(&world), [[30, 30], [20, 20], [10, 10]]);
    world.act(json!({"action": "block", "volunteer": bob.volunteer.0}));
    assert_eq!(boards(&world), [[30], [20], [10]]);
    world.act(json!({"action": "unblock", "volunteer": bob.volunteer.0}));
    assert_eq!(boards(&world), [[30, 30], [20, 20], [10, 10]]);
}
