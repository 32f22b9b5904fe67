//! Starts the sites, keeps each one going whatever happens to the others, and ends them at a signal.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::bail;
use corpus_report::text::escape_controls;
use corpus_repository::Corpus;
use corpus_socket::Listener;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use crate::dashboards::{self, Sites};
use crate::lock_file::LockFile;
use crate::mail::Mailer;
use crate::mirror::Mirror;
use crate::settings::Settings;
use crate::site::{Site, Topic};
use crate::{Options, answers, lock};

const REOPEN_INTERVAL: Duration = Duration::from_secs(5);
/// How long the end may wait for the cache and for a message that is on its way.
const CLOSING_TIME: Duration = Duration::from_secs(3);

/// Serves until Ctrl-C or SIGTERM. It fails only if none of the repositories can be served at the start.
///
/// A scan that is under way is not waited for, so the process should end when this returns.
pub fn run(options: &Options) -> anyhow::Result<()> {
    let mut builder = tokio::runtime::Builder::new_multi_thread();
    let runtime = builder
        .worker_threads(2)
        .thread_stack_size(corpus_checks::STACK_SIZE)
        .enable_all()
        .build()?;
    let outcome = runtime.block_on(serve(options));
    runtime.shutdown_background();
    outcome
}

async fn serve(options: &Options) -> anyhow::Result<()> {
    let stop = corpus_platform::stop::requested()?;
    let sites = Arc::new(Sites::default());
    let opened: Vec<_> = Repository::all(options, &sites)
        .into_iter()
        .map(|repository| (repository.open(), repository))
        .collect();
    let failures: Vec<String> = opened
        .iter()
        .filter_map(|(outcome, _)| Some(format!("{:#}", outcome.as_ref().err()?)))
        .collect();
    if failures.len() == opened.len() {
        bail!("{}", failures.join("\n"));
    }
    let mut tasks = JoinSet::new();
    for (first, repository) in opened {
        tasks.spawn(repository.supervise(first));
    }
    tasks.spawn(dashboards::serve(sites.clone()));
    stop.await;

    let closing: JoinSet<()> = lock(&sites.all).iter().cloned().map(Site::close).collect();
    let _ = timeout(CLOSING_TIME, closing.join_all()).await;
    tasks.shutdown().await;
    tracing::info!("stopped");
    Ok(())
}

/// A repository that was asked for, whether or not it can be served just now.
struct Repository {
    name: String,
    folder: PathBuf,
    /// Its root and state folder when it was first found.
    places: OnceLock<(PathBuf, PathBuf)>,
    options: Options,
    sites: Arc<Sites>,
}

struct Opened {
    site: Arc<Site>,
    lock_file: LockFile,
    listener: Option<Listener>,
}

impl Repository {
    fn all(options: &Options, sites: &Arc<Sites>) -> Vec<Self> {
        let (mut folders, mut names) = (HashSet::new(), HashSet::new());
        let mut all = Vec::new();
        for given in &options.repositories {
            let folder = Corpus::discover(given, None)
                .map_or_else(|_| given.clone(), |corpus| corpus.root().to_owned());
            if folders.insert(folder.clone()) {
                all.push(Self {
                    name: unique_name(&folder, &mut names),
                    folder,
                    places: OnceLock::new(),
                    options: options.clone(),
                    sites: sites.clone(),
                });
            }
        }
        all
    }

    fn open(&self) -> anyhow::Result<Opened> {
        let corpus = Corpus::discover(&self.folder, self.options.config_file.as_deref())?;
        // What is left of a repository that is being replaced must not pass for a plain folder, or for one around it.
        let places = (corpus.root().to_owned(), corpus.state_folder().to_owned());
        anyhow::ensure!(
            *self.places.get_or_init(|| places.clone()) == places,
            "{} is no longer the same repository",
            self.folder.display()
        );
        let (lock_file, listener) = LockFile::acquire(&corpus)?;
        let settings = Settings::of(&corpus)?;
        let site = Site::new(
            self.name.clone(),
            corpus.reopen(),
            settings,
            self.options.poll,
            self.sites.notifier.clone(),
        );
        Ok(Opened {
            site: Arc::new(site),
            lock_file,
            listener,
        })
    }

    async fn supervise(self, mut opened: anyhow::Result<Opened>) {
        let mut last_failure = String::new();
        loop {
            match opened.map_err(|error| format!("{error:#}")) {
                Ok(opened) => {
                    self.serve(opened).await;
                    tracing::warn!(
                        "{}: the socket or lock in its state folder was removed; opening it again",
                        self.name
                    );
                    last_failure.clear();
                    // Whoever is removing the folder should not find it filled again.
                    sleep(Duration::from_secs(1)).await;
                }
                Err(failure) => {
                    if failure != last_failure {
                        tracing::error!(
                            "{} is not served, and will be tried again: {}",
                            self.name,
                            escape_controls(&failure)
                        );
                    }
                    last_failure = failure;
                    sleep(REOPEN_INTERVAL).await;
                }
            }
            opened = tokio::task::block_in_place(|| self.open());
        }
    }

    /// Returns when the lock file or the socket is gone.
    async fn serve(&self, opened: Opened) {
        let Opened {
            site,
            lock_file,
            listener,
        } = opened;
        tracing::info!("opening {}", self.folder.display());
        lock(&self.sites.all).push(site.clone());
        lock(&self.sites.all).sort_by(|one, other| one.name.cmp(&other.name));
        self.sites.notifier.notify_one();
        tokio::select! {
            () = site.watch(&lock_file) => {}
            () = site.save_results() => {}
            () = Mailer::serve(&site) => {}
            () = Mirror::serve(&site) => {}
            () = answers::serve(&site, listener) => {}
        }
        site.run(Topic::Fetch, |site| site.mirror.close()).await;
        lock(&self.sites.all).retain(|other| !Arc::ptr_eq(other, &site));
        self.sites.notifier.notify_one();
    }
}

fn unique_name(folder: &Path, taken: &mut HashSet<String>) -> String {
    let whole = folder.file_name().unwrap_or_default().to_string_lossy();
    let stem = Some(whole.trim_end_matches(".git"))
        .filter(|stem| !stem.is_empty())
        .unwrap_or("corpus");
    let mut candidates =
        std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}-{number}")));
    candidates
        .find(|name| taken.insert(name.clone()))
        .unwrap_or_default()
}
