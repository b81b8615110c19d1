//! When the kernels of a campaign are tested: before its first unit, then once an hour, and after
//! any sign of a fault.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use counter_wasm::count::Problem;

use crate::log::Log;

const INTERVAL: Duration = Duration::from_secs(3600);

/// For each campaign that has been counted here, its problem and when it last passed.
#[derive(Default)]
pub struct SelfTests(BTreeMap<String, (Problem, Instant)>);

impl SelfTests {
    /// Tests the problem, unless it has passed in the last hour and since the last sign of a fault.
    pub fn run_if_due(
        &mut self,
        campaign: &str,
        problem: &Problem,
        fault_at: Option<Instant>,
        log: &Log,
    ) -> Result<()> {
        let now = Instant::now();
        let passed = self.0.get(campaign).filter(|(tested, _)| tested == problem);
        if is_due(passed.map(|(_, at)| *at), fault_at, now) {
            problem.self_test().with_context(|| {
                format!(
                    "this machine failed the self-test of {campaign}, so it takes no more work; \
                     check its cooling, its memory and any overclocking"
                )
            })?;
            log.info(&format!("The self-test of {campaign} passed."));
            self.0.insert(campaign.into(), (problem.clone(), now));
        }
        Ok(())
    }

    /// Tests again what has not passed since the fault.
    pub fn repeat(&mut self, fault_at: Instant, log: &Log) -> Result<()> {
        for (campaign, (problem, passed_at)) in self.0.clone() {
            if passed_at < fault_at {
                self.run_if_due(&campaign, &problem, Some(fault_at), log)?;
            }
        }
        Ok(())
    }
}

fn is_due(passed_at: Option<Instant>, fault_at: Option<Instant>, now: Instant) -> bool {
    passed_at.is_none_or(|at| now - at >= INTERVAL || Some(at) < fault_at)
}

#[test]
fn it_is_due_as_the_table_says() {
    let interval = crate::table("self_test")["seconds"].as_u64().unwrap();
    let start = Instant::now();
    let at = |seconds| start + Duration::from_secs(seconds);
    assert!(is_due(None, None, start));
    assert!(!is_due(Some(start), None, at(interval - 1)));
    assert!(is_due(Some(start), None, at(interval)));
    assert!(is_due(Some(start), Some(at(1)), at(2)));
    assert!(!is_due(Some(at(2)), Some(at(1)), at(3)));
}
