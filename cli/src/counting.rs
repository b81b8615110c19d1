//! Counts units on several threads of this machine.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;

use anyhow::Result;
use counter_wasm::count::{Job, Method, Problem};
use loshu_results::ids::{self, Shard};

use crate::parallel;
use crate::progress::Progress;
use crate::saving::Saving;

pub struct Counter<'a> {
    pub problem: &'a Problem,
    pub method: Method,
    pub threads: NonZeroUsize,
}

impl Counter<'_> {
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
        Progress::show(label, saving, ids, |progress| {
            let count = |chunk: RangeInclusive<u32>| {
                let job = Job::new(self.problem, chunk.clone(), self.method)?;
                Ok((progress.run(job, ids::length(&chunk))?, chunk))
            };
            parallel::in_order(chunks, self.threads, count, |(answers, chunk)| {
                progress.save(ids::length(&chunk), || take(chunk, answers))
            })
        })
    }
}
