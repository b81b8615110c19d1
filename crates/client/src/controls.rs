//! How another thread, or a signal, ends a session.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::machine;
use crate::worker::Shared;

#[derive(Clone)]
pub struct Controls(pub(crate) Weak<Shared>);

impl Controls {
    /// Stops counting, sends what is finished, and hands the other batches back.
    pub fn stop(&self) {
        self.0.upgrade().inspect(|shared| shared.stop());
    }

    /// Ctrl-C, a termination or a closed terminal stops the session, and Ctrl-C after that ends the process.
    pub fn obey_signals(self) -> io::Result<()> {
        let is_stopping = Arc::new(AtomicBool::new(false));
        flag::register_conditional_default(SIGINT, is_stopping.clone())?;
        for signal in [SIGINT, SIGTERM].into_iter().chain(machine::hang_up()) {
            flag::register(signal, is_stopping.clone())?;
        }
        self.when_set(is_stopping, Self::stop)
    }

    /// A flag wakes nobody, so a thread looks at it for as long as the session lasts.
    pub(crate) fn when_set(self, flag: Arc<AtomicBool>, act: fn(&Self)) -> io::Result<()> {
        let watch = move || {
            while !flag.load(Ordering::SeqCst) && self.0.strong_count() > 0 {
                thread::sleep(Duration::from_millis(50));
            }
            act(&self);
        };
        thread::Builder::new().spawn(watch).map(drop)
    }
}
