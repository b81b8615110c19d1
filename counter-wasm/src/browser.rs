//! The module's one surface in the browser: a worker that answers typed messages.
//!
//! `web/site/js/worker/messages.d.ts` has the same messages as the page sees them.

use std::cell::RefCell;
use std::panic;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use web_sys::DedicatedWorkerGlobalScope;
use web_sys::js_sys::{self, ArrayBuffer, Date, WebAssembly};

use crate::Backend;
use crate::count::{Cut, Job, Problem, Step};

/// Between two reports of progress, so that short steps do not keep the page busy.
const REPORT_GAP_MS: f64 = 200.0;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case")]
enum Request {
    /// Without a problem, it tests a small one of each cut.
    SelfTest {
        problem: Option<Problem>,
    },
    Check {
        problem: Offered,
    },
    Count {
        problem: Problem,
        first: u32,
        last: u32,
    },
    Describe {
        problem: Problem,
        id: u32,
        seed: u32,
    },
}

/// A server's problem, which may be of a kind that came after this module.
#[derive(Deserialize)]
#[serde(untagged)]
enum Offered {
    Known(Problem),
    Unknown(IgnoredAny),
}

/// Each request gets one reply, after any number of `Progress`. `Describe` gets the unit's portrait.
#[derive(Serialize)]
#[serde(
    tag = "type",
    rename_all = "kebab-case",
    rename_all_fields = "camelCase"
)]
enum Reply {
    Passed {
        backend: &'static str,
    },
    Checked {
        known: bool,
        /// The most units that gain from being counted as one job.
        best_job: Option<u32>,
    },
    Progress {
        fraction: f64,
        /// The answers that have become ready since the last report.
        counts: Vec<String>,
    },
    Counted {
        counts: Vec<String>,
        /// The squares that these counts stand for. Residues stand for none.
        subtotal: Option<String>,
        memory_bytes: u32,
    },
    Failed {
        message: String,
    },
}

struct Counting {
    problem: Problem,
    first: u32,
    job: Job,
    reported_at: f64,
    reported_answers: usize,
}

impl Counting {
    fn report(&mut self, fraction: f64) -> Option<Reply> {
        let now = Date::now();
        // The clock can be set back.
        if (now - self.reported_at).abs() < REPORT_GAP_MS {
            return None;
        }
        let news = &self.job.answers()[self.reported_answers..];
        self.reported_at = now;
        self.reported_answers += news.len();
        let counts = news.iter().map(u64::to_string).collect();
        Some(Reply::Progress { fraction, counts })
    }
}

thread_local! {
    static COUNTING: RefCell<Option<Counting>> = const { RefCell::new(None) };
}

/// Makes a panic fail the open request.
#[wasm_bindgen(js_name = reportPanics)]
pub fn report_panics() {
    panic::set_hook(Box::new(|panic| post(Err(panic.to_string().into()))));
}

/// Answers a request. A count only starts here, and goes on in [`step`].
#[wasm_bindgen]
pub fn answer(request: JsValue) {
    post(reply_to(request));
}

/// Counts for a moment, and tells whether more is left. The script chooses when to go on.
#[wasm_bindgen]
pub fn step() -> bool {
    if let Some(counting) = COUNTING.take() {
        post(advance(counting));
    }
    COUNTING.with_borrow(Option::is_some)
}

fn reply_to(request: JsValue) -> Result<Option<Reply>> {
    match serde_wasm_bindgen::from_value(request)? {
        Request::SelfTest { problem } => {
            match problem {
                Some(problem) => problem.self_test()?,
                None => {
                    Cut::all().try_for_each(|cut| cut.of_order(cut.known_total.0)?.self_test())?
                }
            }
            Ok(Some(Reply::Passed {
                backend: Backend::best().name(),
            }))
        }
        Request::Check { problem } => Ok(Some(Reply::Checked {
            known: matches!(problem, Offered::Known(_)),
            best_job: match problem {
                Offered::Known(problem) => Some(problem.best_run(1)),
                Offered::Unknown(_) => None,
            },
        })),
        Request::Count {
            problem,
            first,
            last,
        } => {
            let job = Job::new(&problem, first..=last, problem.fast_method())?;
            COUNTING.set(Some(Counting {
                problem,
                first,
                job,
                reported_at: Date::now(),
                reported_answers: 0,
            }));
            Ok(None)
        }
        Request::Describe { problem, id, seed } => {
            send(&problem.portrait(id, seed.into())?);
            Ok(None)
        }
    }
}

fn advance(mut counting: Counting) -> Result<Option<Reply>> {
    match counting.job.step()? {
        Step::Working(fraction) => {
            let report = counting.report(fraction);
            COUNTING.set(Some(counting));
            Ok(report)
        }
        Step::Done(counts) => Ok(Some(Reply::Counted {
            counts: counts.iter().map(u64::to_string).collect(),
            subtotal: subtotal(&counting.problem, counting.first, &counts),
            memory_bytes: memory_bytes(),
        })),
    }
}

fn subtotal(problem: &Problem, first: u32, counts: &[u64]) -> Option<String> {
    let mut tally = problem.cut().has_subtotals.then(|| problem.tally())?;
    for (id, &count) in (first..).zip(counts) {
        tally.add(id, count);
    }
    Some(tally.total()?.to_string())
}

fn post(outcome: Result<Option<Reply>>) {
    let reply = outcome.unwrap_or_else(|error| {
        Some(Reply::Failed {
            message: error.to_string(),
        })
    });
    if let Some(reply) = reply {
        send(&reply);
    }
}

fn send(reply: &impl Serialize) {
    let message = serde_wasm_bindgen::to_value(reply).unwrap_throw();
    scope().post_message(&message).unwrap_throw();
}

pub(crate) fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

/// The most memory that the module has needed so far, since it never shrinks.
fn memory_bytes() -> u32 {
    let memory: WebAssembly::Memory = wasm_bindgen::memory().unchecked_into();
    memory
        .buffer()
        .unchecked_into::<ArrayBuffer>()
        .byte_length()
}
