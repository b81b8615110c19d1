//! What earlier versions exported, on top of today's design.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::{Controls, Remote, Session, Settings, machine};

impl Session {
    /// Setting `stop` ends [`Self::run`].
    #[deprecated = "use `Session::open` and `Session::controls`"]
    pub fn new(remote: Remote, settings: Settings, stop: Arc<AtomicBool>) -> Result<Self> {
        let session = Self::open(remote, settings, false)?;
        session.controls().when_set(stop, Controls::stop)?;
        Ok(session)
    }
}

/// Ctrl-C, a termination or a closed terminal sets the flag. Ctrl-C after that ends the process.
#[deprecated = "use `Controls::obey_signals`"]
pub fn stop_on_signal() -> io::Result<Arc<AtomicBool>> {
    let stop = Arc::new(AtomicBool::new(false));
    flag::register_conditional_default(SIGINT, stop.clone())?;
    let ctrl_break = machine::FINISH_SIGNALS.iter().filter(|_| cfg!(windows));
    let others = machine::hang_up().into_iter().chain(ctrl_break.copied());
    for signal in [SIGINT, SIGTERM].into_iter().chain(others) {
        flag::register(signal, stop.clone())?;
    }
    Ok(stop)
}

/// Text as an editor or a shell may have saved it: UTF-8 or UTF-16, with or without a mark.
#[deprecated = "use `loshu_files::decode`"]
pub fn decode(bytes: &[u8]) -> String {
    loshu_files::decode(bytes)
}
