//! Real proxies on loopback: tinyproxy for HTTP, and microsocks for SOCKS.

use std::net::{TcpListener, TcpStream};
use std::process::Command;

use super::https::{certificate, relay_with};
use super::relay::Relay;
use super::{ORDER_5, log_of, output_of, work};
use crate::process::Process;
use crate::program::Shell;
use crate::support::{Server, wait_for};

const SMALL_BATCHES: &str = "--campaign order-5 --batch-size 10";

/// Starts the proxy that `command` makes for a free port, and returns it with its address.
fn start<'a>(shell: &'a Shell, command: impl Fn(u16) -> Command) -> (Process<'a>, String) {
    let address = TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    let proxy = Process::spawn(shell, &mut command(address.port()));
    wait_for("the proxy", || TcpStream::connect(address).ok());
    (proxy, address.to_string())
}

/// It asks for a password, allows CONNECT to one port only, and connects from 127.0.0.2.
fn tinyproxy<'a>(shell: &'a Shell, connect_port: &str) -> (Process<'a>, String) {
    let (proxy, address) = start(shell, |port| {
        let settings =
            format!("Listen 127.0.0.1\nBind 127.0.0.2\nPort {port}\nConnectPort {connect_port}\n");
        shell.write(
            "proxy.conf",
            settings + "BasicAuth ada secret\nLogLevel Connect\n",
        );
        let mut command = Command::new("tinyproxy");
        command.args(["-d", "-c", "proxy.conf"]);
        command
    });
    (proxy, format!("ada:secret@{address}"))
}

/// One batch, with no other variables than these.
fn with_only(variables: &[(&str, &str)], shell: &Shell, url: &str, flags: &str) -> Command {
    let mut command = shell.command(&work(url, &format!("--batches 1 {flags}")));
    command.env_clear().envs(variables.iter().copied());
    command
}

#[test]
fn plain_http_goes_through_a_proxy_without_connect_unless_it_is_exempt() {
    let (server, shell, proxy_shell) = (Server::start(SMALL_BATCHES), Shell::new(), Shell::new());
    let relay = Relay::start(server.url(), None);
    let (_proxy, address) = tinyproxy(&proxy_shell, "443");
    let url = format!("http://{address}");
    let is_proxied = |variables: &[(&str, &str)]| {
        let before = relay.seen("tinyproxy").len();
        assert!(output_of(&mut with_only(variables, &shell, &relay.url, "")).contains("pending"));
        relay.seen("tinyproxy").len() > before
    };
    assert!(is_proxied(&[
        ("http_proxy", &url),
        ("no_proxy", "10.0.0.0/8")
    ]));
    assert!(is_proxied(&[("http_proxy", ""), ("ALL_PROXY", &address)]));
    assert!(!is_proxied(&[("https_proxy", &url)]));
    for list in ["example.org, 127.0.0.1", "example.org 127.0.0.0/8", "*"] {
        assert!(!is_proxied(&[("http_proxy", &url), ("no_proxy", list)]));
    }
}

#[test]
fn https_goes_through_a_tunnel() {
    let (server, shell, proxy_shell) = (Server::start(ORDER_5), Shell::new(), Shell::new());
    certificate(&shell, "own", "-addext subjectAltName=IP:127.0.0.1");
    let relay = relay_with(&server, &shell, "own.pem", "own.key");
    let (proxy, address) = tinyproxy(&proxy_shell, relay.url.rsplit(':').next().unwrap());
    let variables = [("https_proxy", address.as_str())];
    let mut command = with_only(&variables, &shell, &relay.url, "--ca-cert own.pem");
    assert!(output_of(&mut command).contains("100 pending"));
    proxy.wait_until("out", "CONNECT 127.0.0.1");
}

#[test]
fn https_falls_back_on_http_proxy_only_if_the_direct_way_fails() {
    let (server, shell, proxy_shell) = (Server::start(ORDER_5), Shell::new(), Shell::new());
    certificate(&shell, "own", "-addext subjectAltName=IP:127.0.0.1");
    let relay = relay_with(&server, &shell, "own.pem", "own.key");
    let (proxy, address) = tinyproxy(&proxy_shell, relay.url.rsplit(':').next().unwrap());
    let mut command = with_only(
        &[("http_proxy", &address)],
        &shell,
        &relay.url,
        "--ca-cert own.pem",
    );
    assert!(output_of(&mut command).contains("100 pending"));
    assert!(!proxy_shell.read("out").contains("CONNECT 127.0.0.1"));
    relay.admit_only([127, 0, 0, 2].into());
    assert!(output_of(&mut command).contains("200 pending"));
    drop(proxy);
    Process::spawn(&shell, &mut command).wait_until_it_says("by way of the proxy in http_proxy");
}

#[test]
fn a_proxy_gets_its_login_as_it_was_written() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    // The server takes a proxy's form of request, so the relay can play the proxy.
    let relay = Relay::start(server.url(), None);
    for login in [r"CORP\ada:p/w@#?", "CORP%5Cada:p%2Fw%40%23%3F"] {
        let proxy = relay.url.replace("://", &format!("://{login}@"));
        output_of(&mut with_only(
            &[("http_proxy", &proxy)],
            &shell,
            server.url(),
            "",
        ));
    }
    let with_login = relay.seen("proxy-authorization: Basic Q09SUFxhZGE6cC93QCM/\r\n");
    assert!(with_login.len() > 2 && with_login.len() == relay.seen("").len());
}

#[test]
fn socks_is_used_and_a_proxy_that_cannot_be_is_never_bypassed() {
    let (server, shell, proxy_shell) = (Server::start(ORDER_5), Shell::new(), Shell::new());
    let relay = Relay::start(server.url(), None);
    let (proxy, address) = start(&proxy_shell, |port| {
        let mut command = Command::new("microsocks");
        command.args([
            "-i",
            "127.0.0.1",
            "-u",
            "ada",
            "-P",
            "secret",
            "-p",
            &port.to_string(),
        ]);
        command
    });
    let by_way_of = |url: String| with_only(&[("ALL_PROXY", &url)], &shell, &relay.url, "");

    let log = log_of(&mut by_way_of(format!("ftp://ada:secret@{address}")), 1);
    assert!(
        log.contains("the proxy in ALL_PROXY: ftp://") && !log.contains("secret"),
        "{log}"
    );
    Process::spawn(
        &shell,
        &mut by_way_of(format!("socks5://ada:wrong@{address}")),
    )
    .wait_until_it_says("by way of the proxy in ALL_PROXY");
    assert!(relay.seen("").is_empty());

    for scheme in ["socks5", "socks5h"] {
        assert!(
            output_of(&mut by_way_of(format!("{scheme}://ada:secret@{address}")))
                .contains("pending")
        );
    }
    proxy.wait_until_it_says("connected to 127.0.0.1");
}
