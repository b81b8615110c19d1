//! `/healthz` follows what volunteers get.

use std::fs::File;
use std::os::unix::fs::FileExt;

use rusqlite::Connection;
use rustix::process::Signal;
use serde_json::json;

use crate::server::SMALL;
use crate::support::{Server, truth};

fn health(server: &Server) -> u16 {
    server.stranger().page("/healthz").status
}

#[test]
fn a_zeroed_page_is_seen_before_a_volunteer_meets_it_and_health_returns_with_the_page() {
    let mut server = Server::start(SMALL);
    server.volunteer("Ada").work(truth);
    server.stop(Signal::TERM);
    let path = server.shell.path("loshu.db");
    let sql = "SELECT (rootpage - 1) * page_size, page_size FROM sqlite_schema, pragma_page_size WHERE name = 'results'";
    let row = Connection::open(&path)
        .unwrap()
        .query_one(sql, [], |row| row.try_into());
    let (offset, size): (u32, u32) = row.unwrap();
    let (file, mut page) = (
        File::options().read(true).write(true).open(path).unwrap(),
        vec![0; size as usize],
    );
    let zeros = page.clone();
    file.read_exact_at(&mut page, offset.into()).unwrap();
    file.write_all_at(&zeros, offset.into()).unwrap();

    let server = Server::start_in(&server.shell, SMALL);
    assert_eq!(health(&server), 503);
    let bob = server.volunteer("Bob");
    bob.post("/leases", json!({})).refused(500, "internal");
    assert_eq!(health(&server), 503);

    file.write_all_at(&page, offset.into()).unwrap();
    assert_eq!(health(&server), 200);
    assert_eq!(
        (bob.id, bob.work(truth).batch),
        (2, 1),
        "the trials left nothing behind"
    );
}

#[test]
fn results_that_keep_failing_are_unhealthy_until_one_is_taken() {
    let server = Server::start(SMALL);
    let ada = server.volunteer("Ada");
    let lease = ada.lease().unwrap();
    let database = Connection::open(server.shell.path("loshu.db")).unwrap();
    let fault =
        "CREATE TRIGGER fault BEFORE INSERT ON results BEGIN SELECT RAISE(ABORT, 'no'); END";
    database.execute_batch(fault).unwrap();
    for expected in [200, 200, 503] {
        ada.submit(&lease, &truth(&lease)).refused(500, "internal");
        assert_eq!(health(&server), expected);
    }
    database.execute_batch("DROP TRIGGER fault").unwrap();
    ada.submit(&lease, &truth(&lease)).ok();
    assert_eq!(health(&server), 200);
}
