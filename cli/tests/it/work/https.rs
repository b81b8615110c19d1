//! Which certificates the client trusts.

use std::process::Command;
use std::sync::Arc;

use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};

use super::relay::Relay;
use super::{ORDER_5, output_of, start_work, work};
use crate::program::Shell;
use crate::support::Server;

/// Makes NAME.pem and NAME.key.
pub fn certificate(shell: &Shell, name: &str, flags: &str) {
    let arguments = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} \
         -keyout {name}.key -out {name}.pem {flags}"
    );
    let mut openssl = Command::new("openssl");
    let output = openssl
        .args(arguments.split_whitespace())
        .current_dir(shell.path(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
}

pub fn relay_with(server: &Server, shell: &Shell, certificate: &str, key: &str) -> Relay {
    #[expect(deprecated, reason = "as in the client")]
    let crypto = rustls::crypto::ring::default_provider();
    let chain = vec![CertificateDer::from_pem_file(shell.path(certificate)).unwrap()];
    let key = crypto
        .key_provider
        .load_private_key(PrivateKeyDer::from_pem_file(shell.path(key)).unwrap());
    let identity = SingleCertAndKey::from(CertifiedKey::new(chain, key.unwrap()));
    let tls = ServerConfig::builder_with_provider(crypto.into())
        .with_safe_default_protocol_versions()
        .unwrap();
    Relay::start(
        server.url(),
        Some(
            tls.with_no_client_auth()
                .with_cert_resolver(Arc::new(identity)),
        ),
    )
}

#[test]
fn a_self_signed_certificate_is_trusted_only_when_named() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    certificate(&shell, "own", "-addext subjectAltName=IP:127.0.0.1");
    certificate(&shell, "other", "-addext subjectAltName=IP:127.0.0.1");
    let relay = relay_with(&server, &shell, "own.pem", "own.key");
    shell.fails(&work(&relay.url, ""), "--ca-cert");
    shell.fails(&work(&relay.url, "--ca-cert other.pem"), "not trusted");
    shell.fails(
        &work(&relay.url, "--ca-cert own.key"),
        "holds no PEM certificate",
    );
    assert!(relay.seen("").is_empty());
    assert!(
        shell
            .succeeds(&work(&relay.url, "--ca-cert own.pem --batches 1"))
            .contains("100 pending")
    );

    let without_the_key = relay_with(&server, &shell, "own.pem", "other.key");
    shell.fails(
        &work(&without_the_key.url, "--ca-cert own.pem"),
        "not trusted",
    );
}

#[test]
fn a_private_ca_vouches_only_for_the_name_that_it_signed() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    certificate(&shell, "ca", "");
    let issued =
        "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName";
    certificate(&shell, "right", &format!("{issued}=IP:127.0.0.1"));
    certificate(&shell, "wrong", &format!("{issued}=DNS:loshu.example.org"));
    let once = |relay: Relay| work(&relay.url, "--ca-cert ca.pem --batches 1");
    shell.fails(
        &once(relay_with(&server, &shell, "wrong.pem", "wrong.key")),
        "not valid for name",
    );
    assert!(
        shell
            .succeeds(&once(relay_with(&server, &shell, "right.pem", "right.key")))
            .contains("100 pending")
    );
}

#[test]
fn the_systems_store_is_trusted_and_an_empty_variable_is_no_variable() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    certificate(&shell, "office", "");
    let issued = "-CA office.pem -CAkey office.key -addext basicConstraints=CA:FALSE \
                  -addext subjectAltName=IP:127.0.0.1";
    certificate(&shell, "site", issued);
    std::fs::create_dir(shell.path("store")).unwrap();
    shell.write("store/office.pem", shell.read("office.pem"));
    let relay = relay_with(&server, &shell, "site.pem", "site.key");
    shell.fails(&work(&relay.url, ""), "not trusted");

    let mut command = shell.command(&work(&relay.url, "--batches 1"));
    command
        .env("SSL_CERT_DIR", "store")
        .env_remove("SSL_CERT_FILE");
    assert!(output_of(&mut command).contains("100 pending"));
    assert!(output_of(command.env("SSL_CERT_FILE", "")).contains("200 pending"));

    // The address has worked before, so a strange certificate there is a portal's.
    start_work(&shell, &relay.url, "").wait_until_it_says("Waiting for https://");
}

/// A server's plain and secure addresses, and a volunteer who has counted a batch at one of them.
fn volunteer_at(scheme: &str, server: &Server, shell: &Shell) -> (Relay, Relay, String) {
    certificate(shell, "own", "-addext subjectAltName=IP:127.0.0.1");
    let plain = Relay::start(server.url(), None);
    let secure = relay_with(server, shell, "own.pem", "own.key");
    let url = if scheme == "http" {
        &plain.url
    } else {
        &secure.url
    };
    shell.succeeds(&work(url, ONE_BATCH));
    let token = shell.succeeds(&work(url, "--print-key"));
    (plain, secure, token.trim().into())
}

const ONE_BATCH: &str = "--ca-cert own.pem --batches 1";

#[test]
fn a_site_that_moves_to_https_keeps_its_volunteer_by_either_address() {
    for first in ["http", "https"] {
        let (server, shell) = (Server::start(ORDER_5), Shell::new());
        let (plain, secure, token) = volunteer_at(first, &server, &shell);
        let (file, sent_plainly) = (shell.read("me.json"), plain.seen(&token).len());
        plain.redirect_to(&secure.url);
        for (url, credit) in [(&plain.url, 200), (&secure.url, 300)] {
            shell.write("me.json", &file);
            assert_eq!(
                shell.succeeds(&work(url, ONE_BATCH)),
                format!("Volunteer 1: credit 0 confirmed and {credit} pending.\n")
            );
        }
        assert_eq!(plain.seen(&token).len(), sent_plainly);
    }
}

#[test]
fn a_token_goes_neither_down_to_http_nor_to_another_host() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let (plain, secure, token) = volunteer_at("https", &server, &shell);
    let other = relay_with(&server, &shell, "own.pem", "own.key");
    for target in [
        plain.url.clone(),
        other.url.replace("127.0.0.1", "localhost"),
    ] {
        secure.redirect_to(&target);
        shell.fails(
            &work(&secure.url, ONE_BATCH),
            &format!("it redirects to {target}"),
        );
    }
    assert!(plain.seen("").is_empty() && other.seen("").is_empty());

    assert!(
        shell
            .succeeds(&work(&plain.url, ONE_BATCH))
            .starts_with("Volunteer 2")
    );
    assert!(plain.seen(&token).is_empty());
}
