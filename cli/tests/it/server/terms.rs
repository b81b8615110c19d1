//! Campaigns by terms, through the built server.

use std::ops::RangeInclusive;

use loshu::protocol::Lease;
use serde_json::{Value, json};

use crate::support::{Client, Forgery, Server, problem, true_running_sums, truth, wait_for};

const NAME: &str = "order-5-terms";
const SEALS: &str = "/api/v1/admin/campaigns/order-5-terms/term-seals";

fn start(flags: &str) -> Server {
    Server::start(&format!("--campaign {NAME} --rate-limit 0 {flags}"))
}

fn get(server: &Server, route: &str) -> Value {
    server
        .stranger()
        .get(&format!("/campaigns/{NAME}{route}"))
        .ok()
}

fn terms_csv(server: &Server) -> String {
    server
        .stranger()
        .get(&format!("/campaigns/{NAME}/terms.csv"))
        .text
}

fn count_all(server: &Server) -> [Client; 2] {
    let pair = ["Ada", "Bob"].map(|name| server.volunteer(name));
    pair.iter().for_each(|one| drop(one.work_until_idle()));
    pair
}

fn give(server: &Server, seals: &str) -> Value {
    server
        .admin()
        .try_send("POST", SEALS, seals.as_bytes())
        .unwrap()
        .ok()
}

fn ids_of(term: u32) -> RangeInclusive<u32> {
    problem(NAME).terms().unwrap().ids(term)
}

#[test]
fn a_forged_term_is_recounted_alone_and_no_false_sum_is_ever_shown() {
    let sums = true_running_sums(NAME);
    for forgery in Forgery::ALL {
        let server = start("");
        let (term, forged) = (4, ids_of(4));
        let is_in_term = |first: u32, last: u32| first <= *forged.end() && *forged.start() <= last;
        // Ada and Bob leave the term's batches to the colluders, who have been honest before.
        let [ada, bob, mallory, mallet] =
            ["Ada", "Bob", "Mallory", "Mallet"].map(|name| server.volunteer(name));
        let mut leases: Vec<[Lease; 2]> = Vec::new();
        for batch in 1..=server.campaign(NAME)["batches"].as_u64().unwrap() as u32 {
            let last = batch * server.campaign(NAME)["batch_size"].as_u64().unwrap() as u32;
            let first = leases.last().map_or(1, |pair| pair[0].last + 1);
            let pair = if batch == 1 || is_in_term(first, last) {
                [&mallory, &mallet]
            } else {
                [&ada, &bob]
            };
            leases.push(pair.map(|volunteer| {
                let lease = volunteer.lease().unwrap();
                assert_eq!(lease.batch, batch);
                // Once they are found out, what they still send is refused or void.
                volunteer.submit(&lease, &forgery.answers(&lease, term));
                lease
            }));
            if last >= *forged.end() {
                break;
            }
        }

        let status = wait_for("a total", || {
            _ = [&ada, &bob].map(Client::work_until_idle);
            let status = server.campaign(NAME);
            let summed = status["terms"]["summed"].as_u64().unwrap() as usize;
            assert_eq!(
                status["terms"]["running_sum"],
                json!(summed.checked_sub(1).map(|at| sums[at].to_string()))
            );
            Some(status).filter(|status| status["state"] == "accepted")
        });
        assert_eq!(status["total"], "48544", "{forgery:?}");
        let terms = json!({"count": 12, "confirmed": 12, "sealed": 12, "summed": 12, "running_sum": "48544", "failed": null});
        assert_eq!(status["terms"], terms);
        assert!(mallory.me()["blocked"] == true && mallet.me()["blocked"] == true);
        assert_eq!(ada.me()["wrong_results"], 0);

        let records = (1..=status["batches"].as_u64().unwrap())
            .map(|batch| get(&server, &format!("/batches/{batch}")));
        let recounted: Vec<_> = records
            .filter(|record| record["recounted"] == true)
            .collect();
        assert!(!recounted.is_empty(), "{forgery:?}");
        for record in recounted {
            let [first, last] = ["first", "last"].map(|end| record[end].as_u64().unwrap() as u32);
            assert!(is_in_term(first, last), "{forgery:?}: {record}");
        }
    }
}

