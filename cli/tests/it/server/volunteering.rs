use serde_json::{Value, json};

use super::SMALL;
use crate::support::{Server, lie, truth, wait_for};

#[test]
fn two_volunteers_take_order_5_to_its_total_across_a_restart() {
    let mut server = Server::start("--campaign order-5");
    let (ada, bob) = (server.volunteer("Ada"), server.volunteer("Bob"));
    assert_eq!(ada.work_until_idle(), "needs-other-volunteer");
    assert_eq!(server.campaign("order-5")["confirmed_units"], 0);
    bob.work(truth);
    let under_way = bob.lease().unwrap();

    server.restart("--campaign order-5");
    let bob = bob.at(&server);
    let campaign = server.campaign("order-5");
    assert_eq!(
        (&campaign["confirmed_units"], &campaign["total"]),
        (&json!(20), &Value::Null)
    );
    let renewal = bob.post(&format!("/leases/{}/renew", under_way.id), json!({}));
    assert_eq!(renewal.ok()["expires_in"], 600);
    bob.submit(&under_way, &truth(&under_way)).ok();
    bob.work_until_idle();

    let campaign = server.wait_for_state("order-5", "accepted");
    assert_eq!(
        (&campaign["total"], &campaign["partial"]),
        (&json!("48544"), &json!(false))
    );
    assert_eq!(bob.lease().unwrap_err(), "accepted");
    let csv = server.stranger().get("/campaigns/order-5/results.csv");
    assert_eq!(csv.text, server.shell.succeeds("count --order 5 --csv -"));
    assert!(csv.header("link").contains("publicdomain/zero"));
}

#[test]
fn local_workers_confirm_one_visitors_real_pairs_of_order_7() {
    let server = Server::start("--ids 1-4 --local-workers 1");
    let ada = server.volunteer("Ada");
    ada.work(truth);
    let campaign = server.wait_for_state("order-7", "accepted");
    let subtotal = 288 * (4_976_295_313_u64 + 9_096_377_557);
    assert_eq!(
        (&campaign["total"], &campaign["partial"]),
        (&json!(subtotal.to_string()), &json!(true))
    );

    let record = ada.get("/campaigns/order-7/batches/1").ok();
    let witnesses = &record["confirmed_by"];
    assert_eq!(
        (&witnesses[0]["name"], &witnesses[1]["local"]),
        (&json!("Ada"), &json!(true))
    );
    assert!(record["audited"] == true && record["confirmed_at"].is_number());
    assert_eq!(ada.get("/leaderboard").ok()["total"], 1);
    assert_eq!(ada.me()["rank"], 1);
}

#[test]
fn order_8_is_offered_once_order_7_has_nothing_and_only_to_those_who_ask() {
    let server = Server::start("--ids 1-1");
    let ada = server.volunteer("Ada");
    let campaigns = ada.get("/campaigns").ok();
    assert_eq!(
        [0, 1, 2].map(|place| &campaigns[place]["name"]),
        ["order-7", "order-8-terms", "order-8"]
    );
    assert!(campaigns[1]["problem"]["primes"].is_array() && campaigns[1]["partial"] == false);

    assert_eq!(ada.work(|_| vec![0]).campaign, "order-7");
    assert_eq!(ada.post("/leases", json!({})).status, 204);
    let unknown = ada.post("/leases", json!({"campaigns": ["order-9"]}));
    assert_eq!(unknown.header("loshu-reason"), "no-campaign");
    let lease = ada.lease().unwrap();
    assert_eq!(
        (lease.campaign.as_str(), lease.first, lease.last),
        ("order-8-terms", 1, 8)
    );
    ada.submit(&lease, &[u64::from(u32::MAX); 8])
        .refused(422, "invalid");
    ada.get("/campaigns/order-8/results.csv")
        .refused(403, "private");
}

#[test]
fn a_result_is_taken_once_and_only_from_the_leases_holder() {
    let server = Server::start(SMALL);
    let (ada, bob) = (server.volunteer("Ada"), server.volunteer("Bob"));
    let lease = ada.lease().unwrap();
    let route = format!("/leases/{}", lease.id);
    bob.submit(&lease, &truth(&lease)).refused(404, "not-found");
    bob.delete(&route).refused(404, "not-found");
    server
        .stranger()
        .submit(&lease, &truth(&lease))
        .refused(401, "unauthorized");

    assert_eq!(ada.delete(&route).status, 204);
    ada.post(&format!("{route}/renew"), json!({}))
        .refused(409, "lease-over");
    assert_eq!(
        ada.submit(&lease, &truth(&lease)).ok()["standing"],
        "pending"
    );
    bob.work(truth);
    for _ in 0..2 {
        assert_eq!(
            ada.submit(&lease, &truth(&lease)).ok()["standing"],
            "credited"
        );
        ada.submit(&lease, &lie(&lease, 1)).refused(409, "conflict");
    }
    assert_eq!(ada.me()["credit"], 10);
}

