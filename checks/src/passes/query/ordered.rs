//! Works on a list with all cores, and hands on the outcomes in the list's order.
//!
//! Whichever worker finishes the outcome that is due hands it on, so no thread only waits. A worker
//! takes no new item while too much is waiting. So a slow reader slows the work, and memory stays flat.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::model::workers;

const MOST_WAITING_BYTES: usize = 16 << 20;
const MOST_WAITING_OUTCOMES: usize = 256;

struct Queue<T, F> {
    taken: usize,
    handed_on: usize,
    /// The outcomes that are not due yet with their sizes, by their positions.
    waiting: BTreeMap<usize, (T, usize)>,
    waiting_bytes: usize,
    /// How many workers wait for room.
    idle: usize,
    each: F,
    error: Option<io::Error>,
}

impl<T, F: FnMut(T) -> io::Result<()>> Queue<T, F> {
    fn is_full(&self) -> bool {
        self.waiting_bytes > MOST_WAITING_BYTES || self.waiting.len() > MOST_WAITING_OUTCOMES
    }

    fn add(&mut self, position: usize, outcome: T, bytes: usize) {
        self.waiting.insert(position, (outcome, bytes));
        self.waiting_bytes += bytes;
        while self.error.is_none()
            && let Some((outcome, bytes)) = self.waiting.remove(&self.handed_on)
        {
            self.handed_on += 1;
            self.waiting_bytes -= bytes;
            self.error = (self.each)(outcome).err();
        }
    }
}

/// `work` must not panic. The first error of `each` ends it all.
pub(super) fn for_each<I: Sync, T: Send>(
    items: &[I],
    work: impl Fn(&I) -> T + Sync,
    memory: impl Fn(&T) -> usize + Sync,
    each: impl FnMut(T) -> io::Result<()> + Send,
) -> io::Result<()> {
    let queue = Mutex::new(Queue {
        taken: 0,
        handed_on: 0,
        waiting: BTreeMap::new(),
        waiting_bytes: 0,
        idle: 0,
        each,
        error: None,
    });
    let has_room = Condvar::new();
    // A poisoned lock means that `each` has panicked, which ends every worker.
    let worker = || -> Option<()> {
        let _wakes_the_others = Waker(&has_room);
        let mut state = queue.lock().ok()?;
        loop {
            while state.is_full() && state.error.is_none() {
                state.idle += 1;
                state = has_room.wait(state).ok()?;
                state.idle -= 1;
            }
            let position = state.taken;
            let item = items.get(position).filter(|_| state.error.is_none())?;
            state.taken += 1;
            drop(state);
            let outcome = work(item);
            let bytes = memory(&outcome);
            state = queue.lock().ok()?;
            state.add(position, outcome, bytes);
            if state.idle > 0 {
                has_room.notify_all();
            }
        }
    };
    workers(|| rayon::broadcast(|_| worker()));
    let queue = queue.into_inner().unwrap_or_else(PoisonError::into_inner);
    queue.error.map_or(Ok(()), Err)
}

/// Wakes the waiting workers when one ends, however it ends.
struct Waker<'a>(&'a Condvar);

impl Drop for Waker<'_> {
    fn drop(&mut self) {
        self.0.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn outcomes_come_in_order_and_the_work_stays_close_ahead() {
        let items = Vec::from_iter(0..20_000);
        let (begun, mut handed_on) = (AtomicUsize::new(0), 0);
        let reach = MOST_WAITING_OUTCOMES + 1 + workers(rayon::current_num_threads);
        let work = |item: &usize| {
            begun.fetch_add(1, Ordering::SeqCst);
            *item
        };
        let each = |item| {
            assert_eq!(item, handed_on);
            assert!(begun.load(Ordering::SeqCst) <= item + reach);
            handed_on += 1;
            match item {
                10_000 => Err(io::ErrorKind::BrokenPipe.into()),
                _ => Ok(()),
            }
        };
        let error = for_each(&items, work, |_| 0, each).unwrap_err();
        assert_eq!(
            (error.kind(), handed_on),
            (io::ErrorKind::BrokenPipe, 10_001)
        );
        assert!(begun.into_inner() <= 10_000 + reach);
    }
}
