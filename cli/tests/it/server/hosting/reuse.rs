use super::Fetched;
use crate::server::SMALL;
use crate::support::{Server, truth};

fn confirm_a_batch(server: &Server) {
    for name in ["Ada", "Bob"] {
        server.volunteer(name).work(truth);
    }
}

#[test]
fn a_public_answer_has_a_short_life_and_a_tag_that_changes_with_it() {
    let server = Server::start(&format!("{SMALL} --audit-rate 0"));
    for route in ["campaigns/order-5/map", "campaigns/order-5/results.csv"] {
        let url = format!("{}/api/v1/{route}", server.url());
        let first = Fetched::new(&url, &[]);
        assert_eq!(first.header("cache-control"), "public, max-age=2");
        assert!(first.head.contains("vary: authorization"), "{first:?}");
        let again = Fetched::new(&url, &["-H", &first.condition()]);
        assert_eq!((again.status(), &*again.body), ("304", ""));
        assert_eq!(again.header("etag"), first.header("etag"));

        confirm_a_batch(&server);
        let changed = Fetched::new(&url, &["-H", &first.condition()]);
        assert_eq!(changed.status(), "200");
        assert_ne!(changed.body, first.body);
    }
}

#[test]
fn no_tag_outlasts_a_restart() {
    let mut server = Server::start(SMALL);
    let tag = |server: &Server| {
        server
            .stranger()
            .get("/leaderboard")
            .header("etag")
            .to_owned()
    };
    let before = tag(&server);
    assert_eq!(tag(&server), before);
    server.restart(SMALL);
    assert_ne!(tag(&server), before);
}

#[test]
fn nothing_else_may_be_kept() {
    let server = Server::start("--campaign order-4");
    let (ada, stranger) = (server.volunteer("Ada"), server.stranger());
    for reply in [
        ada.get("/volunteers/me"),
        ada.get("/leaderboard"),
        server.admin().get("/admin/overview"),
        stranger.get("/campaigns/order-4/results.csv"),
        stranger.page("/healthz"),
    ] {
        assert_eq!(reply.header("cache-control"), "no-store", "{reply:?}");
    }
}

#[test]
fn results_are_compressed_for_those_who_ask() {
    let server = Server::start("--campaign order-5 --batch-size 231 --audit-rate 0");
    confirm_a_batch(&server);
    let url = format!("{}/api/v1/campaigns/order-5/results.csv", server.url());
    let (plain, packed) = (
        Fetched::new(&url, &[]),
        Fetched::new(&url, &["--compressed"]),
    );
    assert_eq!(plain.header("content-encoding"), "");
    assert_eq!(packed.header("content-encoding"), "gzip");
    assert_eq!(packed.body, plain.body);
    assert_eq!(plain.body.lines().count(), 1 + 231);
}

#[test]
fn no_route_sends_two_lines_of_vary() {
    let server = Server::start(SMALL);
    confirm_a_batch(&server);
    let description = server.stranger().page("/api/openapi.json").ok();
    let routes = description["paths"]
        .as_object()
        .unwrap()
        .keys()
        .map(String::as_str);
    for route in routes.chain(["/", "/volunteers/1", "/api/openapi.json", "/nothing"]) {
        let path = route.replace("{name}", "order-5").replace("{id}", "1");
        let reply = server.stranger().page(&path.replace(['{', '}'], ""));
        assert!(reply.headers.get_all("vary").iter().count() <= 1, "{route}");
    }
    let results = server.stranger().get("/campaigns/order-5/results.csv");
    assert_eq!(results.header("vary"), "Authorization, Accept-Encoding");
}