#[test]
fn anybody_can_read_the_terms_and_seal_one_again() {
    let server = start("--seal-threads 3");
    assert!(terms_csv(&server).starts_with("term,weight,value,state\n1,1,,open\n2,1,,open\n"));
    assert_eq!(server.campaign(NAME)["terms"]["running_sum"], Value::Null);
    let tag = || {
        let reply = server
            .stranger()
            .get(&format!("/campaigns/{NAME}/terms.csv"));
        reply.header("etag").to_owned()
    };
    let first_tag = tag();
    assert_eq!(tag(), first_tag);
    let [ada, _] = count_all(&server);
    let status = server.wait_for_state(NAME, "accepted");
    assert!(
        status["audited_batches"].as_u64().unwrap() <= 2,
        "only the newcomers are audited: {status}"
    );

    assert!(terms_csv(&server).contains("\n3,2,-1356608,sealed\n"));
    assert_ne!(tag(), first_tag);
    let term = get(&server, "/terms/3");
    assert_eq!(
        [
            &term["first"],
            &term["last"],
            &term["volunteers"][1]["name"]
        ],
        [&json!(77), &json!(103), &json!("Bob")]
    );
    let again = format!(
        "seal --order 5 --term 3 --value -1356608 --prime {}",
        term["prime"]
    );
    server.shell.succeeds(&again);

    let points = get(&server, "/running-sum")["points"].take();
    let sums = (1..)
        .zip(true_running_sums(NAME))
        .map(|(term, sum)| json!({"term": term, "sum": sum.to_string()}));
    assert_eq!(points, sums.collect::<Value>());
    let helped = get(&server, &format!("/terms?volunteer={}&after=9", ada.id));
    assert_eq!(helped, json!({"terms": [10, 11, 12], "more": false}));
    for route in ["terms/0", "terms/13"] {
        server
            .stranger()
            .get(&format!("/campaigns/{NAME}/{route}"))
            .refused(404, "not-found");
    }
    server.shell.write(
        "all.csv",
        server
            .stranger()
            .get(&format!("/campaigns/{NAME}/results.csv"))
            .text,
    );
    assert_eq!(server.shell.json("verify all.csv")["total"], "48544");
}

#[test]
fn the_operator_seals_in_shards_and_a_seal_counts_only_for_its_value() {
    let mut server = start("--seal-threads 0");
    count_all(&server);
    let shell = server.shell.clone();
    shell.write("terms.csv", terms_csv(&server));
    for shard in 1..=2 {
        shell.succeeds(&format!(
            "seal --order 5 --terms-file terms.csv --shard {shard}/2 --out {shard}.csv"
        ));
    }
    let (first, second) = (shell.read("1.csv"), shell.read("2.csv"));
    let send =
        |client: Client, text: &str| client.try_send("POST", SEALS, text.as_bytes()).unwrap();
    send(server.stranger(), &first).refused(401, "unauthorized");
    send(server.admin(), "term,value,prime,residue\n13,0,7,0\n").refused(422, "invalid");

    // The value differs by the prime, so the seal would hold for it too.
    let row: Vec<i128> = first
        .lines()
        .nth(1)
        .unwrap()
        .split(',')
        .map(|cell| cell.parse().unwrap())
        .collect();
    let other = format!(
        "term,value,prime,residue\n{},{},{},{}\n",
        row[0],
        row[1] + row[2],
        row[2],
        row[3]
    );
    assert_eq!(
        give(&server, &other),
        json!({"holding": 0, "broken": [], "outdated": [row[0]]})
    );
    assert_eq!(server.campaign(NAME)["terms"]["sealed"], 0);

    for _ in 0..2 {
        let holding = give(&server, &second)["holding"].take();
        let status = server.campaign(NAME);
        assert_eq!(
            (&status["terms"]["confirmed"], &status["terms"]["sealed"]),
            (&json!(12), &holding)
        );
        assert!(status["terms"]["running_sum"].is_null() && status["total"].is_null());
    }
    server.restart(&format!("--campaign {NAME} --seal-threads 0"));
    give(&server, &first);
    assert_eq!(server.wait_for_state(NAME, "accepted")["total"], "48544");
}

