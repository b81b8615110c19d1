//! How many jobs fit into memory.
//!
//! Linux lends more memory than it has and kills a process that uses it, so its limits are read
//! beforehand. Other limits show only when an allocation is refused.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, hint};

use counter_wasm::count::Problem;

/// What the client takes besides its jobs, with some to spare.
const OVERHEAD: u64 = 12 << 20;
/// A refused allocation may have had a passing cause.
const REFUSAL_LIFE: Duration = Duration::from_secs(600);

const REFUSED: &str = "the system refuses to allocate more";

/// How many bytes there are for jobs, and what sets that limit.
type Limit = (u64, &'static str);

#[derive(Default)]
pub struct Memory {
    /// The jobs could not have this many bytes in all, at this time.
    refused: Option<(u64, Instant)>,
}

impl Memory {
    pub fn note_refusal(&mut self, bytes: u64) {
        let least = self
            .recent_refusal()
            .map_or(bytes, |earlier| earlier.min(bytes));
        self.refused = Some((least, Instant::now()));
    }

    fn recent_refusal(&self) -> Option<u64> {
        let (bytes, at) = self.refused?;
        (at.elapsed() < REFUSAL_LIFE).then_some(bytes)
    }

    /// How many of `threads` can count `problem`, and why, if not all can. `is_idle` says that no
    /// job holds memory now.
    pub fn threads_for(&self, problem: &Problem, threads: usize, is_idle: bool) -> (usize, String) {
        let each = problem.memory_per_job().max(1);
        let refused = match is_idle && !can_allocate(each) {
            true => Some(0),
            false => self.recent_refusal().map(|bytes| bytes.saturating_sub(1)),
        };
        let mut limits = linux_limits(Path::new("/"));
        limits.extend(refused.map(|bytes| (bytes, REFUSED)));
        let (room, cause) = limits.into_iter().min().unwrap_or((u64::MAX, "none"));
        let why = format!("a thread takes {} MiB, and {cause}", each.div_ceil(1 << 20));
        ((room / each).min(threads as u64) as usize, why)
    }
}

/// How many of `threads` have the memory to start on `problem` now, and why, if not all have.
/// It is 0 only if the system refuses one thread's memory, since swap may make up for other limits.
pub fn threads_that_fit(problem: &Problem, threads: usize) -> (usize, String) {
    let (each, mut memory) = (problem.memory_per_job(), Memory::default());
    let mut bytes = (1..=threads as u64).map(|jobs| jobs * each);
    let refused = bytes.find(|&bytes| !can_allocate(bytes));
    refused.inspect(|&bytes| memory.note_refusal(bytes));
    let (fitting, why) = memory.threads_for(problem, threads, false);
    (fitting.max(usize::from(refused != Some(each))), why)
}

/// Whether a job of this size would get its memory now. Without this trial, a refusal would abort.
pub fn can_allocate(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let size = usize::try_from(bytes + OVERHEAD / 2).unwrap_or(usize::MAX);
    let outcome = trial.try_reserve_exact(size);
    hint::black_box(trial);
    outcome.is_ok()
}

/// Gives freed memory back to the system. glibc keeps a heap for each thread that has ever run
/// beside another, and would leave a job's worth in each.
#[allow(unsafe_code, reason = "no library wraps this call")]
pub fn release_unused() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes no pointer, locks each heap, and touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// The machine's free memory, and the limit of each control group above the process.
fn linux_limits(root: &Path) -> Vec<Limit> {
    let kibibytes = |file, name| Some(field(&root.join(file), name)? << 10);
    let own = kibibytes("proc/self/status", "RssAnon:").unwrap_or(0);
    let for_jobs = |free: u64| free.saturating_add(own).saturating_sub(OVERHEAD);
    let free = kibibytes("proc/meminfo", "MemAvailable:");
    let mut limits = Vec::from_iter(free.map(|it| (for_jobs(it), "the machine has no more free")));

    let groups = fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    for line in groups.lines() {
        let (mount, group, files, used) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("", group, &["memory.max", "memory.high"][..], "anon"),
            [_, "memory", group] => ("memory", group, &["memory.limit_in_bytes"][..], "total_rss"),
            _ => continue,
        };
        // In a container, only the first of these folders may be there.
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let folder = root.join("sys/fs/cgroup").join(mount).join(group);
            // The file cache is not counted, since the kernel gives it up.
            let used = field(&folder.join("memory.stat"), used).unwrap_or(own);
            for file in files {
                let text = fs::read_to_string(folder.join(file)).unwrap_or_default();
                if let Ok(limit) = text.trim().parse::<u64>() {
                    limits.push((
                        for_jobs(limit.saturating_sub(used)),
                        "the cgroup allows no more",
                    ));
                }
            }
        }
    }
    limits
}

/// The number after `name` in a file of lines such as `anon 4096`.
fn field(file: &Path, name: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let mut words = text.split_whitespace().skip_while(|word| *word != name);
    words.nth(1)?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tightest limit in MiB, for a process that has 10 MiB on a machine with 1,000 MiB free.
    fn limit_with(files: &[(&str, &str)]) -> Limit {
        let root = tempfile::tempdir().unwrap();
        let machine = [
            (
                "proc/meminfo",
                "MemTotal: 4096000 kB\nMemAvailable: 1024000 kB\n",
            ),
            ("proc/self/status", "Name:\tloshu\nRssAnon:\t   10240 kB\n"),
        ];
        for (name, text) in machine.iter().chain(files) {
            let file = root.path().join(name);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, text).unwrap();
        }
        let (bytes, cause) = linux_limits(root.path()).into_iter().min().unwrap();
        (bytes >> 20, cause)
    }

    #[test]
    fn the_tightest_of_the_machine_and_all_cgroups_above_holds() {
        assert_eq!(limit_with(&[]), (998, "the machine has no more free"));
        let slice_of_200_with_50_used = [
            ("proc/self/cgroup", "0::/a.slice/b.service\n"),
            ("sys/fs/cgroup/a.slice/b.service/memory.max", "max\n"),
            ("sys/fs/cgroup/a.slice/memory.high", "209715200\n"),
            (
                "sys/fs/cgroup/a.slice/memory.stat",
                "anon 52428800\nfile 99999999\n",
            ),
        ];
        assert_eq!(
            limit_with(&slice_of_200_with_50_used),
            (148, "the cgroup allows no more")
        );
        let container_of_64_by_version_1 = [
            (
                "proc/self/cgroup",
                "5:cpu,cpuacct:/docker/1\n4:memory:/docker/1\n",
            ),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "67108864\n"),
        ];
        assert_eq!(limit_with(&container_of_64_by_version_1).0, 52);
    }
}
