//! A backup that does not finish leaves nothing for long.

use std::fs;

use rusqlite::Connection;
use rustix::process::Signal;

use super::SMALL;
use crate::process::Process;
use crate::support::{Server, wait_for};

#[test]
fn an_interrupted_backup_removes_its_draft_and_the_next_removes_that_of_a_killed_one() {
    let mut server = Server::start(SMALL);
    server.stop(Signal::TERM);
    let shell = &server.shell;
    let ballast = "CREATE TABLE ballast AS
        WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 60000) SELECT zeroblob(2000) FROM n";
    Connection::open(shell.path("loshu.db"))
        .unwrap()
        .execute_batch(ballast)
        .unwrap();
    let folder = shell.path("100%25?#");
    fs::create_dir(&folder).unwrap();
    let files = || {
        let sizes = fs::read_dir(&folder).unwrap().flatten();
        Vec::from_iter(sizes.filter_map(|file| Some(file.metadata().ok()?.len())))
    };
    let line = |name| format!("backup 100%25?#/{name}");
    let under_way = |others| {
        let backup = Process::start(shell, &line("a.db"));
        wait_for("a draft", || {
            (files().iter().filter(|&&it| it > 1 << 20).count() > others).then_some(())
        });
        backup
    };

    assert!(
        under_way(0)
            .stop(Signal::INT)
            .contains("no backup was made")
    );
    assert_eq!(files(), [0; 0]);

    let suspended = under_way(0);
    suspended.signal(Signal::STOP);
    shell.succeeds(&line("b.db"));
    assert_eq!(files().len(), 2, "a draft in use stays");
    suspended.stop(Signal::KILL);
    fs::write(folder.join(".loshu-backup-Ab12Cd"), "of an earlier version").unwrap();
    shell.succeeds(&line("c.db"));
    assert_eq!(files().len(), 2);
    assert!(folder.join("b.db").exists() && folder.join("c.db").exists());
}
