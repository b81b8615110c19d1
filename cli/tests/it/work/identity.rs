//! The identity file, and the files that earlier versions left.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixListener;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use super::outages::{BUSY, pending_credit};
use super::relay::{Relay, Results};
use super::{ORDER_5, log_of, start_work, work};
use crate::process::Process;
use crate::program::Shell;
use crate::support::Server;

/// As version 0.1 wrote them. They must never be changed or removed.
const IDENTITY: &str = include_str!("../../../../server/tests/fixtures/v0.1/identity.json");
const UNSENT_RESULT: &str =
    include_str!("../../../../server/tests/fixtures/v0.1/unsent-result.json");
const FIXTURE_URL: &str = "https://loshu.example.org";

#[test]
fn a_volunteer_stays_the_same_and_keeps_what_is_not_changed() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let once = |url: &str, flags| shell.succeeds(&work(url, &format!("--batches 1 {flags}")));
    assert_eq!(
        once(server.url(), "--name Ada"),
        "Volunteer 1 (Ada): credit 0 confirmed and 100 pending.\n"
    );
    assert_eq!(
        once(&format!("{}/", server.url()), ""),
        "Volunteer 1 (Ada): credit 0 confirmed and 200 pending.\n"
    );
    assert!(once(server.url(), "--name Emmy").starts_with("Volunteer 1 (Emmy)"));
    let permissions = fs::metadata(shell.path("me.json")).unwrap().permissions();
    assert_eq!(permissions.mode() & 0o777, 0o600);
}

#[test]
fn a_token_goes_to_its_own_server_only_and_an_unknown_one_is_kept() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let relay = Relay::start(server.url(), None);
    let old_token = "1".repeat(64);
    shell.write("me.json", IDENTITY);
    shell.succeeds(&work(&relay.url, "--batches 1"));
    assert!(relay.seen(&old_token).is_empty());
    assert!(shell.read("me.json").contains(&old_token));

    shell.write("me.json", IDENTITY.replace(FIXTURE_URL, &relay.url));
    assert!(
        shell
            .succeeds(&work(&relay.url, "--batches 1"))
            .starts_with("Volunteer 2")
    );
    assert_eq!(relay.seen(&old_token).len(), 1);
    assert!(shell.read("me.json").contains(&old_token));
}

#[test]
fn files_of_the_first_version_are_taken_up_whole() {
    let (server, shell) = (
        Server::start("--campaign order-7 --ids 1-2 --audit-rate 0"),
        Shell::new(),
    );
    let ada = server.volunteer("Ada");
    let lease = ada.lease().unwrap();
    let for_this_server = |fixture: &str| {
        let text = fixture
            .replace(FIXTURE_URL, server.url())
            .replace(&"2".repeat(32), &lease.id);
        text.replace(&"1".repeat(64), ada.token.as_ref().unwrap())
    };
    shell.write("me.json", for_this_server(IDENTITY));
    fs::create_dir(shell.path("me.json.unsent")).unwrap();
    shell.write("me.json.unsent/old.json", for_this_server(UNSENT_RESULT));

    let worker = start_work(&shell, server.url(), "");
    worker.wait_until_it_says("Volunteer 1 (Ada): credit 0 confirmed and 2 pending");
    let batch = server
        .admin()
        .get("/admin/campaigns/order-7/batches/1")
        .ok();
    assert_eq!(batch["units"][1]["answers"][0], "4976295313");
    assert_eq!(batch["results"][0]["build"], "native-0.1.0");
}

#[test]
fn a_file_that_is_no_identity_is_left_alone() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let newer = IDENTITY.replace("\"version\": 1", "\"version\": 2");
    for (contents, cause) in [
        ("my thesis", "cannot use me.json"),
        ("{}", "version"),
        (&newer, "newer loshu"),
    ] {
        shell.write("me.json", contents);
        shell.fails(&work(server.url(), ""), cause);
        assert_eq!(shell.read("me.json"), contents);
        assert!(!shell.path("me.json.unsent").exists());
    }
    fs::remove_file(shell.path("me.json")).unwrap();
    let _socket = UnixListener::bind(shell.path("me.json")).unwrap();
    shell.fails(&work(server.url(), ""), "not a regular file");
}

