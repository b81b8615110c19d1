//! A total is accepted only past its seal, and a broken seal leads on to the true total.

use counter_wasm::seal::Seal;
use counter_wasm::{Job, Method, Problem};
use loshu::error::{Error, Result};
use loshu::protocol::seal::{SealState, SealStatus};
use loshu::protocol::{CampaignState, Lease};
use loshu::scheduler::Policy;
use loshu::store::Page;
use loshu::trust::evidence::Standing;
use loshu::trust::seal::{Attempt, Ruling, SealFinding, Sealer, rule};
use rand::SeedableRng;
use rand::rngs::StdRng;
use serde_json::json;

use super::{audit_rate, standings};
use crate::support::{World, lie_once, truth};

/// A whole campaign in one batch, which two volunteers have confirmed and the server has sampled.
fn confirmed(name: &str, seed: u64, count: impl Fn(&Lease) -> Vec<u64>) -> World {
    let mut world = World::new(name, None, 462, Policy::default(), seed);
    for party in world.volunteers::<2>() {
        world.work(party, &count);
    }
    world.audit_all();
    world
}

fn status(world: &World) -> SealStatus {
    let campaign = world.report(|reports| reports.campaign(&world.campaign().name));
    campaign.unwrap().seal.unwrap()
}

fn seal_all(world: &mut World) {
    while world.seal_some(1000) {}
}

fn secret_prime(world: &World) -> u32 {
    let latest = world.report(|reports| reports.store.latest_attempt(world.campaign().id));
    latest.unwrap().unwrap().seal.prime()
}

fn counted(order: u32, seed: u64) -> Seal {
    let mut seal = Seal::draw(order, &mut StdRng::seed_from_u64(seed)).unwrap();
    let problem = Problem::Folded(seal.units().clone());
    let job = Job::new(&problem, seal.uncounted(), Method::Folded).unwrap();
    seal.extend(&job.run(|_| ()).unwrap()).unwrap();
    seal
}

fn edited(seal: &Seal, field: &str, value: u32) -> Seal {
    let mut fields = json!(seal);
    fields[field] = value.into();
    serde_json::from_value(fields).unwrap()
}

fn give(world: &mut World, seal: &Seal) -> Result<()> {
    let campaign = world.campaign().clone();
    world.schedule(|scheduler| scheduler.take_seal(&campaign, seal))
}

#[test]
fn acceptance_waits_for_a_seal_that_goes_on_after_a_restart_and_is_secret_until_then() {
    let mut world = confirmed("order-5", 1, truth);
    world.turn_seals_on();
    assert_eq!(world.total(), None);
    world.seal_some(95);
    let prime = secret_prime(&world);
    world.restart(Policy::default());
    assert_eq!(
        (status(&world).state, status(&world).counted),
        (SealState::Counting, 0.5)
    );
    assert_eq!(world.total(), None);

    world.seal_some(95);
    assert_eq!(status(&world).state, SealState::Counted);
    let overview = world.report(|reports| reports.overview()).unwrap();
    assert!(!json!(overview).to_string().contains(&prime.to_string()));

    assert_eq!(world.total(), Some(48_544));
    let seal = status(&world);
    assert_eq!(
        (seal.state, seal.prime, seal.residue),
        (SealState::Holds, Some(prime), Some(48_544))
    );
    assert!(!world.seal_some(1));
}

#[test]
fn a_seal_is_awaited_only_once_nothing_else_is_outstanding() {
    let mut world = World::new("order-5", None, 462, Policy::default(), 1);
    world.turn_seals_on();
    let is_awaited = |world: &mut World| {
        let awaited = world.schedule(|scheduler| {
            let attempt = scheduler.tend_seals()?.unwrap();
            scheduler.is_awaited(&attempt)
        });
        awaited.unwrap()
    };
    let both: [_; 2] = world.volunteers();
    world.finish(&both);
    assert!(!is_awaited(&mut world));
    world.audit_all();
    assert!(is_awaited(&mut world));
}

