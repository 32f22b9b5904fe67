//! Tells when the saved files of a corpus may have changed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::thread;
use std::time::Duration;

use corpus_daemon::Watcher;
use corpus_repository::Corpus;
use tokio::sync::Notify;

use crate::server::Event;

/// A checkout writes many files, and one look at them is enough.
const SETTLING: Duration = Duration::from_millis(40);
/// Events tell nothing of a schema outside the corpus.
const WITH_EVENTS: Duration = Duration::from_secs(30);
const WITHOUT_EVENTS: Duration = Duration::from_secs(3);

/// Watches until it is dropped.
pub struct Watch {
    notifier: Arc<Notify>,
    has_ended: Arc<AtomicBool>,
}

impl Watch {
    /// Sends [`Event::Saved`] for `project` once it watches, and then after each change.
    pub fn new(corpus: Corpus, uses_events: bool, project: usize, events: Sender<Event>) -> Self {
        let (notifier, has_ended) = (Arc::new(Notify::new()), Arc::new(AtomicBool::new(false)));
        let watch = Self {
            notifier: notifier.clone(),
            has_ended: has_ended.clone(),
        };
        thread::spawn(move || {
            let runtime = tokio::runtime::Builder::new_current_thread()
                .enable_time()
                .build();
            let start = || Watcher::new(&corpus, notifier.clone()).ok();
            let mut watcher = uses_events.then(start).flatten();
            while !has_ended.load(Ordering::SeqCst) {
                if watcher.as_ref().is_some_and(Watcher::has_lost_events) {
                    watcher = start();
                }
                watcher.take_if(|watcher| {
                    watcher.take_changed();
                    watcher.cover(&corpus.reopen()).is_err()
                });
                let _ = events.send(Event::Saved(project));
                let changed = async |watcher: &Watcher| {
                    // Another command's writes to the stored state also give a signal.
                    while !watcher.take_changed()
                        && !watcher.has_lost_events()
                        && !has_ended.load(Ordering::SeqCst)
                    {
                        notifier.notified().await;
                    }
                };
                match (&watcher, &runtime) {
                    (Some(watcher), Ok(runtime)) => runtime.block_on(async {
                        let _ = tokio::time::timeout(WITH_EVENTS, changed(watcher)).await;
                    }),
                    _ => thread::sleep(WITHOUT_EVENTS),
                }
                thread::sleep(SETTLING);
            }
        });
        watch
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.has_ended.store(true, Ordering::SeqCst);
        self.notifier.notify_one();
    }
}
