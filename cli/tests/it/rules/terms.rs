//! What restarts, the admin and odd sizes do to forged terms and to sealed ones.

use loshu::protocol::CampaignState;
use loshu::scheduler::{Policy, preview};
use loshu::trust::party::Party;
use serde_json::json;

use super::{audit_rate, outsiders};
use crate::support::{Forgery, World, problem};

const NAME: &str = "order-5-terms";

fn sealing_world(ids: Option<std::ops::RangeInclusive<u32>>, batch_size: u32) -> World {
    let mut world = World::new(NAME, ids, batch_size, Policy::default(), 1);
    world.turn_seals_on();
    world
}

/// Two colluders confirm all up to the end of `term`, and lie only within it.
fn forge(world: &mut World, forgery: Forgery, term: u32) -> [Party; 2] {
    let last_id = *problem(NAME).terms().unwrap().ids(term).end();
    let colluders = ["198.51.100.7", "2001:db8::7"].map(|at| world.volunteer_at(at));
    for party in colluders {
        for _ in 0..world.campaign().batch_of(last_id).unwrap() {
            world.work(party, |lease| forgery.answers(lease, term));
        }
    }
    colluders
}

/// The rows of the terms that are sealed.
fn sealed(world: &World) -> Vec<String> {
    let csv = world.report(|reports| reports.terms_csv(NAME)).unwrap();
    let rows = csv.lines().filter(|row| row.ends_with(",sealed"));
    rows.map(Into::into).collect()
}

/// Counts, audits and seals until the campaign is accepted. Nothing false may be sealed on the way.
fn run_to_acceptance(world: &mut World, restarts: bool) -> Option<u128> {
    let (problem, honest) = (problem(NAME), outsiders::<2>(world));
    let terms = problem.terms().unwrap();
    let true_row = |term| {
        let value = terms.value(term, &crate::support::count(NAME, terms.ids(term)));
        format!("{term},{},{},sealed", terms.weight(term), value.unwrap())
    };
    let true_rows: Vec<_> = (1..=terms.count()).map(true_row).collect();
    for _ in 0..200 {
        world.seal_a_term();
        world.review();
        world.audit();
        assert!(sealed(world).iter().all(|row| true_rows.contains(row)));
        if restarts {
            world.restart(world.policy());
        }
        world.finish(&honest);
        let total = world.total();
        let is_sealed = world.report(|it| it.setup.unsealed_terms(it.store, 1));
        if world.progress().state() == CampaignState::Accepted && is_sealed.unwrap().is_empty() {
            return total;
        }
    }
    panic!("never accepted: {:?}", world.progress());
}

#[test]
fn a_forgery_falls_across_restarts_whether_batches_cut_terms_or_hold_many() {
    for (forgery, batch_size) in Forgery::ALL.into_iter().zip([13, 100, 589]) {
        let mut world = sealing_world(None, batch_size);
        let colluders = forge(&mut world, forgery, 4);
        assert_eq!(run_to_acceptance(&mut world, true), Some(48_544));
        assert!(colluders.iter().all(|&it| world.account(it).blocked));
        assert_eq!(world.credit(colluders[0]), 0, "{forgery:?}");
    }
}

#[test]
fn a_forgery_falls_in_a_campaign_whose_ids_cut_through_terms() {
    let mut world = sealing_world(Some(70..=110), 9);
    let colluders = forge(&mut world, Forgery::EveryPrime, 3);
    assert_eq!(run_to_acceptance(&mut world, false), None);
    assert_eq!(sealed(&world).len(), 2);
    assert!(world.account(colluders[0]).blocked);
}

#[test]
fn a_forgery_that_fails_the_check_without_audits_is_found_once_they_are_on() {
    let mut world = sealing_world(None, 20);
    world.restart(audit_rate(0.0));
    forge(&mut world, Forgery::EveryPrime, 12);
    assert_eq!(world.total(), None);
    assert_eq!(world.progress().state(), CampaignState::FailedCheck);
    world.restart(Policy::default());
    assert_eq!(run_to_acceptance(&mut world, false), Some(48_544));
}

#[test]
fn a_sealed_term_outlasts_its_witnesses_and_no_other_value_inherits_its_seal() {
    for [action, undo] in [["block", "unblock"], ["void-build", "restore-build"]] {
        let mut world = sealing_world(None, 20);
        let [ada, bob] = outsiders(&mut world);
        for party in [ada, bob].repeat(4) {
            world.work(party, crate::support::truth);
        }
        world.seal_a_term();
        let first = sealed(&world);
        assert_eq!(first.len(), 1);
        let on = |action, Party { volunteer, .. }| {
            let build = format!("build-{}", volunteer.0);
            json!({"action": action, "volunteer": volunteer.0, "build": build})
        };
        for party in [ada, bob] {
            world.act(on(action, party));
        }
        assert_eq!((world.progress().confirmed, sealed(&world)), (0, first));

        forge(&mut world, Forgery::EveryPrime, 1);
        assert_eq!(sealed(&world), [""; 0], "{action}");
        world.act(on(undo, ada));
        assert_eq!(run_to_acceptance(&mut world, false), Some(48_544));
    }
}

#[test]
fn a_false_witness_s_sealed_batches_stay_confirmed_and_a_preview_knows_that() {
    let mut world = sealing_world(None, 6);
    let [mallory, _] = forge(&mut world, Forgery::OneUnit, 2);
    world.seal_a_term();
    world.audit_all();
    let kept = world.progress().confirmed;
    assert!(world.account(mallory).blocked && kept > 1);

    let unblock = json!({"action": "unblock", "volunteer": mallory.volunteer.0});
    let action = serde_json::from_value(unblock.clone()).unwrap();
    let effect = world.report(|it| preview(it.setup, it.store, &action));
    world.act(unblock);
    assert_eq!(world.progress().confirmed, kept);
    assert_eq!(effect.unwrap().batches_reopened, 0);
}
