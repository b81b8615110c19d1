//! The scheduler and the reports as async code sees them: with the real clock, real chance, and
//! the database on its own threads.

use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::error::Result;
use crate::report::{Memos, Reports};
use crate::scheduler::{Scheduler, Setup};
use crate::store::Pool;
use crate::time::Time;

#[derive(Clone)]
pub struct Service {
    pub setup: Arc<Setup>,
    pub pool: Arc<Pool>,
    memos: Arc<Memos>,
}

impl Service {
    pub fn new(setup: Setup, pool: Pool) -> Self {
        Self {
            setup: Arc::new(setup),
            pool: Arc::new(pool),
            memos: Arc::default(),
        }
    }

    /// If this returns `Ok`, all that `work` changed is on disk. If not, it is as if `work` never ran.
    pub async fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Scheduler) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let setup = self.setup.clone();
        let written = self.pool.write(move |store| {
            let rng = &mut StdRng::from_rng(&mut rand::rng());
            work(&mut Scheduler {
                setup: &setup,
                store,
                now: Time::now(),
                rng,
            })
        });
        written.await
    }

    pub async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Reports) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (setup, memos) = (self.setup.clone(), self.memos.clone());
        let read = self.pool.read(move |store| {
            work(&Reports {
                setup: &setup,
                store,
                now: Time::now(),
                memos: &memos,
            })
        });
        read.await
    }
}
