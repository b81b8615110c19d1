//! What has been released keeps working: old databases open whole, and the API changes in plain view.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use loshu::protocol::Lease;
use serde_json::Value;

use crate::program::Shell;
use crate::support::{Server, truth, wait_for};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../server/tests/fixtures")
        .join(name)
}

/// Later versions may add fields, so `now` may have more than `then`.
#[track_caller]
fn assert_keeps(now: &Value, then: &Value, at: &str) {
    match (now, then) {
        (_, Value::Object(fields)) => {
            for (name, field) in fields {
                assert_keeps(&now[name], field, &format!("{at}.{name}"));
            }
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            for (place, (now, then)) in now.iter().zip(then).enumerate() {
                assert_keeps(now, then, &format!("{at}[{place}]"));
            }
        }
        _ => assert_eq!(now, then, "{at}"),
    }
}

/// Version 0.1 wrote the database. It has an accepted `order-4`, and an `order-5` under way with a
/// team, an erased and a blocked volunteer, disputes, a recount and an expired lease. The JSON
/// file has its tokens, that lease, and what version 0.1 answered on it. Neither file ever changes.
#[test]
fn a_database_of_version_0_1_opens_whole_and_goes_on() {
    let shell = Arc::new(Shell::new());
    fs::copy(fixture("v0.1/server.db"), shell.path("loshu.db")).unwrap();
    let then = fs::read(fixture("v0.1/server.json")).unwrap();
    let then: Value = serde_json::from_slice(&then).unwrap();
    let mut command = Server::command(&shell, "--campaign order-5 --campaign order-4");
    command.env_remove("LOSHU_ADMIN_TOKEN");
    let server = Server::spawn(&shell, command);
    let [admin, ada] = ["admin", "ada"].map(|name| {
        server
            .stranger()
            .with_token(then["tokens"][name].as_str().unwrap())
    });
    for (route, answer) in then["answers"].as_object().unwrap() {
        let client = if route.starts_with("/admin") {
            &admin
        } else {
            &ada
        };
        assert_keeps(&client.get(route).ok(), answer, route);
    }
    let milestones = ada.get("/campaigns/order-4/milestones").ok();
    let last = milestones["reached"].as_array().unwrap().last().unwrap();
    assert!(last["percent"] == 100 && last["by"][1].is_object());
    let credit = |name| {
        let board = ada.get(&format!("/leaderboard?campaign={name}")).ok();
        board["me"]["credit"].as_i64().unwrap_or(0)
    };
    assert_eq!(ada.me()["credit"], credit("order-4") + credit("order-5"));
    assert_eq!(
        ada.get("/waiting").ok()["mine"],
        ada.me()["waiting_batches"]
    );

    let lease = serde_json::from_value(then["lease"].clone()).unwrap();
    assert_eq!(
        ada.submit(&lease, &truth(&lease)).ok()["standing"],
        "pending"
    );
    ada.work_until_idle();
    server.volunteer("Newcomer").work_until_idle();
    assert_eq!(
        server.wait_for_state("order-5", "accepted")["total"],
        "48544"
    );
}

/// Version 0.1 was stopped while its auditor was busy with a dispute of `order-7`. Its `order-5` has
/// five leases that last for a century, two disputes (batch 11 between one volunteer's two results),
/// two neighbours' results for batch 12, a forged batch 7, a block, and audits due of every kind.
#[test]
fn a_database_of_version_0_1_with_leases_disputes_and_audits_outstanding_runs_to_acceptance() {
    let shell = Arc::new(Shell::new());
    fs::copy(fixture("v0.1/busy-server.db"), shell.path("loshu.db")).unwrap();
    let then = fs::read(fixture("v0.1/busy-server.json")).unwrap();
    let then: Value = serde_json::from_slice(&then).unwrap();
    let server = Server::start_in(&shell, "--campaign order-5 --campaign order-7");
    let ada = server.stranger();
    let ada = ada.with_token(then["tokens"]["ada"].as_str().unwrap());
    let lease: Lease = serde_json::from_value(then["leases"]["ada"].clone()).unwrap();
    assert_eq!(
        ada.submit(&lease, &truth(&lease)).ok()["standing"],
        "pending"
    );

    let newcomers = ["Di", "Ed"].map(|name| server.volunteer(name));
    for (name, total) in [("order-5", 48_544), ("order-7", 288 * 4_976_295_313_u64)] {
        let accepted = wait_for("acceptance", || {
            newcomers.iter().for_each(|one| drop(one.work_until_idle()));
            Some(server.campaign(name)).filter(|campaign| campaign["state"] == "accepted")
        });
        assert_eq!(accepted["total"], total.to_string());
    }
    let file = |number| {
        let route = format!("/admin/campaigns/order-5/batches/{number}");
        server.admin().get(&route).ok()
    };
    assert!((1..=7).all(|number| file(number)["audits"][0].is_object()));
    assert!(file(1)["recounted"] == true && file(2)["recounted"] == true);
    assert_eq!(file(7)["results"][0]["standing"], "refuted");
    assert_eq!(file(11)["results"][1]["caveat"], "repeat");
    assert_eq!(file(12)["results"][1]["standing"], "unpaid");
    // Batches 1 to 6 and 8, and the one pair of order 7.
    assert_eq!(ada.me()["credit"], 7 * 20 + 1);
}

