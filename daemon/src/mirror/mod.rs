//! Follows a repository on a git host: fetches, judges what arrived, and tells the authors.

mod arrivals;
mod letters;
mod remote;
mod settings;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use corpus_repository::Corpus;
use corpus_state::mirror::LockedMirror;
use jiff::Timestamp;
use tokio::sync::Notify;

use self::letters::Letters;
use self::remote::Remote;
pub(crate) use self::settings::MirrorSettings;
use crate::lock;
use crate::scanner::Look;
use crate::site::{Site, Topic};

/// The mirror loop of one site.
#[derive(Default)]
pub(crate) struct Mirror {
    /// Signalled when the settings have changed.
    pub notifier: Notify,
    stop: Arc<AtomicBool>,
    /// Held while git runs.
    git_runs: Mutex<()>,
    outage: Mutex<Option<Outage>>,
}

/// Fetches that have failed in a row.
struct Outage {
    since: Timestamp,
    /// The latest cause without its digits, since git's messages have times in them.
    kind: String,
}

impl Mirror {
    pub async fn serve(site: &Arc<Site>) {
        loop {
            let changed = site.mirror.notifier.notified();
            let Some(settings) = site.settings().mirror.clone() else {
                *lock(&site.mirror.outage) = None;
                site.set_notice(Topic::Fetch, None);
                site.set_notice(Topic::Arrivals, None);
                changed.await;
                continue;
            };
            let interval = settings.interval;
            let round = move |site: &Site| {
                let outcome = site.mirror.round(site, &settings);
                let notice = |error| {
                    format!("the mirror cannot judge what arrives, and will try again: {error:#}")
                };
                if !site.mirror.is_stopped() {
                    site.set_notice(Topic::Arrivals, outcome.err().map(notice));
                }
            };
            site.run(Topic::Arrivals, round).await;
            let _ = tokio::time::timeout(interval, changed).await;
        }
    }

    /// Ends a running git and waits for that. A judgement is not waited for, since it can be repeated.
    pub fn close(&self) {
        self.stop.store(true, Ordering::SeqCst);
        drop(lock(&self.git_runs));
    }

    fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::SeqCst)
    }

    /// `None` if the daemon is stopping.
    fn run_git<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let _running = lock(&self.git_runs);
        let outcome = (!self.is_stopped()).then(work);
        outcome.filter(|_| !self.is_stopped())
    }

    fn round(&self, site: &Site, settings: &MirrorSettings) -> anyhow::Result<()> {
        let corpus = site.corpus.reload();
        // Opening the state would bring back the folders of a repository that has just been removed.
        anyhow::ensure!(
            corpus.state_folder().is_dir(),
            "the state folder no longer exists"
        );
        let remote = Remote {
            git: corpus.require_git()?,
            settings,
            stop: &self.stop,
        };
        self.note_start(&corpus, &remote)?;
        let Some(fetched) = self.run_git(|| remote.fetch()) else {
            return Ok(());
        };
        self.note_fetch(site, &settings.remote, fetched);
        // Even a fetch that failed may have moved some refs.
        if judge(site, &corpus.reopen(), settings)?
            && let Some(Err(error)) = self.run_git(|| remote.clean_up())
        {
            tracing::warn!("{}: `git gc` failed: {error}", site.name);
        }
        Ok(())
    }

    /// What the repository has before its first fetch counts as judged.
    fn note_start(&self, corpus: &Corpus, remote: &Remote<'_>) -> anyhow::Result<()> {
        let mut mirror = LockedMirror::open(corpus.state_folder())?;
        if !mirror.is_new() {
            return Ok(());
        }
        // People have pushed here, and the remote may not have their work.
        if corpus.journal().path().exists() {
            let Some(kept) = self.run_git(|| remote.keep_branches()) else {
                return Ok(());
            };
            kept?;
        }
        mirror.state.tips = arrivals::tips(remote.git)?;
        Ok(mirror.commit()?)
    }

    fn note_fetch(&self, site: &Site, remote: &str, outcome: anyhow::Result<()>) {
        let mut outage = lock(&self.outage);
        let Err(error) = outcome else {
            if outage.take().is_some() {
                site.set_notice(Topic::Fetch, None);
                tracing::info!("{}: the mirror can fetch from {remote} again", site.name);
            }
            return;
        };
        let kind = error.to_string().replace(char::is_numeric, "");
        if outage.as_ref().is_some_and(|outage| outage.kind == kind) {
            return;
        }
        let since = outage.as_ref().map_or_else(Timestamp::now, |it| it.since);
        let notice = format!(
            "the mirror cannot fetch from {remote} since {}, so it may be out of date; it keeps trying: {error}",
            since.strftime("%Y-%m-%d %H:%M UTC")
        );
        site.set_notice(Topic::Fetch, Some(notice));
        *outage = Some(Outage { since, kind });
    }
}

/// Judges the refs that have changed, and tells whether there were any.
fn judge(site: &Site, corpus: &Corpus, settings: &MirrorSettings) -> anyhow::Result<bool> {
    let mut mirror = LockedMirror::open(corpus.state_folder())?;
    let has_news = mirror.state.tips != arrivals::tips(corpus.require_git()?)?;
    let mut failures = Vec::new();
    if has_news {
        // The judgement asks this daemon for the results of unchanged files.
        site.look(Look::Quick);
        let mail = site.settings().mail.clone();
        let mut letters = Letters::new(&settings.authors, &mirror.state);
        failures = arrivals::judge(&site.name, corpus, &mut mirror.state, &mut letters)?;
        if let Some(mail) = mail {
            letters.finish(&site.name, &mail.from, &mut mirror.state)?;
        }
    }
    let has_mail = !mirror.state.messages.is_empty();
    mirror.commit()?;
    if has_news || has_mail {
        site.mailer.notifier.notify_one();
    }
    anyhow::ensure!(failures.is_empty(), "{}", failures.join("; "));
    Ok(has_news)
}
