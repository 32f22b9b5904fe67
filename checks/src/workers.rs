//! The threads that checks run on.

use std::sync::OnceLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// The stack that a thread needs for the deepest input that the default limits admit.
pub const STACK_SIZE: usize = 64 << 20;

/// Runs `work` so that its parallel iterators use all cores, each with a stack of [`STACK_SIZE`].
pub fn workers<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
    match POOL.get_or_init(|| ThreadPoolBuilder::new().stack_size(STACK_SIZE).build().ok()) {
        Some(pool) => pool.install(work),
        None => work(),
    }
}
