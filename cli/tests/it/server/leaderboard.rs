use rustix::process::Signal;
use serde_json::{Value, json};

use crate::support::{Client, Server, truth, wait_for};

const FLAGS: &str = "--campaign order-5 --batch-size 10 --audit-rate 0";

fn confirm_a_batch(first: &Client, second: &Client) {
    first.work(truth);
    second.work(truth);
}

/// `[rank, name, credit]` for each entry.
fn rows(client: &Client, query: &str) -> Value {
    let board = client.get(&format!("/leaderboard?{query}")).ok();
    let entries = board["entries"].as_array().unwrap().iter();
    entries
        .map(|entry| json!([entry["rank"], entry["name"], entry["credit"]]))
        .collect()
}

#[test]
fn volunteers_are_ranked_searched_and_paged_once_they_have_credit() {
    let server = Server::start(FLAGS);
    let [ada, elodie, markup, spam] = ["Ada", "ÉLODIE", "<img src=x onerror=alert(1)>", "Spam"]
        .map(|name| server.volunteer(name));
    confirm_a_batch(&ada, &elodie);
    confirm_a_batch(&ada, &markup);
    spam.work(truth);

    let all = json!([
        [1, "Ada", 20],
        [2, "ÉLODIE", 10],
        [2, "<img src=x onerror=alert(1)>", 10]
    ]);
    assert_eq!(rows(&spam, ""), all);
    assert_eq!(rows(&spam, "period=week"), all);
    assert_eq!(rows(&spam, "offset=1&limit=1"), json!([all[1]]));
    assert_eq!(rows(&spam, "search=%C3%A9lo"), json!([all[1]]));
    assert_eq!(rows(&spam, "search=%25"), json!([]));

    let first_page = markup.get("/leaderboard?limit=1").ok();
    assert!(first_page["total"] == 3 && first_page["me"]["id"] == markup.id);
    assert_eq!(first_page["me"]["rank"], markup.me()["rank"]);
    assert!(spam.get("/leaderboard").ok()["me"].is_null() && spam.me()["rank"].is_null());
    spam.get("/leaderboard?period=year")
        .refused(400, "malformed");
}

#[test]
fn teams_are_joined_by_name_and_have_their_members_credit() {
    let server = Server::start(FLAGS);
    let join = |team| {
        server
            .stranger()
            .sign_up(json!({"name": "Someone", "team": team}))
    };
    let [ada, bob, cy] = ["Équipe 洛書", " équipe  洛書", "=1+1"].map(join);
    confirm_a_batch(&ada, &bob);
    confirm_a_batch(&ada, &cy);
    assert_eq!(
        rows(&cy, "of=teams"),
        json!([[1, "Équipe 洛書", 30], [2, "=1+1", 10]])
    );
    assert_eq!(bob.get("/leaderboard?of=teams").ok()["me"]["members"], 2);

    let moved = ada
        .call("PATCH", "/volunteers/me", json!({"team": "=1+1"}))
        .ok();
    assert!(moved["name"] == "Someone" && moved["team"] == "=1+1");
    bob.call("PATCH", "/volunteers/me", json!({"team": null}))
        .ok();
    assert_eq!(rows(&cy, "of=teams&period=week"), json!([[1, "=1+1", 30]]));
}

#[test]
fn a_hidden_name_shows_nowhere_in_public_even_when_it_changes() {
    let server = Server::start(FLAGS);
    let spam = server
        .stranger()
        .sign_up(json!({"name": "Spam", "team": "Spam"}));
    confirm_a_batch(&spam, &server.volunteer("Ada"));
    let showing = || {
        let routes = [
            "/leaderboard",
            "/leaderboard?of=teams",
            "/campaigns/order-5/batches/1",
        ]
        .into_iter();
        routes
            .filter(|route| server.stranger().get(route).text.contains("Spam"))
            .count()
    };
    assert_eq!(showing(), 3);
    for action in [
        json!({"action": "hide-name", "volunteer": spam.id}),
        json!({"action": "hide-team", "team": 1}),
    ] {
        server.admin().post("/admin/actions", action).ok();
    }
    for change in [
        json!({"name": "More Spam", "team": null}),
        json!({"team": "Spam"}),
    ] {
        assert_eq!(
            spam.call("PATCH", "/volunteers/me", change).ok()["name_hidden"],
            true
        );
    }
    assert_eq!(showing(), 0);
    assert_eq!(rows(&spam, "search=spam"), json!([]));
}

#[test]
fn erasing_removes_name_team_and_token_from_the_disk_and_keeps_the_results() {
    let mut server = Server::start(FLAGS);
    let ada = server
        .stranger()
        .sign_up(json!({"name": "Ada Lovelace", "team": "Analytical"}));
    let bob = server.volunteer("Bob Babbage");
    confirm_a_batch(&ada, &bob);
    let held = ada.lease().unwrap();

    assert_eq!(ada.delete("/volunteers/me").status, 204);
    ada.get("/volunteers/me").refused(401, "unauthorized");
    assert_eq!(bob.lease().unwrap().batch, held.batch);
    assert_eq!(server.campaign("order-5")["confirmed_units"], 10);
    assert_eq!(
        rows(&bob, ""),
        json!([[1, null, 10], [1, "Bob Babbage", 10]])
    );
    server.stop(Signal::TERM);
    assert_eq!(
        ["Lovelace", "nalytical", "Babbage"].map(|text| server.has_written(text)),
        [false, false, true]
    );
}

#[test]
fn a_campaigns_board_and_milestones_follow_credit_that_is_taken_back() {
    let server =
        Server::start("--campaign order-5,order-4 --ids 1-35 --batch-size 10 --audit-rate 0");
    let [ada, bob, cy] = ["Ada", "Bob", "Cy"].map(|name| server.volunteer(name));
    for partner in [&bob, &bob, &cy, &cy] {
        confirm_a_batch(&ada, partner);
    }
    let reached = || -> Value {
        let milestones = ada.get("/campaigns/order-5/milestones").ok();
        let reached = milestones["reached"].as_array().unwrap().iter();
        reached
            .map(|one| json!([one["batches"], one["by"][1]["name"]]))
            .collect()
    };
    let agrees_with_the_whole = || {
        for period in ["all", "week", "today"] {
            let own = rows(&ada, &format!("period={period}&campaign=order-5"));
            assert_eq!(own, rows(&ada, &format!("period={period}")));
        }
    };
    assert_eq!(rows(&ada, "campaign=order-5")[2], json!([3, "Cy", 15]));
    assert_eq!(rows(&ada, "campaign=order-4"), json!([]));
    assert_eq!(reached(), json!([[1, "Bob"], [2, "Bob"], [4, "Cy"]]));
    agrees_with_the_whole();

    let reopen = json!({"action": "reopen", "campaign": "order-5", "batch": 3, "through": 4});
    server.admin().post("/admin/actions", reopen).ok();
    wait_for("the reopening", || (cy.me()["credit"] == 0).then_some(()));
    assert_eq!(reached(), json!([[1, "Bob"], [2, "Bob"]]));
    agrees_with_the_whole();
    wait_for("the last milestone, again", || {
        ada.work_until_idle();
        bob.work_until_idle();
        (reached()[2][0] == 4).then_some(())
    });
    assert_ne!(reached()[2][1], "Cy");
    ada.get("/leaderboard?campaign=order-9")
        .refused(404, "not-found");
}
