//! Internal to `corpus`: only the items that `corpus-store` re-exports are stable.
//!
//! Downloads remote schemas, and keeps them in the user's cache.

mod http;
mod no_proxy;
mod proxy;

pub use self::http::tls_settings;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use corpus_checks::{Content, ReadError, sha256_hex};
use corpus_files::{Destination, Transaction, WriteError};
use corpus_snapshot::read_file;
use corpus_xml::uri;

use self::http::{Client, Failure};

/// The folder for what corpus keeps outside any repository.
pub fn user_cache() -> PathBuf {
    let base = corpus_platform::process::cache_folder();
    base.unwrap_or_else(std::env::temp_dir).join("corpus")
}

/// Gives the bytes behind URLs. The default reads the user's cache and downloads nothing.
#[derive(Clone, Default)]
pub struct Downloads(Option<Arc<Run>>);

/// A download that fails within this time is cheap to try again.
const QUICK_FAILURE: Duration = Duration::from_secs(5);

type Outcome = Result<Content, Failure>;

/// The downloads of one command.
struct Run {
    client: Client,
    uses_cache: bool,
    tell: fn(&str),
    outcomes: Mutex<HashMap<String, Arc<OnceLock<Outcome>>>>,
    quick_failures: Mutex<Vec<String>>,
    /// The URLs that were redirected, and where they led.
    moved: Mutex<BTreeMap<String, String>>,
}

impl Downloads {
    /// Downloads what the user's cache lacks, each URL once. `tell` is given a sentence for each.
    pub fn on_first_use(tell: fn(&str)) -> Self {
        Self::with(true, tell)
    }

    /// The same, but downloads again what the cache already has.
    pub fn afresh(tell: fn(&str)) -> Self {
        Self::with(false, tell)
    }

    fn with(uses_cache: bool, tell: fn(&str)) -> Self {
        Self(Some(Arc::new(Run {
            client: Client::default(),
            uses_cache,
            tell,
            outcomes: Mutex::default(),
            quick_failures: Mutex::default(),
            moved: Mutex::default(),
        })))
    }

    /// Lets the next read try again what failed at once, as it does without a network.
    #[doc(hidden)]
    pub fn forget_quick_failures(&self) {
        let Some(run) = &self.0 else { return };
        let urls = std::mem::take(&mut *lock(&run.quick_failures));
        lock(&run.outcomes).retain(|url, _| !urls.contains(url));
    }

    /// The content of `url`, if it has at most `max_size` bytes.
    #[doc(hidden)]
    pub fn read(&self, url: &str, max_size: usize) -> Result<Content, ReadError> {
        let cause = match &self.0 {
            Some(run) => match run.read(url, max_size) {
                Ok(content) => return Ok(content),
                Err(failure) => format!("the download failed: {}", failure.reason),
            },
            None => match read_file(&cache_file(url), max_size) {
                Err(ReadError::NotFound) => "it has not been downloaded, and this run downloads nothing; run `corpus schema pin` while you are online".to_owned(),
                outcome => return outcome,
            },
        };
        let setting = if url.contains("p5subset") {
            "as `source` under [odd]"
        } else {
            "under [urls]"
        };
        let conjunction = if self.0.is_some() { "; " } else { ", or " };
        Err(ReadError::Failed(format!(
            "{cause}{conjunction}save a copy in the repository and name it {setting} in corpus.toml"
        )))
    }
}

fn cache_file(url: &str) -> PathBuf {
    user_cache()
        .join("downloads")
        .join(sha256_hex(url.as_bytes()))
}

/// The file that records where `url` led.
fn redirect_file(url: &str) -> PathBuf {
    cache_file(url).with_extension("moved")
}

