use serde_json::{Value, json};

use super::SMALL;
use crate::support::{Client, Server, lie, truth, wait_for};

#[track_caller]
fn act(server: &Server, action: Value) -> Value {
    server.admin().post("/admin/actions", action).ok()
}

fn verification(admin: &Client) -> Value {
    admin.get("/admin/overview").ok()["campaigns"][0].take()
}

fn column(rows: &Value, name: &str) -> Value {
    rows.as_array()
        .unwrap()
        .iter()
        .map(|row| row[name].clone())
        .collect()
}

#[test]
fn every_admin_route_refuses_a_missing_token_and_a_volunteers_token() {
    let server = Server::start(SMALL);
    let description = server.stranger().page("/api/openapi.json").ok();
    let paths = description["paths"].as_object().unwrap().iter();
    let admin_paths: Vec<_> = paths.filter(|(path, _)| path.contains("/admin")).collect();
    assert!(admin_paths.len() >= 10);
    let intruders = [
        server.stranger(),
        server.volunteer("Ada"),
        server.stranger().with_token(""),
    ];
    for (pattern, methods) in admin_paths {
        let path = pattern
            .replace("{name}", "order-5")
            .replace("{id}", "1")
            .replace("{number}", "1");
        for method in methods.as_object().unwrap().keys() {
            let body = br#"{"action": "resume", "campaign": "order-5"}"#;
            let send = |client: &Client| {
                client
                    .try_send(&method.to_uppercase(), &path, body)
                    .unwrap()
            };
            intruders
                .iter()
                .for_each(|intruder| send(intruder).refused(401, "unauthorized"));
            // The body is an action, and no seal.
            match send(&server.admin()) {
                reply if path.ends_with("/seal") => reply.refused(400, "malformed"),
                reply if path.ends_with("/term-seals") => reply.refused(404, "not-found"),
                reply => drop(reply.ok()),
            }
        }
    }
    server
        .admin()
        .get("/volunteers/me")
        .refused(401, "unauthorized");
}

#[test]
fn the_admin_follows_a_dispute_to_an_accepted_total() {
    let server = Server::start("--campaign order-5 --batch-size 462 --audit-rate 0");
    let (admin, liar) = (server.admin(), server.volunteer("Mallory"));
    server.volunteer("Ada").work(truth);
    liar.work(|lease| {
        let mut answers = truth(lease);
        answers[1] = 21;
        answers
    });
    assert_eq!(
        column(&verification(&admin)["blockers"], "kind"),
        json!(["unconfirmed", "disputes"])
    );
    assert_eq!(verification(&admin)["batches"]["disputed"], 1);
    let dispute = || admin.get("/admin/disputes").ok()["disputes"][0].take();
    assert_eq!(
        dispute()["units"],
        json!([{"id": 2, "answers": ["20", "21"], "server": null, "differs": true}])
    );

    act(
        &server,
        json!({"action": "audit", "campaign": "order-5", "batch": 1}),
    );
    let settled = wait_for("the audit", || {
        Some(dispute()).filter(|file| file["dispute"] == "settled")
    });
    assert_eq!(settled["units"][0]["server"], "20");
    assert_eq!(
        column(&settled["results"], "standing"),
        json!(["pending", "refuted"])
    );
    assert_eq!(
        column(&settled["log"], "action"),
        json!(["fail-audit", "audit"])
    );
    let file = admin.get(&format!("/admin/volunteers/{}", liar.id)).ok();
    assert!(file["volunteer"]["failed_audits"] == 1 && file["results"][0]["standing"] == "refuted");
    assert_eq!(
        column(
            &admin.get("/admin/volunteers?search=mall").ok()["volunteers"],
            "id"
        ),
        json!([liar.id])
    );

    server.volunteer("Bob").work(truth);
    server.wait_for_state("order-5", "accepted");
    let accepted = verification(&admin);
    assert!(
        accepted["blockers"] == json!([]) && accepted["checks"][0]["passed"] == true,
        "{accepted}"
    );
}

#[test]
fn a_preview_tells_what_the_action_then_does_and_only_the_action_is_logged() {
    let server = Server::start(&format!("{SMALL} --audit-rate 0"));
    let (admin, ada, bob) = (
        server.admin(),
        server.volunteer("Ada"),
        server.volunteer("Bob"),
    );
    ada.work_until_idle();
    bob.work(truth);
    bob.work(truth);
    let effect = |voided, reopened, credit, volunteers| {
        json!({"results_voided": voided, "results_restored": 0, "batches_reopened": reopened,
               "credit_removed": credit, "volunteers_affected": volunteers})
    };
    let block = json!({"action": "block", "volunteer": ada.id});
    for (action, expected) in [
        (
            json!({"action": "void-build", "build": "test"}),
            effect(5, 2, 40, 2),
        ),
        (
            json!({"action": "reopen", "campaign": "order-5", "batch": 2, "through": 3}),
            effect(3, 1, 20, 2),
        ),
        (block.clone(), effect(3, 2, 20, 1)),
    ] {
        assert_eq!(admin.post("/admin/actions/preview", action).ok(), expected);
    }
    assert!(ada.me()["credit"] == 20 && admin.get("/admin/log").ok()["total"] == 0);

    assert_eq!(act(&server, block), effect(3, 2, 20, 1));
    assert!(ada.me()["credit"] == 0 && ada.me()["blocked"] == true && bob.me()["credit"] == 20);
    wait_for("the server to take Ada's place", || {
        let record = admin.get("/campaigns/order-5/batches/2").ok();
        (column(&record["confirmed_by"], "id") == json!([bob.id, 0])).then_some(())
    });
    ada.post("/leases", json!({})).refused(403, "blocked");
    let log = admin.get("/admin/log").ok();
    assert_eq!(
        column(&log["entries"], "actor"),
        json!(["server", "server", "admin"])
    );
}

