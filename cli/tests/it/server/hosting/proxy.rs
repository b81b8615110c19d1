//! `deploy/nginx.conf` in a real nginx, with only its ports and paths changed.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command};

use rustix::process::Signal;

use super::Fetched;
use crate::program::Shell;
use crate::server::SMALL;
use crate::support::{Server, wait_for};

const SITE: &str = include_str!("../../../../../deploy/nginx.conf");

struct Nginx {
    child: Child,
    folder: Shell,
    /// For HTTP and for HTTPS.
    ports: [u16; 2],
}

impl Nginx {
    fn start(site: &str, server: &Server) -> Self {
        let folder = Shell::new();
        let here = folder.path("").display().to_string();
        let certificate = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
            -subj /CN=localhost -keyout privkey.pem -out fullchain.pem";
        let mut openssl = Command::new("openssl");
        openssl
            .args(certificate.split_whitespace())
            .current_dir(&here);
        assert!(openssl.output().unwrap().status.success());

        let free = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let ports = free.map(|listener| listener.local_addr().unwrap().port());
        let mut site = site.replace("listen [::]", "# ");
        for (theirs, ours) in [
            ("listen 80", &*format!("listen 127.0.0.1:{}", ports[0])),
            ("listen 443", &format!("listen 127.0.0.1:{}", ports[1])),
            ("127.0.0.1:8080", &server.url()["http://".len()..]),
            ("/etc/ssl/loshu/", &here),
            ("/var/cache/", &here),
            ("/var/log/nginx/", &here),
        ] {
            site = site.replace(theirs, ours);
        }
        let kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
        let temporary = kinds
            .map(|kind| format!("{kind}_temp_path {kind};"))
            .concat();
        let config = format!(
            "daemon off; master_process off; pid pid; error_log error.log info; events {{}}
             http {{ access_log access.log; {temporary}\n{site} }}"
        );
        folder.write("nginx.conf", config);
        let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap());
        let mut nginx = Command::new("nginx");
        nginx
            .args(["-p", &here, "-c", "nginx.conf"])
            .env("PATH", path);
        let mut child = nginx.spawn().expect("the tests need nginx");
        wait_for("nginx", || {
            assert_eq!(child.try_wait().unwrap(), None);
            TcpStream::connect(("127.0.0.1", ports[1])).ok()
        });
        Self {
            child,
            folder,
            ports,
        }
    }

    fn get(&self, path: &str, flags: &[&str]) -> Fetched {
        Fetched::new(&format!("https://127.0.0.1:{}{path}", self.ports[1]), flags)
    }

    /// Makes it fail in several ways, and returns all that it logged.
    fn logs_after_failures(&self) -> String {
        assert_eq!(self.get("/", &[]).status(), "502");
        self.get(
            "/api/v1/volunteers",
            &["-H", "Content-Length: 9000000", "-d", "x"],
        );
        for port in self.ports {
            Fetched::new(&format!("http://127.0.0.1:{port}/"), &["-X", "no method"]);
        }
        let logs = ["error.log", "access.log", "loshu-failures.log"];
        logs.map(|name| self.folder.read(name)).concat()
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn the_proxy_answers_public_reads_from_its_cache_and_no_others() {
    let server = Server::start(SMALL);
    let nginx = Nginx::start(SITE, &server);
    let board = |flags: &[&str]| nginx.get("/api/v1/leaderboard", flags);
    let first = board(&[]);
    assert_eq!(first.header("x-cache"), "miss");
    for state in ["hit", "revalidated"] {
        let again = wait_for(state, || {
            Some(board(&[])).filter(|again| again.header("x-cache") == state)
        });
        assert_eq!(again.body, first.body);
    }
    let metrics = server.stranger().page("/metrics").text;
    let fetched_once = "{route=\"/api/v1/leaderboard\",status=\"200\"} 1\n";
    assert!(metrics.contains(fetched_once), "{metrics}");

    let results = |flags| nginx.get("/api/v1/campaigns/order-5/results.csv", flags);
    assert_eq!(
        results(&["--compressed"]).header("content-encoding"),
        "gzip"
    );
    assert_eq!(results(&[]).header("content-encoding"), "");

    let token = server.volunteer("Ada").token.unwrap();
    let own = board(&["-H", &format!("Authorization: Bearer {token}")]);
    assert_eq!(own.header("x-cache"), "bypass");
    assert_eq!(nginx.get("/metrics", &[]).status(), "404");
}

#[test]
fn the_proxy_logs_failures_without_addresses() {
    let mut server = Server::start(SMALL);
    let ours = Nginx::start(SITE, &server);
    let usual = Nginx::start(&SITE.replace("error_log /dev/null", "#"), &server);
    server.stop(Signal::TERM);
    assert!(usual.logs_after_failures().contains("client: 127.0.0.1"));
    let logs = ours.logs_after_failures();
    assert!(
        logs.contains("status=502") && !logs.contains("127.0.0.1"),
        "{logs}"
    );
}
