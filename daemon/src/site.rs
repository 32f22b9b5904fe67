//! One watched repository: what its jobs share, and the loops that run them.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use corpus_report::text::escape_controls;
use corpus_repository::Corpus;
use tokio::sync::{Notify, watch};
use tokio::time::{sleep, timeout};

use crate::cache_writer::CacheWriter;
use crate::lock_file::LockFile;
use crate::mail::Mailer;
use crate::mirror::Mirror;
use crate::scan::Scan;
use crate::scanner::{Look, Scanner};
use crate::settings::Settings;
use crate::{Published, lock};

/// An editor's save and a push are each several events.
const SETTLING_TIME: Duration = Duration::from_millis(40);
/// Saves to the cache are at least this far apart.
const SAVE_INTERVAL: Duration = Duration::from_secs(1);
const RETRY_INTERVAL: Duration = Duration::from_secs(60);

/// What a notice is about. Each topic has at most one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    Settings,
    Rules,
    Fetch,
    Arrivals,
    Scan,
    Cache,
    Dashboard,
    Reports,
    Mail,
}

pub(crate) struct Site {
    pub name: String,
    /// As it was at the start. Its places do not change.
    pub corpus: Corpus,
    pub cache_writer: CacheWriter,
    pub mailer: Mailer,
    pub mirror: Mirror,
    scanner: Mutex<Scanner>,
    scan: watch::Sender<Option<Arc<Scan>>>,
    settings: Mutex<Arc<Settings>>,
    notices: Mutex<BTreeMap<Topic, String>>,
    /// Signals "look again".
    notifier: Arc<Notify>,
    /// Signals that the settings have changed. All sites share it.
    settings_notifier: Arc<Notify>,
}

impl Site {
    pub fn new(
        name: String,
        corpus: Corpus,
        settings: Settings,
        poll: Option<Duration>,
        settings_notifier: Arc<Notify>,
    ) -> Self {
        Self {
            name,
            cache_writer: CacheWriter::new(corpus.state_folder()),
            mailer: Mailer::default(),
            mirror: Mirror::default(),
            scanner: Mutex::new(Scanner::new(corpus.reopen(), poll)),
            corpus,
            scan: watch::Sender::new(None),
            settings: Mutex::new(Arc::new(settings)),
            notices: Mutex::default(),
            notifier: Arc::default(),
            settings_notifier,
        }
    }

    pub fn notifier(&self) -> Arc<Notify> {
        self.notifier.clone()
    }

    /// The latest scan, without waiting for one that is under way.
    pub fn scan(&self) -> Option<Arc<Scan>> {
        self.scan.borrow().clone()
    }

    pub fn set_scan(&self, scan: Arc<Scan>) {
        self.scan.send_replace(Some(scan));
    }

    /// The last good settings.
    pub fn settings(&self) -> Arc<Settings> {
        lock(&self.settings).clone()
    }

    pub fn set_settings(&self, settings: Settings) {
        if *self.settings() != settings {
            *lock(&self.settings) = Arc::new(settings);
            tracing::info!("{}: now using the new settings", self.name);
            self.settings_notifier.notify_one();
            self.mirror.notifier.notify_one();
        }
    }

    /// Logs a notice when it is new, so that a lasting fault does not fill the log.
    pub fn set_notice(&self, topic: Topic, notice: Option<String>) {
        let mut notices = lock(&self.notices);
        match notice {
            Some(notice) if notices.get(&topic) != Some(&notice) => {
                tracing::warn!("{}: {}", self.name, escape_controls(&notice));
                notices.insert(topic, notice);
            }
            Some(_) => {}
            None => drop(notices.remove(&topic)),
        }
    }

