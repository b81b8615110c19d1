//! The semi-magic family, through the commands that take `--family`, `verify` and a server.

use serde_json::json;

use crate::program::Shell;
use crate::support::{Server, problem, truth};

const COUNT: &str = "count --family semi-magic";

#[test]
fn both_methods_give_the_same_rows_and_the_known_totals() {
    let shell = Shell::new();
    assert_eq!(
        shell.succeeds(&format!("{COUNT} --order 3 --csv -")),
        "id,upper,count\n1,1 5 9,1\n2,1 6 8,1\n"
    );
    assert_eq!(
        shell.succeeds(&format!("{COUNT} --order 3")),
        "Order 3, semi-magic: total 9, up to rotation and reflection\n"
    );
    let expected = json!({
        "family": "semi-magic", "order": 4, "method": "blocks",
        "first": 1, "last": 94, "partial": false, "total": "68688",
    });
    assert_eq!(shell.json(&format!("{COUNT} --order 4")), expected);
    let rows = |method| shell.succeeds(&format!("{COUNT} --order 4 --method {method} --csv -"));
    assert_eq!(rows("blocks"), rows("profile"));
}

/// Counts order 4 of a family into `1.csv`, `2.csv` and `3.csv`, which only together give `total`.
pub fn shard_and_verify(shell: &Shell, family: &str, total: &str) {
    for shard in 1..=3 {
        let part = format!("--shard {shard}/3 --csv {shard}.csv");
        shell.succeeds(&format!("count --family {family} --order 4 {part}"));
    }
    assert_eq!(shell.json("verify 1.csv 3.csv")["verdict"], "partial");
    let report = shell.json("verify 1.csv 2.csv 3.csv --recount 5");
    assert_eq!(
        [&report["family"], &report["verdict"], &report["total"]],
        [family, "complete", total]
    );
}

#[test]
fn shards_are_joined_and_held_against_the_familys_own_figures() {
    let shell = Shell::new();
    shard_and_verify(&shell, "semi-magic", "68688");

    let first = "1,1 2 3 4 13 14 15 16,";
    for (count, check) in [
        (100, "Symmetry"),
        (999, "Monte Carlo estimate"),
        (101, "Published total"),
    ] {
        let wrong = shell
            .read("1.csv")
            .replace(&format!("{first}99"), &format!("{first}{count}"));
        shell.write("wrong.csv", wrong);
        shell.fails("verify wrong.csv 2.csv 3.csv", check);
    }
}

#[test]
fn a_count_of_order_6_goes_on_from_its_file_and_passes_64_bits() {
    let shell = Shell::new();
    let row = "1,1 2 3 4 5 6 7 8 9 28 29 30 31 32 33 34 35 36";
    shell.write(
        "six.csv",
        format!("id,upper,count\n{row},{}\n", 10u64.pow(19)),
    );
    let outcome = shell.json(&format!("{COUNT} --order 6 --ids 1-2 --csv six.csv"));
    let file = shell.read("six.csv");
    let second: u128 = file.trim_end().rsplit(',').next().unwrap().parse().unwrap();
    assert_eq!(file.lines().count(), 3);
    assert_eq!(
        outcome["total"],
        ((10u128.pow(19) + second) * 64_800).to_string()
    );
    assert_eq!(shell.json("verify six.csv")["total"], outcome["total"]);
}

#[test]
fn the_families_are_never_mixed_up() {
    let shell = Shell::new();
    shell.succeeds("count --order 5 --ids 1-3 --csv associative.csv");
    shell.succeeds(&format!("{COUNT} --order 5 --ids 4-6 --csv semi.csv"));
    shell.fails("verify associative.csv semi.csv", "semi.csv");
    shell.fails(
        &format!("{COUNT} --order 5 --ids 1-6 --csv associative.csv"),
        "associative.csv",
    );
    for (line, cause) in [
        (
            "count --family pandiagonal --order 4",
            "associative, semi-magic",
        ),
        (
            "count --order 5 --method blocks",
            "does not count associative squares",
        ),
        ("count --family semi-magic --order 7", "orders 3 to 6"),
        (
            "count --family semi-magic --order 5 --ids 7997-7998",
            "1 to 7997",
        ),
        (
            "count --family semi-magic --order 4 --method glynn",
            "does not count semi-magic squares",
        ),
        (
            "count --family semi-magic --order 4 --method backtrack",
            "does not count semi-magic squares",
        ),
        ("estimate --family semi-magic --order 8", "orders 3 to 6"),
        ("bench --family semi-magic --ids 1-5", "--pairs"),
        ("bench --pairs 5", "--family"),
    ] {
        shell.fails(line, cause);
    }
}

#[test]
fn the_estimate_of_order_6_is_near_ripattis_total() {
    let outcome = Shell::new().json("estimate --family semi-magic --order 6 --samples 20000");
    let [value, sigma] = ["estimate", "sigma"].map(|key| outcome[key].as_f64().unwrap());
    assert!(
        (value - 9.459e22).abs() < 4.0 * sigma && sigma < 0.05 * value,
        "{outcome}"
    );
}

#[test]
fn a_campaign_goes_only_to_those_who_ask_and_gives_the_rows_of_loshu_count() {
    let server = Server::start("--campaign semi-magic-5 --ids 1-12 --batch-size 6");
    let (ada, bob) = (server.volunteer("Ada"), server.volunteer("Bob"));
    assert_eq!(ada.post("/leases", json!({})).status, 204);
    let lease = ada.lease().unwrap();
    assert!(!problem("semi-magic-5").is_live(lease.first));
    ada.submit(&lease, &[1; 6]).refused(422, "invalid");
    ada.submit(&lease, &truth(&lease)).ok();
    ada.work_until_idle();
    bob.work_until_idle();
    server.wait_for_state("semi-magic-5", "accepted");
    assert_eq!(
        ada.get("/campaigns/semi-magic-5/results.csv").text,
        Shell::new().succeeds(&format!("{COUNT} --order 5 --ids 1-12 --csv -"))
    );
}
