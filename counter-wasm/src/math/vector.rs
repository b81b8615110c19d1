//! The vector back ends. Each kernel is written once, over [`fearless_simd::Simd`], and is
//! built for the back end that is chosen here.

use fearless_simd::{Level, Simd};

/// A set of vector instructions that this machine has.
///
/// ```
/// use counter_wasm::Backend;
/// use counter_wasm::count::{Job, Problem};
///
/// let problem = Problem::find("associative", 5, None)?;
/// for backend in Backend::available() {
///     let job = Job::with_backend(&problem, 1..=462, problem.fast_method(), backend)?;
///     let sum: u64 = job.run(|_| ())?.iter().sum();
///     assert_eq!(8 * sum, 48_544, "{}", backend.name());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Backend {
    name: &'static str,
    level: Level,
}

/// Something that can be built for any back end.
pub(crate) trait OnBackend {
    type Output;

    fn build<S: Simd>(self, simd: S) -> Self::Output;
}

impl Backend {
    /// The widest one.
    pub fn best() -> Self {
        Self::available()[0]
    }

    /// All that can run here, the widest first.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        let candidates = cfg_select! {
            target_arch = "x86_64" => { [
                ("AVX-512", level.as_avx512().map(Level::Avx512)),
                ("AVX2", level.as_avx2().map(Level::Avx2)),
                ("SSE2", level.as_sse2().map(Level::Sse2)),
            ] }
            target_arch = "aarch64" => { [("NEON", Some(level))] }
            target_feature = "simd128" => { [("simd128", Some(level))] }
            _ => { [("portable", Some(level))] }
        };
        let present = |(name, level): (_, Option<Level>)| {
            Some(Self {
                name,
                level: level?,
            })
        };
        candidates.into_iter().filter_map(present).collect()
    }

    /// What its maker calls it, such as `AVX2` or `simd128`.
    pub fn name(self) -> &'static str {
        self.name
    }

    pub(crate) fn build<B: OnBackend>(self, builder: B) -> B::Output {
        cfg_select! {
            // `dispatch!` would build a fourth copy, for SSE4.2, which adds nothing for f64.
            target_arch = "x86_64" => { match self.level {
                Level::Avx512(simd) => builder.build(simd),
                Level::Avx2(simd) => builder.build(simd),
                level => builder.build(level.as_sse2().expect("SSE2 is part of x86-64")),
            } }
            _ => { fearless_simd::dispatch!(self.level, simd => builder.build(simd)) }
        }
    }
}