/// The first schema with seals. `order-4` is accepted and sealed. The first seal of `order-5` has
/// broken, the forged batch is refuted and waits for a second honest result, and a second seal is
/// counted. `order-8-folded` and `semi-magic-5` have a result each. Neither file ever changes.
#[test]
fn a_database_of_schema_4_keeps_its_seals_and_goes_on() {
    let shell = Arc::new(Shell::new());
    fs::copy(fixture("schema-4/server.db"), shell.path("loshu.db")).unwrap();
    let then = fs::read(fixture("schema-4/server.json")).unwrap();
    let then: Value = serde_json::from_slice(&then).unwrap();
    let campaigns = "--campaign order-5,order-4,order-8-folded,semi-magic-5";
    let server = Server::start_in(&shell, campaigns);
    let [ada, bob] = ["ada", "bob"].map(|name| {
        let token = then["tokens"][name].as_str().unwrap();
        server.stranger().with_token(token)
    });
    for (route, answer) in then["answers"].as_object().unwrap() {
        assert_keeps(&ada.get(route).ok(), answer, route);
    }

    assert_eq!(bob.work(truth).campaign, "order-5");
    let accepted = server.wait_for_state("order-5", "accepted");
    assert_eq!(accepted["total"], "48544");
    assert_eq!(accepted["seal"]["prime"], then["secret_prime"]);
}

/// Release 08fdeb3 was stopped with a dispute, a forgery, samples and a recount outstanding. It had
/// blocked Vera for two slips and Mallory for 18, and the admin had blocked Carl. For Mallory's
/// strikes it ignored two results of Nina, her neighbour, and gave Nina no work. Tess holds a lease
/// whose ID has the longer of that release's two forms. Neither file ever changes.
#[test]
fn a_database_with_strikes_blocks_and_audits_outstanding_runs_to_acceptance() {
    let shell = Arc::new(Shell::new());
    fs::copy(fixture("strikes/server.db"), shell.path("loshu.db")).unwrap();
    let then = fs::read(fixture("strikes/server.json")).unwrap();
    let then: Value = serde_json::from_slice(&then).unwrap();
    let database = rusqlite::Connection::open(shell.path("loshu.db")).unwrap();
    let still_count = database.execute("UPDATE strikes SET at_ms = unixepoch() * 1000", []);
    assert_eq!(still_count.unwrap(), 21);
    drop(database);

    let server = Server::start_in(
        &shell,
        "--campaign order-5 --trusted-proxy 127.0.0.1/32 --rate-limit 0",
    );
    let at = |name: &str, address| {
        let token = then["tokens"][name].as_str().unwrap();
        server.stranger().with_token(token).forwarded_for(address)
    };
    let [ada, bob] = [("ada", "203.0.1.1"), ("bob", "203.0.2.1")].map(|it| at(it.0, it.1));
    let (nina, tess) = (at("nina", "198.51.100.2"), at("tess", "192.0.2.2"));
    for (name, cause) in [("vera", "2 failed audits"), ("carl", "The operator")] {
        let me = at(name, "203.0.3.1").me();
        assert_keeps(&me, &then["me"][name], name);
        assert!(me["notice"].as_str().unwrap().contains(cause), "{me}");
    }
    let unsent: Lease = serde_json::from_value(then["unsent"].clone()).unwrap();
    let receipt = tess.submit(&unsent, &truth(&unsent)).ok();
    assert_eq!(receipt["standing"], "credited");
    wait_for("Nina's two results to count", || {
        (nina.me()["credit"] == 20).then_some(())
    });
    nina.work(truth);

    let accepted = wait_for("acceptance", || {
        for volunteer in [&ada, &bob] {
            volunteer.work_until_idle();
        }
        Some(server.campaign("order-5")).filter(|campaign| campaign["state"] == "accepted")
    });
    assert_eq!(accepted["total"], "48544");
    let [forger, vera] = ["fay", "vera"].map(|name| at(name, "203.0.3.1"));
    assert!(forger.me()["blocked"] == true && forger.me()["credit"] == 0);
    let unblock = serde_json::json!({"action": "unblock", "volunteer": vera.me()["id"]});
    server.admin().post("/admin/actions", unblock).ok();
    assert!(vera.me()["credit"] == 30 && vera.me()["wrong_results"] == 2);
}

