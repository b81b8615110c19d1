//! Seals and the two campaigns of order 8, through the built server.

use std::fs;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::program::Shell;
use crate::support::{Server, lie_once, wait_for};

fn wait_for_seal(server: &Server, name: &str, state: &str) -> Value {
    wait_for(state, || {
        Some(server.campaign(name)["seal"].clone()).filter(|seal| seal["state"] == state)
    })
}

fn lineup(server: &Server) -> Vec<String> {
    let campaigns = server.stranger().get("/campaigns").ok();
    let names = campaigns.as_array().unwrap().iter();
    names
        .take(3)
        .map(|campaign| campaign["name"].as_str().unwrap().into())
        .collect()
}

#[test]
fn colluders_on_one_unit_never_get_their_total_and_the_campaign_ends_with_no_admin() {
    let server = Server::start("--campaign order-5 --batch-size 462");
    for name in ["Mallory", "Mallet"] {
        server.volunteer(name).work(|lease| lie_once(lease, 2));
    }
    let honest = [server.volunteer("Ada"), server.volunteer("Bob")];
    let campaign = wait_for("a total", || {
        honest
            .iter()
            .for_each(|volunteer| drop(volunteer.work_until_idle()));
        Some(server.campaign("order-5")).filter(|campaign| !campaign["total"].is_null())
    });
    assert_eq!(campaign["total"], "48544");
    assert_eq!(
        server.log().matches("accept").count(),
        1,
        "{}",
        server.log()
    );

    let seal = &campaign["seal"];
    assert!(seal["state"] == "holds" && seal["residue"] == 48_544);
    assert!(!server.log().contains(&seal["prime"].to_string()));
    let command = seal["command"].as_str().unwrap();
    let again = server.shell.json(command.strip_prefix("loshu ").unwrap());
    assert!(again["holds"] == true && again["prime"] == seal["prime"]);
}

#[test]
fn a_seal_that_was_counted_in_shards_is_given_to_the_server() {
    let server = Server::start("--campaign order-4 --campaign order-8-folded");
    let shell = &server.shell;
    shell.succeeds("seal --order 4 --draw prime.txt");
    for shard in 1..=2 {
        let flags = format!("--prime-file prime.txt --shard {shard}/2 --out seal-{shard}.json");
        shell.succeeds(&format!("seal --order 4 {flags}"));
    }
    shell.succeeds("seal --join seal-1.json seal-2.json --out whole.json");
    let file = |name| serde_json::from_str::<Value>(&shell.read(name)).unwrap();
    let (admin, route) = (server.admin(), "/admin/campaigns/order-4/seal");

    let unauthorized = server.stranger().call("PUT", route, file("whole.json"));
    unauthorized.refused(401, "unauthorized");
    admin
        .call("PUT", route, file("seal-1.json"))
        .refused(422, "invalid");
    admin
        .call("PUT", route, json!({"order": 4}))
        .refused(400, "malformed");
    let order_8 = "/admin/campaigns/order-8-folded/seal";
    admin
        .call("PUT", order_8, file("whole.json"))
        .refused(422, "invalid");
    let given = admin.call("PUT", route, file("whole.json")).ok();
    assert!(given["state"] == "counted" && given["prime"].is_null());

    for name in ["Ada", "Bob"] {
        let volunteer = server.volunteer(name);
        (0..3).for_each(|_| drop(volunteer.work(crate::support::truth)));
    }
    let seal = wait_for_seal(&server, "order-4", "holds");
    assert_eq!(seal["prime"].to_string(), shell.read("prime.txt").trim());
    assert_eq!(
        server.campaign("order-8-folded")["seal"]["state"],
        "unsealed"
    );
}

#[test]
fn a_total_that_version_0_1_accepted_is_sealed_in_the_background() {
    let shell = Arc::new(Shell::new());
    let fixture = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../server/tests/fixtures/v0.1/server.db"
    );
    fs::copy(fixture, shell.path("loshu.db")).unwrap();
    let server = Server::start_in(&shell, "--campaign order-5");
    wait_for("the seal", || {
        let campaign = server.campaign("order-4");
        assert_eq!(campaign["total"], "48");
        (campaign["seal"]["state"] == "holds").then_some(())
    });
}

#[cfg(target_os = "linux")]
#[test]
fn the_seal_is_counted_at_the_lowest_priority_and_nothing_else_is() {
    let server = Server::start("--campaign order-7");
    let pid = server.pid().as_raw_nonzero();
    let name_and_niceness = |task: fs::DirEntry| {
        let stat = fs::read_to_string(task.path().join("stat")).ok()?;
        let (name, fields) = stat.split_once('(')?.1.rsplit_once(')')?;
        Some((
            name.to_owned(),
            fields.split_whitespace().nth(16)?.to_owned(),
        ))
    };
    let lowest = wait_for("a thread at the lowest priority", || {
        let tasks = fs::read_dir(format!("/proc/{pid}/task")).unwrap().flatten();
        let lowest = tasks
            .filter_map(name_and_niceness)
            .filter(|(_, nice)| nice == "19");
        let names: Vec<_> = lowest.map(|(name, _)| name).collect();
        (!names.is_empty()).then_some(names)
    });
    assert!(lowest.iter().all(|name| name == "counter"), "{lowest:?}");
}

#[test]
fn of_the_counts_of_order_8_the_one_that_is_further_on_comes_first() {
    let send = |server: &Server, campaign: &str| {
        let volunteer = server.volunteer("Ada");
        let lease = volunteer.post("/leases", json!({ "campaigns": [campaign] }));
        volunteer
            .submit(&serde_json::from_value(lease.ok()).unwrap(), &[1])
            .ok();
    };
    let mut server = Server::start("--campaign order-8 --audit-rate 0");
    send(&server, "order-8");
    server.restart("--audit-rate 0");
    assert_eq!(lineup(&server), ["order-7", "order-8", "order-8-terms"]);
    server.restart("--audit-rate 0 --campaign order-7,order-8-folded,order-8");
    assert_eq!(lineup(&server), ["order-7", "order-8-folded", "order-8"]);

    send(&server, "order-8-folded");
    send(&server, "order-8-folded");
    server.restart("--audit-rate 0");
    assert_eq!(lineup(&server), ["order-7", "order-8-folded", "order-8"]);
}
