use loshu::error::Error;
use loshu::protocol::CampaignState;
use loshu::scheduler::{Policy, add_up};
use loshu::trust::evidence::BatchState;
use serde_json::json;

use super::audit_rate;
use crate::support::{World, lie, truth};

fn public_units(world: &World) -> Result<usize, Error> {
    let answers = world.report(|reports| reports.public_answers(world.campaign(), 1..=u32::MAX));
    answers.map(|answers| answers.len())
}

fn public_count(world: &World, id: u32) -> Option<String> {
    let unit = world.report(|reports| reports.unit(&world.campaign().name, id));
    unit.unwrap().count
}

#[test]
fn a_count_is_public_only_while_its_batch_is_confirmed() {
    let mut world = World::small(1, Policy::default());
    let [ada, bob] = world.volunteers();
    world.work(ada, truth);
    assert_eq!(
        (public_units(&world), public_count(&world, 2)),
        (Ok(0), None)
    );
    world.work(bob, truth);
    assert_eq!(
        (public_units(&world), public_count(&world, 2)),
        (Ok(10), Some("20".into()))
    );
    world.act(json!({"action": "block", "volunteer": bob.volunteer.0}));
    assert_eq!(
        (public_units(&world), public_count(&world, 2)),
        (Ok(0), None)
    );
}

#[test]
fn the_total_comes_from_the_results_and_not_from_the_published_figure() {
    let mut world = World::new("order-5", None, 462, audit_rate(0.0), 1);
    for party in world.volunteers::<2>() {
        world.work(party, |lease| {
            let mut answers = truth(lease);
            answers[1] += 1;
            answers
        });
    }
    assert_eq!(world.total(), Some(48_544 + 8));
    let overview = world.report(|reports| reports.overview()).unwrap();
    assert_eq!(overview.campaigns[0].checks[0].passed, Some(false));
}

#[test]
fn a_sum_that_was_overtaken_while_it_was_worked_out_never_counts() {
    let mut world = World::new("order-4", None, 1000, audit_rate(0.0), 1);
    let both: [_; 2] = world.volunteers();
    world.finish(&both);
    let campaign = world.campaign().clone();
    let sum = world.report(|reports| add_up(reports.store, &campaign));

    world.act(json!({"action": "reopen", "campaign": "order-4", "batch": 1}));
    for party in both {
        world.work(party, |lease| lie(lease, 1));
    }
    world
        .schedule(|s| s.conclude(&campaign, sum.unwrap().unwrap()))
        .unwrap();
    assert_eq!(world.progress().state(), CampaignState::Running);
    assert_eq!(world.total(), None);
}

#[test]
fn a_block_of_more_batches_than_one_transaction_reviews_withdraws_the_total_at_once() {
    let mut world = World::new("order-5", None, 1, audit_rate(0.0), 1);
    let [ada, bob] = world.volunteers();
    world.finish(&[ada, bob]);
    assert_eq!(world.total(), Some(48_544));
    world.act(json!({"action": "block", "volunteer": bob.volunteer.0}));
    assert!(world.progress().to_review > 0);
    assert_eq!(world.total(), None);
    world.restart(audit_rate(0.0));
    while world.review() {}
    assert_eq!((world.progress().confirmed, world.credit(bob)), (0, 0));
}

#[test]
fn residues_need_a_recount_only_once_they_have_been_public() {
    let mut world = World::new("order-4", None, 20, audit_rate(0.0), 1);
    let both: [_; 2] = world.volunteers();
    let reopen_and_redo = |world: &mut World| {
        world.act(json!({"action": "reopen", "campaign": "order-4", "batch": 1}));
        world.finish(&both);
        world.batch(1).status.state
    };
    world.finish(&both);
    assert_eq!(
        (public_units(&world), public_count(&world, 1)),
        (Err(Error::Private), None)
    );
    assert_eq!(reopen_and_redo(&mut world), BatchState::Confirmed);

    assert_eq!(world.total(), Some(48));
    assert_eq!(public_units(&world), Ok(world.campaign().units() as usize));
    assert_eq!(reopen_and_redo(&mut world), BatchState::Recounting);
    assert_eq!(public_units(&world), Err(Error::Private));
}

#[test]
fn part_of_the_residues_has_no_total() {
    let mut world = World::new("order-4", Some(1..=5), 2, audit_rate(0.0), 1);
    let both: [_; 2] = world.volunteers();
    world.finish(&both);
    assert_eq!(world.total(), None);
    assert_eq!(world.progress().state(), CampaignState::Accepted);
}

#[test]
fn the_first_confirmation_gives_no_pace() {
    let mut world = World::small(40, audit_rate(0.0));
    let both: [_; 2] = world.volunteers();
    for rate in [0.0, 0.1] {
        for party in both {
            world.work(party, truth);
        }
        let status = world.report(|reports| reports.campaign("order-5")).unwrap();
        assert_eq!(status.units_per_second, rate);
        world.pass(100);
    }
}

#[test]
fn the_history_and_the_rate_follow_the_confirmations() {
    let mut world = World::small(40, audit_rate(0.0));
    let both: [_; 2] = world.volunteers();
    for _ in 0..30 {
        for party in both {
            world.work(party, truth);
        }
        world.pass(100);
    }
    let status = world.report(|reports| reports.campaign("order-5")).unwrap();
    assert_eq!(
        (status.units_per_second, status.seconds_left),
        (0.1, Some(1000))
    );

    world.pass(100_000);
    let status = world.report(|reports| reports.campaign("order-5")).unwrap();
    assert_eq!((status.units_per_second, status.seconds_left), (0.0, None));
    let points = world
        .report(|reports| reports.history("order-5"))
        .unwrap()
        .points;
    let units: Vec<_> = points.iter().map(|point| point.confirmed_units).collect();
    assert!(units.len() <= 201 && units.is_sorted(), "{units:?}");
    assert_eq!((units[0], units[1], units.last()), (0, 60, Some(&300)));
}
