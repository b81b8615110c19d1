//! All that differs between Unix and Windows: signals, priority, CPU time and private folders.

pub use system::lower_priority;
pub(crate) use system::{
    FINISH_KEY, FINISH_SIGNALS, hang_up, is_private, make_private, own_temporary_directory,
    thread_cpu_time,
};

#[cfg(unix)]
mod system {
    use std::ffi::c_int;
    use std::io::IsTerminal;
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};
    use std::path::{Path, PathBuf};
    use std::time::Duration;
    use std::{env, fs, io};

    use rustix::process::{geteuid, setpriority_process};
    use rustix::time::{ClockId, clock_gettime};
    use signal_hook::consts::{SIGHUP, SIGQUIT, SIGUSR1};

    pub const FINISH_KEY: &str = "Ctrl-\\";
    pub const FINISH_SIGNALS: [c_int; 2] = [SIGQUIT, SIGUSR1];

    /// Threads inherit the priority, so this comes before any counts. A refusal does no harm.
    pub fn lower_priority() {
        _ = setpriority_process(None, 19);
    }

    /// None under `nohup`, whose user wants the work to outlast the terminal. Where there is no
    /// `/proc` to ask, the sign of `nohup` is that it leaves no terminal on standard output.
    pub fn hang_up() -> Option<c_int> {
        let is_ignored = loshu_terminal::is_ignored(SIGHUP);
        let is_ignored = is_ignored.unwrap_or_else(|| !io::stdout().is_terminal());
        (!is_ignored).then_some(SIGHUP)
    }

    pub fn thread_cpu_time() -> Option<Duration> {
        clock_gettime(ClockId::ThreadCPUTime).try_into().ok()
    }

    pub fn own_temporary_directory() -> PathBuf {
        env::temp_dir().join(format!("loshu-{}", geteuid().as_raw()))
    }

    /// Whether it is a directory of this user's alone. In `/tmp`, anybody could have made it.
    pub fn is_private(directory: &Path) -> bool {
        fs::symlink_metadata(directory)
            .is_ok_and(|it| it.is_dir() && it.uid() == geteuid().as_raw() && it.mode() & 0o022 == 0)
    }

    pub fn make_private(directory: &Path) -> bool {
        _ = fs::DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(directory);
        is_private(directory)
    }
}

#[cfg(windows)]
mod system {
    use std::ffi::c_int;
    use std::path::{Path, PathBuf};
    use std::time::Duration;
    use std::{env, fs};

    use signal_hook::consts::SIGBREAK;
    use winsafe::HPROCESS;
    use winsafe::co::PRIORITY_CLASS;

    pub const FINISH_KEY: &str = "Ctrl-Break";
    pub const FINISH_SIGNALS: [c_int; 1] = [SIGBREAK];

    /// A refusal does no harm.
    pub fn lower_priority() {
        _ = HPROCESS::GetCurrentProcess().SetPriorityClass(PRIORITY_CLASS::IDLE);
    }

    pub fn hang_up() -> Option<c_int> {
        None
    }

    /// Windows counts it too coarsely, and its idle class gives way to other programs by itself.
    pub fn thread_cpu_time() -> Option<Duration> {
        None
    }

    /// Each user has a temporary directory of their own.
    pub fn own_temporary_directory() -> PathBuf {
        env::temp_dir().join("loshu")
    }

    pub fn is_private(directory: &Path) -> bool {
        directory.is_dir()
    }

    pub fn make_private(directory: &Path) -> bool {
        fs::create_dir_all(directory).is_ok()
    }
}