#[test]
fn counts_that_cannot_be_are_refused_and_the_lease_stays() {
    let server = Server::start(SMALL);
    let ada = server.volunteer("Ada");
    let lease = ada.lease().unwrap();
    let route = format!("/leases/{}/result", lease.id);
    let right: Vec<_> = truth(&lease).iter().map(u64::to_string).collect();
    let with = |place: usize, count: &str| {
        let mut counts = right.clone();
        counts[place] = count.into();
        ada.call("PUT", &route, json!({ "counts": counts }))
    };
    assert!(with(0, "1").text.contains("parity"));
    for count in [
        "",
        "-1",
        "+20",
        "20.0",
        "2e1",
        " 20",
        "9999999999999999999",
        "18446744073709551616",
    ] {
        with(1, count).refused(422, "invalid");
    }
    ada.call("PUT", &route, json!({"counts": right[1..]}))
        .refused(422, "invalid");
    ada.call("PUT", &route, json!({"counts": right, "build": "a\nb"}))
        .refused(422, "invalid");
    ada.call("PUT", &route, json!({"counts": truth(&lease)}))
        .refused(400, "malformed");
    with(1, &right[1]).ok();
}

#[test]
fn no_public_route_shows_an_answer_before_it_is_confirmed() {
    let server = Server::start("--campaign order-7 --ids 2-2 --audit-rate 0");
    let ada = server.volunteer("Ada");
    let shown_by = || {
        let routes = [
            "",
            "/units/2",
            "/batches/1",
            "/map",
            "/history",
            "/results.csv",
        ]
        .into_iter();
        let shows = |route: &&str| {
            ada.get(&format!("/campaigns/order-7{route}"))
                .text
                .contains("4976295313")
        };
        routes.filter(shows).collect::<Vec<_>>()
    };
    ada.work(|_| vec![4_976_295_313]);
    assert_eq!(shown_by(), [""; 0]);
    server.volunteer("Bob").work(|_| vec![4_976_295_313]);
    assert_eq!(shown_by(), ["/units/2", "/results.csv"]);
}

#[test]
fn forwarded_addresses_count_only_from_a_trusted_proxy_and_are_never_stored() {
    for (flags, is_believed) in [("--trusted-proxy 127.0.0.0/8", true), ("", false)] {
        let server = Server::start(&format!("{SMALL} {flags}"));
        let ada = server.volunteer("Ada").forwarded_for("203.0.113.7");
        let bob = server
            .volunteer("Bob")
            .forwarded_for("192.0.2.1, 203.0.113.8");
        ada.work_until_idle();
        assert_eq!(bob.work_until_idle() == "needs-other-network", is_believed);
        assert_eq!(ada.me()["needs_other_network"], is_believed);
        assert_eq!(
            server.log().matches("X-Forwarded-For").count(),
            usize::from(!is_believed)
        );
        for secret in ["203.0.113", ada.token.as_deref().unwrap()] {
            assert!(!server.has_written(secret), "{secret}");
        }
    }
}

#[test]
fn the_map_shows_each_cell_and_the_callers_own() {
    let server = Server::start("--campaign order-8 --ids 1-2049 --audit-rate 0");
    let (ada, bob) = (server.volunteer("Ada"), server.volunteer("Bob"));
    for volunteer in [&ada, &ada, &ada, &ada, &bob] {
        volunteer.work(|_| vec![1]);
    }
    let map = |client: &crate::support::Client| client.get("/campaigns/order-8/map").ok();
    let seen = map(&ada);
    assert_eq!(
        (
            &seen["batches_per_cell"],
            seen["waiting"].as_array().unwrap().len()
        ),
        (&json!(3), 683)
    );
    let cell = |at: usize| json!([seen["confirmed"][at], seen["waiting"][at]]);
    assert_eq!(
        [0, 1, 2].map(cell),
        [json!([1, 2]), json!([0, 1]), json!([0, 0])]
    );
    let mine = [&ada, &bob, &server.stranger()].map(|client| map(client)["mine"].take());
    assert_eq!(mine, [json!([0, 1]), json!([0]), json!([])]);
}

#[test]
fn a_lease_runs_out_by_the_real_clock() {
    let server = Server::start(&format!("{SMALL} --lease-seconds 1"));
    let ada = server.volunteer("Ada");
    assert_eq!(ada.lease().unwrap().expires_in, 1);
    let is_idle = || server.campaign("order-5")["active_volunteers"] == 0;
    wait_for("the lease to expire", || is_idle().then_some(()));
    assert_eq!(ada.lease().unwrap().batch, 1);
}
