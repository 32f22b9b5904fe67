//! The threads that checks run on.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// The stack that a thread needs for the deepest input that the limits admit.
pub const STACK_SIZE: usize = 64 << 20;

/// Under `ulimit -v`, stacks count whether or not they are used, and each worker may hold a large file.
const ADDRESS_SPACE_PER_WORKER: u64 = 1 << 30;

static ADDRESS_SPACE: OnceLock<u64> = OnceLock::new();

/// Starts no more workers than fit into `bytes` of address space. Call it before the first check.
pub fn fit_workers_into(bytes: u64) {
    ADDRESS_SPACE.get_or_init(|| bytes);
}

fn pool() -> Option<ThreadPool> {
    let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
    let affordable = ADDRESS_SPACE
        .get()
        .map(|cap| (cap / ADDRESS_SPACE_PER_WORKER).clamp(1, cores));
    // Zero leaves the number to rayon.
    let threads = affordable.unwrap_or(0) as usize;
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_SIZE)
        .build()
        .ok()
}

/// Runs `work` so that its parallel iterators use all cores, each with a stack of [`STACK_SIZE`].
pub fn workers<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
    match POOL.get_or_init(pool) {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

/// A panic in the check of one file must not stop the others.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