    pub fn notices(&self) -> Vec<String> {
        let mut notices: Vec<String> = lock(&self.notices).values().cloned().collect();
        notices.extend(self.scan().iter().flat_map(|scan| scan.notices.clone()));
        notices.extend(
            self.scan()
                .as_ref()
                .map_or(&self.corpus, |scan| &scan.corpus)
                .notices(),
        );
        // A ledger that cannot be read is noticed twice.
        let mut seen = HashSet::new();
        notices.retain(|notice| seen.insert(notice.clone()));
        notices
    }

    pub fn published(&self) -> Option<Published> {
        let scan = self.scan()?;
        Some(Published {
            name: self.name.clone(),
            corpus: scan.corpus.reopen(),
            revision: scan.revision,
            evaluation: scan.evaluation.clone(),
            status: Arc::clone(&scan.status),
            checked_at: scan.checked_at,
            notices: self.notices(),
        })
    }

    /// The present state of the corpus, unless it cannot be checked. This may take as long as a full check.
    pub fn look(&self, look: Look) -> Option<Arc<Scan>> {
        let outcome = lock(&self.scanner).look(self, look);
        self.set_notice(
            Topic::Scan,
            outcome
                .as_ref()
                .err()
                .map(|error| format!("the corpus cannot be checked: {error}")),
        );
        outcome.ok()
    }

    /// Runs `job` on a thread where it may block. A panic in it becomes a notice.
    pub async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        topic: Topic,
        job: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> Option<T> {
        let site = self.clone();
        let outcome = tokio::task::spawn_blocking(move || job(&site)).await;
        outcome
            .inspect_err(|error| {
                self.set_notice(
                    topic,
                    Some(format!("corpus failed; please report this: {error}")),
                )
            })
            .ok()
    }

    /// Looks at each event and on a timer, for as long as `lock_file` is intact.
    pub async fn watch(self: &Arc<Self>, lock_file: &LockFile) {
        let mut look = Look::Thorough;
        let mut is_announced = false;
        while lock_file.is_intact() {
            let job = move |site: &Self| {
                site.look(look);
                if !is_announced {
                    // A push that follows the announcement gets its report. The mail loop tells of a failure.
                    let _ = Mailer::register_reports(site);
                }
                lock(&site.scanner).interval(site)
            };
            let interval = self.run(Topic::Scan, job).await.unwrap_or(RETRY_INTERVAL);
            if !std::mem::replace(&mut is_announced, true) {
                tracing::info!("watching {}", self.corpus.root().display());
            }
            self.mailer.notifier.notify_one();
            look = timeout(interval, self.notifier.notified())
                .await
                .map_or(Look::Thorough, |()| Look::Quick);
            sleep(SETTLING_TIME).await;
        }
    }

    /// Saves each new scan, apart from the scanner so that a slow disk delays no answer.
    pub async fn save_results(self: &Arc<Self>) {
        let mut scans = self.scan.subscribe();
        loop {
            scans.mark_unchanged();
            let is_saved = self.save().await;
            sleep(SAVE_INTERVAL).await;
            if is_saved {
                let _ = scans.changed().await;
            } else {
                let _ = timeout(RETRY_INTERVAL, scans.changed()).await;
            }
        }
    }

    /// Finishes what would otherwise be done again after a restart.
    pub async fn close(self: Arc<Self>) {
        tokio::join!(
            self.save(),
            self.run(Topic::Fetch, |site| site.mirror.close()),
            self.run(Topic::Mail, |site| site.mailer.close())
        );
    }

    /// Tells whether the cache now has the latest scan.
    async fn save(self: &Arc<Self>) -> bool {
        let job = |site: &Self| {
            let outcome = site
                .scan()
                .map_or(Ok(()), |scan| site.cache_writer.save(&scan.evaluation));
            let notice = |error| {
                format!(
                    "{error}; the results are not affected, but a restart will check all files again"
                )
            };
            site.set_notice(Topic::Cache, outcome.as_ref().err().map(notice));
            outcome.is_ok()
        };
        self.run(Topic::Cache, job).await == Some(true)
    }
}