/// An error of 1 leaves no multiple of the divisor, and in a residue it fails the estimate too.
#[test]
fn two_who_falsify_one_unit_are_found_and_the_total_is_the_true_one() {
    let mut broken = 0;
    let cases = [
        ("order-5", 1, 48_544),
        ("order-5", 2, 48_544),
        ("order-4", 1, 48),
    ];
    for (seed, (name, by, total)) in (0..9).zip(cases.into_iter().cycle()) {
        let mut world = confirmed(name, seed, |lease| lie_once(lease, by));
        world.turn_seals_on();
        seal_all(&mut world);
        let first_prime = secret_prime(&world);
        assert_eq!(world.total(), None);
        if status(&world).state != SealState::Broken {
            // The sample hit the false unit.
            assert_eq!(standings(&world, 1), [Standing::Refuted; 2]);
            continue;
        }
        broken += 1;
        assert_eq!(status(&world).prime, None);

        world.restart(Policy::default());
        world.audit_all();
        assert_eq!(standings(&world, 1), [Standing::Refuted; 2]);
        let honest: [_; 2] = world.volunteers();
        world.finish(&honest);
        world.audit_all();
        assert_eq!(world.total(), None, "the used prime proves nothing");
        seal_all(&mut world);
        assert_eq!(world.total(), Some(total));
        assert_ne!(status(&world).prime.unwrap(), first_prime);
    }
    assert!(broken > 6, "{broken}");
}

#[test]
fn a_recount_that_finds_nothing_fails_the_check_and_a_second_try_has_a_new_prime() {
    for reopens in [false, true] {
        let mut world = confirmed("order-5", 1, truth);
        world.turn_seals_on();
        let miscounted = edited(&counted(5, 7), "share", 48_545);
        give(&mut world, &miscounted).unwrap();
        assert_eq!(world.total(), None);
        assert_eq!(world.progress().state(), CampaignState::Running);
        world.audit_all();
        seal_all(&mut world);
        assert_eq!(world.total(), None);
        assert!(world.batch(1).recount.is_some());
        assert_eq!(world.progress().state(), CampaignState::FailedCheck);
        assert_eq!(standings(&world, 1), [Standing::Credited; 2]);

        if reopens {
            world.act(json!({"action": "reopen", "campaign": "order-5", "batch": 1}));
            let others: [_; 2] = world.volunteers();
            world.finish(&others);
            world.audit_all();
            seal_all(&mut world);
        } else {
            give(&mut world, &counted(5, 8)).unwrap();
        }
        assert_eq!(world.total(), Some(48_544));
        assert_ne!(status(&world).prime.unwrap(), miscounted.prime());
    }
}

/// The hunt of order 8 would take the server many months.
#[test]
fn the_admin_can_cancel_the_hunt_and_the_false_total_is_still_not_accepted() {
    let mut world = confirmed("order-5", 1, |lease| lie_once(lease, 2));
    world.turn_seals_on();
    seal_all(&mut world);
    assert_eq!((world.total(), world.broken_seals()), (None, 1));
    let page = Page {
        offset: 0,
        limit: 1,
    };
    let jobs = world.report(|reports| reports.jobs(page)).unwrap().jobs;
    assert!(jobs[0].cancellable);
    world.act(json!({"action": "cancel", "job": jobs[0].id}));
    world.audit_all();
    seal_all(&mut world);
    assert_eq!(world.total(), None);
    assert_eq!(world.progress().state(), CampaignState::FailedCheck);

    world.act(json!({"action": "recount", "campaign": "order-5", "batch": 1}));
    world.audit_all();
    let honest: [_; 2] = world.volunteers();
    world.finish(&honest);
    world.audit_all();
    seal_all(&mut world);
    assert_eq!(world.total(), Some(48_544));
}

#[test]
fn turning_seals_off_while_a_second_is_counted_does_not_forget_the_broken_first() {
    let mut world = confirmed("order-5", 1, truth);
    world.turn_seals_on();
    give(&mut world, &edited(&counted(5, 7), "share", 48_545)).unwrap();
    assert_eq!(world.total(), None);
    world.audit_all();
    world.act(json!({"action": "reopen", "campaign": "order-5", "batch": 1}));
    let others: [_; 2] = world.volunteers();
    world.finish(&others);
    world.audit_all();
    assert!(world.seal_some(1));
    world.restart(audit_rate(0.0));
    assert_eq!(world.total(), None);
    assert_eq!(world.progress().state(), CampaignState::FailedCheck);
    assert_eq!(status(&world).state, SealState::Broken);
}

