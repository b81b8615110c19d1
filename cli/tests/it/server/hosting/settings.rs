use std::sync::Arc;

use rusqlite::Connection;
use serde_json::json;

use crate::program::Shell;
use crate::server::SMALL;
use crate::support::{Server, wait_for};

fn start_with(variables: &[(&str, &str)]) -> Server {
    let shell = Arc::new(Shell::new());
    let mut command = Server::command(&shell, "--audit-rate 0");
    command.envs(variables.iter().copied());
    Server::spawn(&shell, command)
}

#[test]
fn a_log_level_is_understood_or_warned_of() {
    let log = start_with(&[("LOSHU_LOG", "warning"), ("LOSHU_CAMPAIGN", "order-4")]).log();
    assert!(
        log.contains("audits are off") && !log.contains("started"),
        "{log}"
    );

    let log_with =
        |filter| start_with(&[("LOSHU_LOG", filter), ("LOSHU_CAMPAIGN", "order-4")]).log();
    let log = log_with("info,tower_http");
    assert!(
        log.contains("started") && !log.contains("LOSHU_LOG"),
        "{log}"
    );
    let log = log_with("error,dbug");
    assert!(
        log.contains(r#"LOSHU_LOG: \"dbug\" is no level"#) && !log.contains("started"),
        "{log}"
    );
}

#[test]
fn lists_in_variables_may_have_spaces() {
    let server = start_with(&[
        ("LOSHU_CAMPAIGN", "order-5, order-4 "),
        ("LOSHU_TRUSTED_PROXY", "10.0.0.0/8 , 127.0.0.1"),
    ]);
    let visitor = server.stranger().forwarded_for("203.0.113.7");
    let campaigns = visitor.get("/campaigns").ok();
    assert_eq!(
        [&campaigns[0]["name"], &campaigns[1]["name"]],
        ["order-5", "order-4"]
    );
    assert!(!server.log().contains("X-Forwarded-For"));
}

#[test]
fn health_returns_after_a_lock_though_nobody_writes() {
    let server = Server::start(SMALL);
    let stranger = server.stranger();
    let other_program = Connection::open(server.shell.path("loshu.db")).unwrap();
    other_program.execute_batch("BEGIN IMMEDIATE").unwrap();
    stranger
        .post("/volunteers", json!({}))
        .refused(503, "unavailable");
    assert_eq!(stranger.page("/healthz").status, 503);
    drop(other_program);
    wait_for("health", || {
        (stranger.page("/healthz").status == 200).then_some(())
    });
}
