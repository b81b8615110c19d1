//! The admin's actions on many batches: in slices, with progress, and with a way out.

use loshu::error::Error;
use loshu::protocol::admin::{Job, JobState};
use loshu::scheduler::Policy;
use loshu::store::Page;
use serde_json::json;

use super::{audit_rate, outsiders, true_total};
use crate::support::World;

fn accepted(batch_size: u32) -> World {
    let mut world = World::new("order-5", None, batch_size, audit_rate(0.0), 1);
    let both: [_; 2] = outsiders(&mut world);
    world.finish(&both);
    assert_eq!(world.total(), Some(48_544));
    world
}

fn jobs(world: &World) -> Vec<Job> {
    let page = Page {
        offset: 0,
        limit: 9,
    };
    world.report(|reports| reports.jobs(page)).unwrap().jobs
}

fn on_all(world: &World, action: &str) -> serde_json::Value {
    let through = world.campaign().batches();
    json!({"action": action, "campaign": "order-5", "batch": 1, "through": through})
}

fn cancel(world: &mut World, job: i64) -> Result<(), Error> {
    let action = serde_json::from_value(json!({"action": "cancel", "job": job})).unwrap();
    world.schedule(|scheduler| scheduler.act(&action))
}

#[test]
fn a_recount_shows_its_progress_and_goes_on_after_a_restart() {
    let mut world = accepted(20);
    world.act(on_all(&world, "recount"));
    assert_eq!((world.progress().audits_due, world.total()), (24, None));
    for done in 0..24 {
        world.next_audit();
        world.restart(Policy::default());
        assert_eq!((jobs(&world)[0].done, jobs(&world)[0].total), (done, 24));
        assert_eq!(world.total(), None);
        assert_eq!(world.audit().unwrap().0, done + 1);
    }
    assert_eq!(world.audit(), None);
    let job = &jobs(&world)[0];
    assert_eq!(
        (job.state, job.done, job.cancellable),
        (JobState::Done, 24, false)
    );
    assert_eq!(world.total(), true_total(&world));
}

#[test]
fn a_cancelled_recount_keeps_what_it_did_and_gives_the_total_back() {
    let mut world = accepted(20);
    world.act(on_all(&world, "recount"));
    for _ in 0..5 {
        world.audit();
    }
    let id = jobs(&world)[0].id;
    cancel(&mut world, id).unwrap();
    assert_eq!((world.audit(), world.total()), (None, Some(48_544)));
    assert_eq!(
        (jobs(&world)[0].state, jobs(&world)[0].done),
        (JobState::Cancelled, 5)
    );
    let recounted = (1..=24).filter(|&number| world.batch(number).recount.is_some());
    assert_eq!(recounted.count(), 5);
    assert!(matches!(cancel(&mut world, id), Err(Error::Conflict(_))));
    assert_eq!(cancel(&mut world, id + 1), Err(Error::NotFound("job")));
}

#[test]
fn a_short_job_does_not_wait_behind_a_long_one() {
    let mut world = accepted(20);
    world.act(on_all(&world, "recount"));
    world.audit();
    world.act(json!({"action": "audit", "campaign": "order-5", "batch": 20}));
    assert_eq!([(); 2].map(|()| world.audit().unwrap().0), [20, 2]);
}

#[test]
fn no_action_judges_more_than_a_slice_in_one_transaction() {
    for action in ["reopen", "block", "void-build"] {
        let mut world = accepted(1);
        let mut body = on_all(&world, action);
        (body["volunteer"], body["build"]) = (json!(1), json!("build-1"));
        world.act(body);
        for slices in 1..=7 {
            assert_eq!(world.progress().confirmed, 462 - 64 * slices, "{action}");
            assert_eq!((jobs(&world)[0].done, world.total()), (64 * slices, None));
            world.restart(audit_rate(0.0));
            assert_eq!(world.review(), slices < 7);
        }
        assert_eq!(
            (world.progress().confirmed, world.progress().to_review),
            (0, 0)
        );
    }
}

#[test]
fn a_reopening_can_be_cancelled_and_a_block_only_undone() {
    let mut world = accepted(1);
    world.act(on_all(&world, "reopen"));
    cancel(&mut world, 1).unwrap();
    assert!(!world.review());
    assert_eq!(world.progress().confirmed, 462 - 64);

    world.act(json!({"action": "block", "volunteer": 1}));
    assert!(matches!(cancel(&mut world, 2), Err(Error::Conflict(_))));
    world.act(json!({"action": "unblock", "volunteer": 1}));
    world.audit_all();
    assert_eq!(world.progress().confirmed, 462 - 64);
}
