//! The native volunteer.
//!
//! `session` is the loop that leases, renews and sends, and `remote` is its only way to the server.
//! `identity` finds the key of the `keyring` that the server knows. Each run of leases, as long
//! as `stride` says, is counted by a `task`, at the speed that its `pacer` allows. A result waits in
//! the `outbox` until the `courier` has delivered it. `home` says where the keyring and the outbox are.

mod backoff;
mod certificates;
mod courier;
mod display;
mod home;
mod identity;
mod keyring;
mod machine;
mod menu;
mod outbox;
mod pacer;
mod proxy;
mod remote;
mod reply;
mod seats;
mod server_url;
mod session;
mod stored;
mod stride;
mod task;

pub use home::default_identity_path;
pub use identity::{read_key, saved_key};
pub use loshu_files::decode;
pub use machine::{lower_priority, stop_on_signal};
pub use remote::Remote;
pub use server_url::ServerUrl;
pub use session::{Session, Settings};

/// Sent with every result, so that the admin can void those of a faulty build.
fn build_name() -> String {
    let (version, revision) = (env!("CARGO_PKG_VERSION"), env!("LOSHU_REVISION"));
    format!(
        "native-{version}-{revision}-{}",
        counter_wasm::Backend::best().name()
    )
}
