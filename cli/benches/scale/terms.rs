//! Compares a server on which nearly all 8.2 million units of `order-8-terms` are confirmed, and
//! their terms sealed, with one on an empty campaign.

use rustix::process::Signal;

use crate::common::Latencies;
use crate::common::support::{Server, problem};

const NAME: &str = "order-8-terms";
const FLAGS: &str = "--campaign order-8-terms --rate-limit 0 --seal-threads 0";
const REQUESTS: u32 = 1000;

/// Writes made-up rows directly, since four million results through the scheduler take too long.
/// One batch for each lease is left open.
fn filled() -> Server {
    let mut server = Server::start(FLAGS);
    let status = server.campaign(NAME);
    let number = |field: &str| status[field].as_u64().unwrap() as u32;
    let (batches, size) = (number("batches") - REQUESTS, number("batch_size"));
    let terms = problem(NAME).terms().unwrap().term_of(batches * size) - 1;
    let [ada, bob] = ["Ada", "Bob"].map(|name| server.volunteer(name).id);
    server.stop(Signal::TERM);

    let answers = "81818101".repeat(size as usize);
    let sql = format!(
        "PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF; BEGIN;
         WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {batches})
         INSERT INTO batches (campaign, number) SELECT 1, n FROM numbers;
         INSERT INTO results (campaign, batch, place, volunteer, nonce, received_at, late, earned, standing, answers)
         SELECT 1, number, column1, column2, column1, unixepoch(), 0, 1, 1, x'{answers}'
         FROM batches CROSS JOIN (VALUES (0, {ada}), (1, {bob}));
         UPDATE batches SET state = 5, first_witness = 0, second_witness = 1, confirmed_at = unixepoch();
         UPDATE progress SET frontier = {batches} + 1;
         INSERT INTO terms SELECT 1, number, 3, '2400000000000000000000', number FROM batches WHERE number <= {terms};
         COMMIT;"
    );
    let database = rusqlite::Connection::open(server.shell.path("loshu.db")).unwrap();
    database.execute_batch(&sql).unwrap();
    drop(database);
    let server = Server::start_in(&server.shell, FLAGS);
    assert_eq!(server.campaign(NAME)["terms"]["summed"], terms);
    server
}

pub fn run() {
    let servers = [Server::start(FLAGS), filled()];
    let volunteers = servers.each_ref().map(|server| server.volunteer("Cy"));
    let mut latencies: [[Latencies; 2]; 2] = Default::default();
    for _ in 0..REQUESTS {
        for (volunteer, [leases, statuses]) in volunteers.iter().zip(&mut latencies) {
            let lease = leases.time(|| volunteer.lease()).unwrap();
            volunteer
                .submit(&lease, &vec![7; (lease.first..=lease.last).count()])
                .ok();
            statuses
                .time(|| volunteer.get(&format!("/campaigns/{NAME}")))
                .ok();
        }
    }
    let confirmed = servers[1].campaign(NAME)["confirmed_units"].take();
    println!("| median, ms | empty campaign | {confirmed} units confirmed | ratio |");
    println!("|---|---|---|---|");
    for (place, name) in ["lease", "status"].into_iter().enumerate() {
        let [empty, full] = latencies.each_ref().map(|all| all[place].median());
        println!("| {name} | {empty:.2} | {full:.2} | {:.2} |", full / empty);
    }
}