#[test]
fn an_action_on_something_that_is_not_there_is_refused() {
    let server = Server::start(SMALL);
    for (action, status, code) in [
        (
            json!({"action": "block", "volunteer": 99}),
            404,
            "not-found",
        ),
        (
            json!({"action": "hide-team", "team": 99.0}),
            404,
            "not-found",
        ),
        (
            json!({"action": "void-build", "build": "none"}),
            404,
            "not-found",
        ),
        (
            json!({"action": "pause", "campaign": "order-7"}),
            404,
            "not-found",
        ),
        (
            json!({"action": "reopen", "campaign": "order-5", "batch": 0}),
            404,
            "not-found",
        ),
        (
            json!({"action": "audit", "campaign": "order-5", "batch": 1}),
            409,
            "conflict",
        ),
        (
            json!({"action": "audit", "campaign": "order-5", "batch": 2, "through": 1}),
            404,
            "not-found",
        ),
        (
            json!({"action": "accept", "campaign": "order-5"}),
            400,
            "malformed",
        ),
    ] {
        server
            .admin()
            .post("/admin/actions", action)
            .refused(status, code);
    }
    assert_eq!(server.admin().get("/admin/log").ok()["total"], 0);
}

#[test]
fn a_pause_stops_leases_but_not_results_and_outlasts_a_restart() {
    let mut server = Server::start(SMALL);
    let ada = server.volunteer("Ada");
    let lease = ada.lease().unwrap();
    act(&server, json!({"action": "pause", "campaign": "order-5"}));
    server.restart(SMALL);
    let ada = ada.at(&server);
    assert_eq!(ada.lease().unwrap_err(), "paused");
    ada.submit(&lease, &truth(&lease)).ok();
    act(&server, json!({"action": "resume", "campaign": "order-5"}));
    assert_eq!(ada.lease().unwrap().batch, 2);
}

#[test]
fn order_7_has_the_papers_figures_beside_ours() {
    let server = Server::start("--campaign order-7 --ids 49999-50002 --audit-rate 0");
    let lease = server.volunteer("Ada").work(truth);
    let answers = truth(&lease);
    server.volunteer("Bob").work(|_| answers.clone());
    let seen = verification(&server.admin());
    assert_eq!(seen["subtotals"].as_array().unwrap().len(), 16);
    assert_eq!(seen["subtotals"][0]["published"], "100798108317305280");
    for (place, two) in answers.chunks(2).enumerate() {
        let subtotal = &seen["subtotals"][place];
        assert_eq!(subtotal["ours"], (288 * (two[0] + two[1])).to_string());
        assert!(subtotal["confirmed_units"] == 2 && subtotal["matches"].is_null());
    }
    assert_eq!(
        column(&seen["checks"], "name"),
        json!(["Multiple of 576", "Trump's 99% interval", "Published total"])
    );
    assert_eq!(column(&seen["checks"], "passed"), json!([null, null, null]));
}

#[test]
fn a_wrong_residue_fails_the_check_and_a_recount_leads_on_to_48() {
    let server = Server::start("--campaign order-4 --audit-rate 0");
    let (ada, bob) = (server.volunteer("Ada"), server.volunteer("Bob"));
    for volunteer in [&ada, &bob] {
        volunteer.work(|lease| [&lie(lease, 1)[..1], &truth(lease)[1..]].concat());
    }
    ada.work_until_idle();
    bob.work_until_idle();
    let failed = server.wait_for_state("order-4", "failed-check");
    assert!(failed["total"].is_null());
    assert_eq!(ada.lease().unwrap_err(), "failed-check");
    ada.get("/campaigns/order-4/results.csv")
        .refused(403, "private");
    assert_eq!(
        column(&verification(&server.admin())["blockers"], "kind"),
        json!(["failed-check"])
    );

    act(
        &server,
        json!({"action": "recount", "campaign": "order-4", "batch": 1, "through": failed["batches"]}),
    );
    let cy = server.volunteer("Cy");
    wait_for("acceptance", || {
        (cy.work_until_idle() == "accepted").then_some(())
    });
    assert_eq!(server.wait_for_state("order-4", "accepted")["total"], "48");
    server.shell.write(
        "order-4.csv",
        ada.get("/campaigns/order-4/results.csv").text,
    );
    assert_eq!(server.shell.json("verify order-4.csv")["total"], "48");
}