#[test]
fn a_seal_that_breaks_again_after_an_agreeing_recount_fails_the_check_and_names_the_term() {
    let server = start("--seal-threads 0");
    count_all(&server);
    server.shell.write("terms.csv", terms_csv(&server));
    let seals = |name: &str| {
        server.shell.succeeds(&format!(
            "seal --order 5 --terms-file terms.csv --out {name}"
        ));
        server.shell.read(name)
    };
    let broken = |seals: String| {
        let (start, residue) = seals
            .lines()
            .find(|row| row.starts_with("7,"))
            .unwrap()
            .rsplit_once(',')
            .unwrap();
        format!(
            "term,value,prime,residue\n{start},{}\n",
            u32::from(residue == "0")
        )
    };
    give(&server, &seals("a.csv"));
    server.wait_for_state(NAME, "accepted");

    assert_eq!(give(&server, &broken(seals("b.csv")))["broken"], json!([7]));
    assert!(server.campaign(NAME)["total"].is_null());
    wait_for("the recount", || {
        (get(&server, "/terms/7")["state"] == "confirmed").then_some(())
    });
    give(&server, &broken(seals("c.csv")));
    let status = server.campaign(NAME);
    assert_eq!(
        (
            &status["state"],
            &status["terms"]["failed"],
            &status["terms"]["summed"]
        ),
        (&json!("failed-check"), &json!(7), &json!(6))
    );
    let overview = server.admin().get("/admin/overview").ok();
    assert!(
        overview["campaigns"][0]["blockers"][0]["message"]
            .as_str()
            .unwrap()
            .contains("term 7"),
        "{overview}"
    );

    // It was the sealing machine that slipped.
    give(&server, &seals("d.csv"));
    assert_eq!(server.wait_for_state(NAME, "accepted")["total"], "48544");
}

#[test]
fn with_seals_off_the_sum_covers_confirmed_terms_and_a_misfit_is_still_recounted() {
    let server = start("--audit-rate 0 --batch-size 72");
    for name in ["Mallory", "Mallet"] {
        server
            .volunteer(name)
            .work(|lease| Forgery::OneUnit.answers(lease, 1));
    }
    assert!(server.campaign(NAME)["terms"]["running_sum"].is_null());
    let pair = count_all(&server);
    let status = wait_for("a total", || {
        _ = pair.each_ref().map(Client::work_until_idle);
        Some(server.campaign(NAME)).filter(|status| status["state"] == "accepted")
    });
    assert_eq!(
        (&status["terms"]["sealed"], &status["terms"]["running_sum"]),
        (&json!(0), &json!("48544"))
    );
}

#[test]
fn a_partial_campaign_has_its_whole_terms_and_no_running_sum() {
    let server = start("--ids 70-110");
    for name in ["Ada", "Bob"] {
        let volunteer = server.volunteer(name);
        while let Ok(lease) = volunteer.lease() {
            volunteer.submit(&lease, &truth(&lease)).ok();
        }
    }
    let terms = server.wait_for_state(NAME, "accepted")["terms"].take();
    assert!(
        terms["count"] == 2 && terms["sealed"] == 2 && terms["running_sum"].is_null(),
        "{terms}"
    );
    assert_eq!(
        terms_csv(&server),
        "term,weight,value,state\n2,1,-611328,sealed\n3,2,-1356608,sealed\n"
    );
}