#[test]
fn a_total_that_was_accepted_unsealed_stays_until_its_seal_breaks() {
    for (by, accepted, sealed) in [(0, 48_544, Some(48_544)), (2, 48_560, None)] {
        let mut world = confirmed("order-5", 1, |lease| lie_once(lease, by));
        assert_eq!(world.total(), Some(accepted));
        assert_eq!(status(&world).state, SealState::Unsealed);
        world.turn_seals_on();
        while world.seal_some(50) {
            assert_eq!(world.total(), Some(accepted));
        }
        assert_eq!(world.total(), sealed);
        assert_eq!(status(&world).state == SealState::Holds, sealed.is_some());
        assert_eq!(world.progress().audits_due > 0, sealed.is_none());
    }
}

#[test]
fn a_reopened_campaign_keeps_its_seal_if_the_total_is_the_same() {
    let mut world = confirmed("order-5", 1, truth);
    world.turn_seals_on();
    seal_all(&mut world);
    assert_eq!(world.total(), Some(48_544));
    let prime = status(&world).prime;

    world.act(json!({"action": "reopen", "campaign": "order-5", "batch": 1}));
    let others: [_; 2] = world.volunteers();
    world.finish(&others);
    world.audit_all();
    assert!(!world.seal_some(1));
    assert_eq!((world.total(), status(&world).prime), (Some(48_544), prime));
}

#[test]
fn a_used_prime_never_passes_another_total_as_sealed() {
    let seal = counted(5, 1);
    let made_to_fit = 48_544 + 16 * u128::from(seal.prime());
    let after = |holds, total| Attempt {
        id: 1,
        seal: seal.clone(),
        finding: Some(SealFinding {
            revision: 1,
            total,
            holds,
        }),
    };
    let (held, broke) = (after(true, 48_544), after(false, 48_560));
    for (attempt, total, by_server, by_operator) in [
        (&held, 48_544, Ruling::Pass, Ruling::Pass),
        (&held, made_to_fit, Ruling::Draw, Ruling::Fail),
        (&broke, 48_560, Ruling::Draw, Ruling::Fail),
        (&broke, 48_544, Ruling::Draw, Ruling::Pass),
    ] {
        assert_eq!(rule(Sealer::Server, Some(attempt), 2, total), by_server);
        assert_eq!(rule(Sealer::Operator, Some(attempt), 2, total), by_operator);
    }
    assert_eq!(rule(Sealer::Operator, None, 2, 48_560), Ruling::Pass);
}

#[test]
fn the_server_counts_no_seal_for_order_8_for_a_part_or_without_audits() {
    let mut order_8 = World::new("order-8-folded", None, 1, Policy::default(), 1);
    let mut part = World::small(2, Policy::default());
    let mut unaudited = World::new("order-5", None, 462, audit_rate(0.0), 1);
    for world in [&mut order_8, &mut part, &mut unaudited] {
        world.turn_seals_on();
        assert!(!world.seal_some(1));
    }
    assert_eq!(status(&order_8).state, SealState::Unsealed);
    for world in [&mut part, &mut unaudited] {
        assert!(matches!(
            give(world, &counted(5, 1)),
            Err(Error::Conflict(_))
        ));
        let both: [_; 2] = world.volunteers();
        world.finish(&both);
        world.audit_all();
        assert!(world.total().is_some());
    }
}

#[test]
fn only_a_whole_seal_of_the_right_order_with_an_unused_secret_prime_is_taken() {
    let mut world = World::new("order-5", None, 462, Policy::default(), 1);
    world.turn_seals_on();
    let (first, second) = (counted(5, 2), counted(5, 3));
    let public = counter_wasm::glynn::Folded::new(5)
        .unwrap()
        .residues()
        .primes()[0];
    for unfit in [
        counted(4, 1),
        edited(&first, "last", 189),
        edited(&first, "prime", public),
    ] {
        assert!(matches!(give(&mut world, &unfit), Err(Error::Invalid(_))));
    }
    for seal in [&first, &first, &second] {
        give(&mut world, seal).unwrap();
    }
    assert!(matches!(give(&mut world, &first), Err(Error::Conflict(_))));
    assert_eq!(secret_prime(&world), second.prime());
}