/// The first schema with terms. Of `order-5-terms`, terms 1 and 2 are sealed, and terms 3 to 5 wait
/// for seals. Mallory and Mallet have forged term 5 so that it fits, Vera has sent one wrong
/// result, and Bob holds a lease. Neither file ever changes.
#[test]
fn a_database_of_schema_6_keeps_its_terms_and_goes_on() {
    let shell = Arc::new(Shell::new());
    fs::copy(fixture("schema-6/server.db"), shell.path("loshu.db")).unwrap();
    let then = fs::read(fixture("schema-6/server.json")).unwrap();
    let then: Value = serde_json::from_slice(&then).unwrap();
    let mut server = Server::start_in(&shell, "--campaign order-5-terms --seal-threads 0");
    let at = |server: &Server, name: &str| {
        let token = then["tokens"][name].as_str().unwrap();
        server.stranger().with_token(token)
    };
    let vera = at(&server, "vera");
    for (route, answer) in then["answers"].as_object().unwrap() {
        assert_keeps(&vera.get(route).ok(), answer, route);
    }
    let terms = vera.get("/campaigns/order-5-terms/terms.csv").text;
    assert_eq!(terms, then["terms.csv"]);

    server.restart("--campaign order-5-terms --rate-limit 0");
    let [ada, bob, mallory] = ["ada", "bob", "mallory"].map(|name| at(&server, name));
    let unsent: Lease = serde_json::from_value(then["unsent"].clone()).unwrap();
    let receipt = bob.submit(&unsent, &truth(&unsent)).ok();
    assert_eq!(receipt["standing"], "credited");
    let accepted = wait_for("acceptance", || {
        for volunteer in [&ada, &bob] {
            volunteer.work_until_idle();
        }
        Some(server.campaign("order-5-terms")).filter(|campaign| campaign["state"] == "accepted")
    });
    assert_eq!(accepted["total"], "48544");
    assert_eq!(mallory.me()["blocked"], true);
}

#[test]
fn the_openapi_description_is_its_snapshot() {
    let server = Server::start(super::SMALL);
    let description = format!("{:#}\n", server.stranger().page("/api/openapi.json").ok());
    let snapshot = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/openapi.json");
    if std::env::var_os("UPDATE_SNAPSHOT").is_some() {
        fs::write(&snapshot, &description).unwrap();
    }
    assert!(
        description == fs::read_to_string(&snapshot).unwrap(),
        "the API has changed: run this test with UPDATE_SNAPSHOT=1, and review the difference"
    );
}

/// Where `released` names a route, a status, a field or a type that `now` lacks.
fn lost(released: &Value, now: &Value, path: &str) -> Vec<String> {
    match released {
        Value::Object(members) => members
            .iter()
            .filter(|(key, value)| !(value.is_string() && PROSE.contains(&key.as_str())))
            .flat_map(|(key, value)| lost(value, &now[key], &format!("{path}/{key}")))
            .collect(),
        Value::Array(items) => {
            let kept = |item: &Value| {
                let mut candidates = now.as_array().into_iter().flatten();
                candidates.any(|candidate| lost(item, candidate, "").is_empty())
            };
            let gone = items.iter().filter(|item| !kept(item));
            gone.map(|item| format!("{path}: {item}")).collect()
        }
        _ if released == now => Vec::new(),
        _ => vec![format!("{path}: {released}")],
    }
}

const PROSE: [&str; 2] = ["description", "summary"];

#[test]
fn the_api_keeps_all_that_the_released_descriptions_promised() {
    let server = Server::start(super::SMALL);
    let now = server.stranger().page("/api/openapi.json").ok();
    for name in ["v0.1/openapi.json", "openapi.json", "schema-4/openapi.json"] {
        let released = fs::read_to_string(fixture(name)).unwrap();
        let lost = lost(&serde_json::from_str(&released).unwrap(), &now, "");
        assert!(lost.is_empty(), "{name}: {lost:#?}");
    }
}
