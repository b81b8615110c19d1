//! Shares a costly report among those who ask for it at about the same time.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::Result;
use crate::time::Time;

/// A report on fewer volunteers than this is cheap, and is always made afresh.
const CROWD: usize = 250;
const FRESH_MILLISECONDS: i64 = 3000;

pub struct Memo<K, V>(Mutex<HashMap<K, (Time, Arc<V>)>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V> Memo<K, V> {
    /// `make` returns the report, and the number of volunteers that it had to look at.
    pub fn get(
        &self,
        key: K,
        now: Time,
        make: impl FnOnce() -> Result<(V, usize)>,
    ) -> Result<Arc<V>> {
        let kept = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((made, report)) = kept().get(&key)
            && (now.0 - made.0).abs() < FRESH_MILLISECONDS
        {
            return Ok(report.clone());
        }
        let (report, volunteers) = make()?;
        let report = Arc::new(report);
        if volunteers >= CROWD {
            kept().insert(key, (now, report.clone()));
        }
        Ok(report)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_crowds_report_is_reused_and_only_for_a_while() {
        let memo = Memo::default();
        let get = |at, report, size| *memo.get((), Time(at), || Ok((report, size))).unwrap();
        assert_eq!(get(0, 'a', CROWD - 1), 'a');
        assert_eq!(get(1, 'b', CROWD), 'b');
        assert_eq!(get(2, 'c', CROWD), 'b');
        assert_eq!(get(1 + FRESH_MILLISECONDS, 'd', CROWD), 'd');
    }
}
