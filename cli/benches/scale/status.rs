//! What the routes that pages poll cost while one address holds a heap of leases.

use serde_json::json;

use crate::common::Latencies;
use crate::common::support::Server;

const REQUESTS: usize = 2000;
const ROUTES: [&str; 2] = ["/campaigns", "/campaigns/order-8/pace"];
const LEASES_EACH: usize = 4096;

fn with_leases(leases: usize) -> Server {
    let server = Server::start("--campaign order-8 --rate-limit 0");
    for first in (0..leases).step_by(LEASES_EACH) {
        let holder = server.volunteer("Hoarder");
        let mut left = LEASES_EACH.min(leases - first);
        while left > 0 {
            let request = json!({"campaigns": ["order-8"], "runs": {"order-8": left}});
            let run = holder.post("/leases", request).ok();
            left -= 1 + run["more"].as_array().map_or(0, Vec::len);
        }
    }
    server
}

pub fn run() {
    let servers = [100, 98_304].map(with_leases);
    let pages = servers.each_ref().map(Server::stranger);
    println!("| median, ms | 100 leases out | 98,304 leases out | ratio |");
    println!("|---|---|---|---|");
    for route in ROUTES {
        let mut latencies: [Latencies; 2] = Default::default();
        for _ in 0..REQUESTS {
            for (page, latencies) in pages.iter().zip(&mut latencies) {
                latencies.time(|| page.get(route)).ok();
            }
        }
        let [few, many] = latencies.each_ref().map(Latencies::median);
        println!("| {route} | {few:.2} | {many:.2} | {:.2} |", many / few);
    }
    println!();
}
