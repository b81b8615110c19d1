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

    /// Counts the runs that are under way to their ends, and then stops.
    pub fn finish(&self) {
        self.0.upgrade().inspect(|shared| shared.finish());
    }

    /// Ctrl-C, a termination or a closed terminal stops the session, and Ctrl-C after that ends the
    /// process. Ctrl-\ or `SIGUSR1` has it finish, as Ctrl-Break does on Windows.
    pub fn obey_signals(self) -> io::Result<()> {
        let is_stopping = Arc::new(AtomicBool::new(false));
        flag::register_conditional_default(SIGINT, is_stopping.clone())?;
        let stops = Vec::from_iter([SIGINT, SIGTERM].into_iter().chain(machine::hang_up()));
        for &signal in &stops {
            flag::register(signal, is_stopping.clone())?;
        }
        if let Some(shared) = self.0.upgrade() {
            let key = machine::FINISH_KEY;
            let hint = format!(
                "Press {key} to finish the batches under way and then stop, or Ctrl-C to stop now."
            );
            _ = shared.keyboard_hint.set(hint);
        }
        cfg_select! {
            unix => {{
                // Past a limit on file size, a write should fail as on a full disk, not end the process.
                flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
                let mut signals = signal_hook::iterator::Signals::new(stops.iter().chain(&machine::FINISH_SIGNALS))?;
                let obey = move || {
                    for signal in &mut signals {
                        if stops.contains(&signal) { self.stop() } else { self.finish() }
                    }
                };
                thread::Builder::new().spawn(obey).map(drop)
            }}
            _ => {{
                let is_finishing = Arc::new(AtomicBool::new(false));
                flag::register(machine::FINISH_SIGNALS[0], is_finishing.clone())?;
                self.clone().when_set(is_finishing, Self::finish)?;
                self.when_set(is_stopping, Self::stop)
            }}
        }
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
