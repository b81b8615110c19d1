//! Runs `loshu`, or a program that it needs, in the background.

use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::program::Shell;
use crate::support::wait_for;

/// It writes to the files `out` and `log` of its shell, and is killed when dropped.
pub struct Process<'a> {
    shell: &'a Shell,
    pub child: Child,
}

impl<'a> Process<'a> {
    /// `loshu` with the words of `line` as its arguments.
    pub fn start(shell: &'a Shell, line: &str) -> Self {
        let words = ["--default-signal", env!("CARGO_BIN_EXE_loshu")].into_iter();
        Self::by_env(shell, words.chain(line.split_whitespace()))
    }

    /// `env` decides which signals are ignored, whatever the tests have inherited.
    pub fn by_env<'b>(shell: &'a Shell, words: impl IntoIterator<Item = &'b str>) -> Self {
        Self::spawn(
            shell,
            Command::new("env").args(words).env("NO_PROXY", "127.0.0.1"),
        )
    }

    pub fn spawn(shell: &'a Shell, command: &mut Command) -> Self {
        let file = |name| File::create(shell.path(name)).unwrap();
        command.current_dir(shell.path("")).stdin(Stdio::piped());
        let child = command.stdout(file("out")).stderr(file("log")).spawn();
        let child = child.expect("a program is missing: run scripts/setup --tests");
        Self { shell, child }
    }

    #[track_caller]
    pub fn wait_until(&self, file: &str, has: &str) -> String {
        let read = || fs::read_to_string(self.shell.path(file)).ok();
        wait_for(has, || read().filter(|text| text.contains(has)))
    }

    #[track_caller]
    pub fn wait_until_it_says(&self, text: &str) -> String {
        self.wait_until("log", text)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    #[track_caller]
    pub fn wait_for_end(&mut self) -> ExitStatus {
        wait_for("its end", || self.child.try_wait().unwrap())
    }

    #[track_caller]
    pub fn ends_well(mut self) {
        assert!(self.wait_for_end().success(), "{}", self.shell.read("log"));
    }

    /// The last line of its log, once the signal has ended it.
    #[track_caller]
    pub fn stop(mut self, signal: Signal) -> String {
        self.signal(signal);
        assert_eq!(self.wait_for_end().signal(), Some(signal.as_raw()));
        let log = self.shell.read("log");
        log.lines().last().unwrap_or_default().into()
    }
}

impl Drop for Process<'_> {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