#[test]
fn a_file_opens_however_an_editor_saved_it() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let ada = server.volunteer("Ada");
    let token = ada.token.as_ref().unwrap();
    let text = IDENTITY
        .replace(FIXTURE_URL, server.url())
        .replace(&"1".repeat(64), token);
    let plain = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{plain}");
    let utf_16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let savings: [Vec<u8>; 4] = [
        marked.clone().into(),
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(&plain, u16::to_le_bytes),
    ];
    for saved in savings {
        shell.write("me.json", saved);
        let standing = shell.succeeds(&work(server.url(), "--batches 1"));
        assert!(standing.starts_with("Volunteer 1 (Ada)"), "{standing}");
    }
}

#[test]
fn clients_that_start_together_on_a_new_file_are_one_volunteer() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let relay = Relay::start(server.url(), None);
    relay.intercept(|request| {
        // Long enough for all three to get here, if nothing holds them back.
        if request.starts_with("POST /api/v1/volunteers") {
            std::thread::sleep(std::time::Duration::from_millis(500));
        }
        None
    });
    let workers = [(); 3].map(|()| start_work(&shell, &relay.url, "--batches 1"));
    workers.into_iter().for_each(Process::ends_well);
    assert_eq!(relay.seen("POST /api/v1/volunteers").len(), 1);
    assert_eq!(pending_credit(&server, 1), 300);
}

/// `loshu` for a user whom permissions bind, with the shell's `tmp` as the only place to write.
fn without_rights(shell: &Shell, line: &str) -> Command {
    const NOBODY: u32 = 65534;
    let (program, copy) = (env!("CARGO_BIN_EXE_loshu"), shell.path("loshu"));
    if !copy.exists() {
        // Not by this process: a child that another test starts would inherit the open file.
        assert!(
            Command::new("cp")
                .arg(program)
                .arg(&copy)
                .status()
                .unwrap()
                .success()
        );
        fs::create_dir(shell.path("tmp")).unwrap();
        set_mode(shell, "tmp", 0o777);
    }
    let mut command = Command::new(copy);
    command
        .args(line.split_whitespace())
        .current_dir(shell.path(""))
        .stdin(Stdio::null());
    command
        .env_clear()
        .env("HOME", shell.path(""))
        .env("TMPDIR", shell.path("tmp"));
    if rustix::process::geteuid().is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    command
}

fn set_mode(shell: &Shell, name: &str, mode: u32) {
    fs::set_permissions(shell.path(name), fs::Permissions::from_mode(mode)).unwrap();
}

#[test]
fn in_a_read_only_folder_it_counts_and_keeps_its_results_elsewhere() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let relay = Relay::start(server.url(), None);
    shell.succeeds(&work(&relay.url, "--batches 1"));
    let mut known = without_rights(&shell, &work(&relay.url, "--batches 1"));
    let line = format!("work {} --identity new.json --batches 1", relay.url);
    let mut new = without_rights(&shell, &line);
    shell.write("log", "");
    set_mode(&shell, "me.json", 0o444);
    set_mode(&shell, "", 0o555);

    relay.treat_results(Results::Answer(BUSY));
    Process::spawn(&shell, &mut known).wait_until_it_says("Waiting for");
    let notice = "The folder of me.json is read-only, so unsent results are kept in";
    assert!(
        shell
            .read("log")
            .contains(&format!("{notice} {}", shell.path("tmp").display()))
    );
    relay.treat_results(Results::PassOn);
    assert!(known.status().unwrap().success());
    assert_eq!(pending_credit(&server, 1), 300);

    assert!(log_of(&mut new, 0).contains("new.json cannot be written, so the new key is kept in"));
    assert!(log_of(&mut new, 0).contains("Volunteer 2"));
    set_mode(&shell, "", 0o700);
}
