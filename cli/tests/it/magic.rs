//! Plain magic squares, through the commands that take `--family`.

use crate::program::Shell;
use crate::semi_magic::shard_and_verify;

const COUNT: &str = "count --family magic";

#[test]
fn both_methods_give_the_same_rows_and_the_known_totals() {
    let shell = Shell::new();
    assert_eq!(
        shell.succeeds(&format!("{COUNT} --order 3")),
        "Order 3, magic: total 1, up to rotation and reflection\n"
    );
    assert_eq!(shell.json(&format!("{COUNT} --order 4"))["total"], "880");
    for part in ["--order 3", "--order 4", "--order 5 --ids 1330-1394"] {
        let rows = |method| shell.succeeds(&format!("{COUNT} {part} --method {method} --csv -"));
        assert_eq!(rows("lines"), rows("cells"), "{part}");
    }
    shell.fails(&format!("{COUNT} --order 6"), "orders 3 to 5");
    shell.fails(
        &format!("{COUNT} --order 4 --method glynn"),
        "does not count magic squares",
    );
}

#[test]
#[ignore = "takes a CPU-minute"]
fn order_5_has_schroeppels_total() {
    let outcome = Shell::new().json(&format!("{COUNT} --order 5"));
    assert_eq!(outcome["total"], "275305224");
}

#[test]
fn files_shard_resume_and_verify() {
    let shell = Shell::new();
    shell.succeeds(&format!("{COUNT} --order 4 --ids 1-5 --csv 1.csv"));
    shard_and_verify(&shell, "magic", "880");

    let first = "\n1,1 2 15 16,";
    let wrong = shell.read("1.csv").replace(first, &format!("{first}1"));
    shell.write("wrong.csv", wrong);
    shell.fails("verify wrong.csv 2.csv 3.csv", "Published total");
}

#[test]
fn an_estimate_comes_near_the_total() {
    let outcome = Shell::new().json("estimate --family magic --order 4 --samples 20000");
    let [estimate, sigma] = ["estimate", "sigma"].map(|name| outcome[name].as_f64().unwrap());
    assert!(
        (estimate - 880.0).abs() < 4.0 * sigma && sigma < 50.0,
        "{outcome}"
    );
    assert_eq!(outcome["family"], "magic");
}

#[test]
fn the_help_describes_the_family_and_its_campaigns() {
    let help = |command| Shell::new().succeeds(&format!("{command} --help"));
    assert!(help("count").contains("both diagonals") && help("count").contains("lines"));
    assert!(help("serve").contains("magic-4"));
}