/// Writes a download to the user's cache.
fn save(url: &str, bytes: &[u8], came_from: &str) -> Result<(), WriteError> {
    let destination = |path| Destination::file(path).creating_folders();
    let mut transaction = Transaction::default();
    if came_from == url {
        transaction.remove(&redirect_file(url));
    } else {
        transaction.write(destination(redirect_file(url)), came_from.as_bytes())?;
    }
    transaction.write(destination(cache_file(url)), bytes)?;
    transaction.commit()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Run {
    fn read(&self, url: &str, max_size: usize) -> Outcome {
        let outcome = self.once(url, max_size);
        if !outcome.as_ref().is_err_and(|failure| failure.is_missing) {
            return outcome;
        }
        // What a redirected schema includes by a relative name may have moved with it.
        let moved = lock(&self.moved).clone();
        for candidate in moved
            .iter()
            .filter_map(|(from, to)| moved_along(url, from, to))
        {
            if let Ok(content) = self.once(&candidate, max_size) {
                self.keep(url, &content.bytes, &candidate);
                return Ok(content);
            }
        }
        outcome
    }

    /// Other threads that want the same URL wait for the first.
    fn once(&self, url: &str, max_size: usize) -> Outcome {
        let slot = lock(&self.outcomes)
            .entry(url.to_owned())
            .or_default()
            .clone();
        slot.get_or_init(|| {
            self.cached(url, max_size)
                .map_or_else(|| self.download(url, max_size), Ok)
        })
        .clone()
    }

    fn cached(&self, url: &str, max_size: usize) -> Option<Content> {
        let content = self
            .uses_cache
            .then(|| read_file(&cache_file(url), max_size).ok())??;
        lock(&self.moved).extend(
            fs::read_to_string(redirect_file(url))
                .ok()
                .map(|to| (url.to_owned(), to)),
        );
        Some(content)
    }

    fn download(&self, url: &str, max_size: usize) -> Outcome {
        let started = Instant::now();
        let reply = self.client.get(url, max_size, &|| {
            (self.tell)(&format!("downloading {url}"))
        });
        let reply = reply.inspect_err(|failure| {
            if !failure.is_missing && started.elapsed() < QUICK_FAILURE {
                lock(&self.quick_failures).push(url.to_owned());
            }
        })?;
        self.keep(url, &reply.bytes, &reply.url);
        if reply.url != url {
            lock(&self.moved).insert(url.to_owned(), reply.url);
        }
        Ok(reply.bytes.into())
    }

    /// A cache that cannot be written costs the next run a download, and no more.
    fn keep(&self, url: &str, bytes: &[u8], came_from: &str) {
        if let Err(error) = save(url, bytes, came_from) {
            (self.tell)(&format!(
                "{url} could not be saved for the next run: {error}"
            ));
        }
    }
}

/// What `url` would be if it lay beside `to` as it lies beside `from`.
fn moved_along(url: &str, from: &str, to: &str) -> Option<String> {
    const SCHEME_AND_HOST: usize = 3;
    let folders: Vec<&str> = from
        .split('?')
        .next()?
        .rsplit_once('/')?
        .0
        .split('/')
        .collect();
    let parts: Vec<&str> = url.split('/').collect();
    let shared = folders
        .iter()
        .zip(&parts[..parts.len() - 1])
        .take_while(|(one, other)| one == other)
        .count();
    let relative = format!(
        "./{}{}",
        "../".repeat(folders.len() - shared),
        parts[shared..].join("/")
    );
    (shared >= SCHEME_AND_HOST)
        .then(|| uri::resolve(to, &relative))
        .filter(|candidate| candidate != url)
}

#[cfg(test)]
mod tests {
    use super::moved_along;

    #[test]
    fn neighbours_move_with_a_schema() {
        let moved = |url| {
            moved_along(
                url,
                "http://old.test/ns/main.rng?v=1/2",
                "https://new.test/a/b/main.rng",
            )
        };
        assert_eq!(
            moved("http://old.test/ns/parts/one.rng").as_deref(),
            Some("https://new.test/a/b/parts/one.rng")
        );
        assert_eq!(
            moved("http://old.test/shared.rng").as_deref(),
            Some("https://new.test/a/shared.rng")
        );
        assert_eq!(moved("http://other.test/ns/one.rng"), None);
    }
}
