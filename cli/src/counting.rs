//! Counts units on several threads of this machine.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use counter_wasm::count::{Job, Method, Problem};
use loshu_results::ids::{self, Shard};
use loshu_terminal as terminal;

use crate::parallel;
use crate::progress::Progress;
use crate::saving::Saving;

pub struct Counter<'a> {
    problem: &'a Problem,
    method: Method,
    threads: NonZeroUsize,
}

impl<'a> Counter<'a> {
    pub fn new(problem: &'a Problem, method: Method, threads: NonZeroUsize) -> Self {
        Self {
            problem,
            method,
            threads,
        }
    }

    /// The threads for this many jobs: fewer than were asked for, if memory is short.
    pub fn threads_for(&self, jobs: usize) -> Result<NonZeroUsize> {
        let (wanted, order) = (self.threads.get().min(jobs), self.problem.order());
        let (fitting, why) = loshu_client::threads_that_fit(self.problem, wanted);
        let threads = NonZeroUsize::new(fitting)
            .with_context(|| format!("there is too little memory for order {order}: {why}"))?;
        if fitting < wanted {
            terminal::note(&format!(
                "There is memory for only {fitting} of {wanted} threads: {why}."
            ));
        }
        Ok(threads)
    }

    /// Counts `ids` in equal chunks that keep all threads busy to the end, and hands each chunk to
    /// `take` with its answers, in order.
    pub fn count(
        &self,
        ids: &RangeInclusive<u32>,
        saving: &Saving,
        take: impl FnMut(RangeInclusive<u32>, Vec<u64>) -> Result<()>,
    ) -> Result<()> {
        let length = ids::length(ids);
        let threads = self.threads.get().min(length.max(1) as usize) as u32;
        let fewest = length.div_ceil(self.problem.chunk_length(self.method));
        let parts = fewest.next_multiple_of(threads).min(length);
        let chunks = Shard::all(parts).map(|shard| shard.part_of(ids));
        self.count_chunks(chunks.collect(), saving, take)
    }

    /// The answers for `ids`, which are saved nowhere.
    pub fn answers(&self, ids: &RangeInclusive<u32>, remedy: &str) -> Result<Vec<u64>> {
        let mut all = Vec::new();
        self.count(ids, &Saving::Nowhere(remedy.into()), |_, answers| {
            all.extend(answers);
            Ok(())
        })?;
        Ok(all)
    }

    /// Like [`Self::count`], for chunks that need not be neighbours.
    pub fn count_chunks(
        &self,
        chunks: Vec<RangeInclusive<u32>>,
        saving: &Saving,
        mut take: impl FnMut(RangeInclusive<u32>, Vec<u64>) -> Result<()>,
    ) -> Result<()> {
        let label = format!("Order {} by {}", self.problem.order(), self.method);
        let ids = chunks.iter().map(ids::length).sum();
        let threads = self.threads_for(chunks.len())?;
        Progress::show(label, saving, ids, |progress| {
            let count = |chunk: RangeInclusive<u32>| {
                let job = Job::new(self.problem, chunk.clone(), self.method)?;
                Ok((progress.run(job, ids::length(&chunk))?, chunk))
            };
            parallel::in_order(chunks, threads, count, |(answers, chunk)| {
                progress.save(ids::length(&chunk), || take(chunk, answers))
            })
        })
    }
}
