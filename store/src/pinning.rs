//! Copies what the schemas need from the web into the repository.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use corpus_checks::{
    Checker, Content, Environment, Evaluation, FileResult, Outside, Prior, Progress, Purpose,
    ReadError, Selection, Snapshot, Target, sha256_hex,
};
use corpus_config::{LOCK_FILE, Lock, Pin};
use corpus_xml::{ParseOptions, Resolver};

use crate::corpus::{CheckOptions, Corpus, Revision};
use crate::downloads::Downloads;
use crate::error::StoreError;
use crate::replacement::Replacement;

/// The folder of the copies, in the corpus root.
pub const PIN_FOLDER: &str = "pinned-schemas";

/// Git must neither convert the copies, whose bytes are hashed, nor ignore them as generated files.
const GIT_FILES: [(&str, &str); 2] = [
    (
        ".gitattributes",
        "# corpus.lock records the SHA-256 of these files, so git must not change their bytes.\n* -text -filter -ident -working-tree-encoding\n",
    ),
    (
        ".gitignore",
        "# A server needs these files, whatever else is ignored.\n!*\n",
    ),
];

/// What pinning does with the URLs that are pinned already.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OldPins {
    /// They stay as they are.
    Keep,
    /// They are read anew, and dropped if nothing needs them.
    Refresh,
}

/// What happens to the pin of one URL.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PinChange {
    /// It is new.
    Added,
    /// The URL now gives other bytes.
    Changed,
    /// Its copy was missing or altered, and is put right.
    Restored,
    /// It stays as it is.
    Unchanged,
    /// Nothing needs it any more.
    Dropped,
}

/// A URL that could not be pinned.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Unpinned {
    /// The URL.
    pub url: String,
    /// Why, and what to do.
    pub reason: String,
    /// The documents that cannot be checked without it.
    pub needed_by: Vec<String>,
}

/// What pinning would do. Nothing is written until [`Pinning::write`].
#[non_exhaustive]
pub struct Pinning {
    /// The old and new pins, sorted by URL.
    pub pins: Vec<(Pin, PinChange)>,
    /// The URLs that could not be had. Those that were pinned stay so.
    pub unpinned: Vec<Unpinned>,
    /// The files outside the repository that schemas read, which a server lacks.
    pub outside_files: Vec<String>,
    /// The corpus under what was read.
    pub evaluation: Evaluation,
    copies: Vec<(String, Arc<[u8]>)>,
}

/// Serves the web to a check, and notes all that is asked for.
struct Witness {
    machine: Arc<dyn Outside>,
    snapshot: Arc<dyn Snapshot>,
    /// The pins whose bytes must not change.
    kept: BTreeMap<String, Pin>,
    urls: Mutex<BTreeMap<String, Result<Content, ReadError>>>,
    files: Mutex<BTreeSet<String>>,
}

fn intact_copy(pin: &Pin, snapshot: &dyn Snapshot, max_size: usize) -> Option<Content> {
    snapshot
        .read(&pin.path, max_size)
        .ok()
        .filter(|copy| is_pinned_content(pin, copy))
}

fn is_pinned_content(pin: &Pin, content: &Content) -> bool {
    sha256_hex(&content.bytes).eq_ignore_ascii_case(&pin.sha256)
}

impl Witness {
    fn restore(&self, pin: &Pin, max_size: usize) -> Result<Content, ReadError> {
        let content = self.machine.url(&pin.url, max_size)?;
        let message = || {
            format!(
                "its copy {} is missing or altered, and the URL now gives other bytes; restore the copy with git, or run `corpus schema update`",
                pin.path
            )
        };
        if is_pinned_content(pin, &content) {
            Ok(content)
        } else {
            Err(ReadError::Failed(message()))
        }
    }
}

impl Outside for Witness {
    fn file(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        let content = self.machine.file(path, max_size)?;
        self.files
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(path.to_owned());
        Ok(content)
    }

    fn url(&self, url: &str, max_size: usize) -> Result<Content, ReadError> {
        let outcome = match self.kept.get(url) {
            Some(pin) => intact_copy(pin, &*self.snapshot, max_size)
                .map_or_else(|| self.restore(pin, max_size), Ok),
            None => self.machine.url(url, max_size),
        };
        self.urls
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(url.to_owned(), outcome.clone());
        outcome
    }
}

impl Pinning {
    /// Checks the working files without the pins, to see what they need from the web.
    pub fn plan(
        corpus: &Corpus,
        old_pins: OldPins,
        downloads: Downloads,
        progress: Progress<'_>,
    ) -> Result<Self, StoreError> {
        if corpus.is_bare() {
            return Err(StoreError::Other("a bare repository has no files to pin into; run this in a clone and push the result".to_owned()));
        }
        let options = CheckOptions {
            downloads,
            no_cache: true,
            ..CheckOptions::default()
        };
        let snapshot = corpus.snapshot(Revision::Working)?;
        let rules = corpus.rules(&*snapshot, &options)?;
        let old: BTreeMap<String, Pin> = rules
            .pins()
            .map(|pin| (pin.url.clone(), pin.clone()))
            .collect();
        let environment = corpus.environment(&options);
        let witness = Arc::new(Witness {
            machine: environment.outside.clone(),
            snapshot: snapshot.clone(),
            kept: if old_pins == OldPins::Keep {
                old.clone()
            } else {
                BTreeMap::new()
            },
            urls: Mutex::default(),
            files: Mutex::default(),
        });
        let environment = Environment {
            outside: witness.clone(),
            schemas: Arc::default(),
            ..environment
        };
        let checker = Checker::new(Arc::new(rules.without_pins()), snapshot, &environment);
        let evaluation = checker.evaluate(&Selection::default(), &Prior::new(), progress)?;
        read_what_no_document_asked_for(&checker)?;

        let urls =
            std::mem::take(&mut *witness.urls.lock().unwrap_or_else(PoisonError::into_inner));
        let outside_files = witness
            .files
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .cloned()
            .collect();
        let mut pinning = Self {
            pins: Vec::new(),
            unpinned: Vec::new(),
            outside_files,
            evaluation,
            copies: Vec::new(),
        };
        pinning.compare(old, urls, old_pins, &checker);
        Ok(pinning)
    }

    fn compare(
        &mut self,
        mut old: BTreeMap<String, Pin>,
        urls: BTreeMap<String, Result<Content, ReadError>>,
        old_pins: OldPins,
        checker: &Checker,
    ) {
        for (url, outcome) in urls {
            let earlier = old.remove(&url);
            let content = match outcome {
                Ok(content) => content,
                Err(error) => {
                    self.unpinned.push(Unpinned {
                        needed_by: needing(&url, &self.evaluation),
                        url,
                        reason: error.to_string(),
                    });
                    self.pins
                        .extend(earlier.map(|pin| (pin, PinChange::Unchanged)));
                    continue;
                }
            };
            let change = match earlier {
                None => PinChange::Added,
                Some(pin) if !is_pinned_content(&pin, &content) => PinChange::Changed,
                Some(pin)
                    if intact_copy(&pin, &**checker.snapshot(), content.bytes.len()).is_none() =>
                {
                    PinChange::Restored
                }
                Some(pin) => {
                    self.pins.push((pin, PinChange::Unchanged));
                    continue;
                }
            };
            let pin = Pin {
                path: copy_path(&url),
                sha256: sha256_hex(&content.bytes),
                url,
            };
            self.copies.push((pin.path.clone(), content.bytes));
            self.pins.push((pin, change));
        }
        // A schema that cannot be loaded does not show what it would have read.
        let is_complete = self
            .unpinned
            .iter()
            .all(|unpinned| unpinned.needed_by.is_empty())
            && !self.evaluation.documents().any(has_unloaded_schema);
        let of_unused = if old_pins == OldPins::Refresh && is_complete {
            PinChange::Dropped
        } else {
            PinChange::Unchanged
        };
        self.pins
            .extend(old.into_values().map(|pin| (pin, of_unused)));
        self.pins.sort_by(|one, other| one.0.cmp(&other.0));
    }

    /// Whether the pins would be other than they are.
    pub fn changes_anything(&self) -> bool {
        self.pins
            .iter()
            .any(|(_, change)| *change != PinChange::Unchanged)
    }

    /// Writes the copies and `corpus.lock`. After an error the files are as they were.
    pub fn write(&self, corpus: &Corpus) -> Result<(), StoreError> {
        let folder = corpus.root().join(PIN_FOLDER);
        let (dropped, kept): (Vec<_>, Vec<_>) = self
            .pins
            .iter()
            .partition(|(_, change)| *change == PinChange::Dropped);
        let lock = Lock {
            pins: kept.into_iter().map(|(pin, _)| pin.clone()).collect(),
        };
        let mut files: Vec<(String, Arc<[u8]>)> = self.copies.clone();
        if lock.pins.iter().any(|pin| is_own_copy(&pin.path)) {
            let absent = GIT_FILES
                .into_iter()
                .filter(|(name, _)| !folder.join(name).exists());
            files.extend(
                absent.map(|(name, text)| (format!("{PIN_FOLDER}/{name}"), text.as_bytes().into())),
            );
        }
        refuse_link(&folder)?;
        let is_new_folder = !files.is_empty() && !folder.exists();
        if self.changes_anything() {
            files.push((LOCK_FILE.to_owned(), lock.to_text().as_bytes().into()));
        }
        if is_new_folder {
            fs::create_dir(&folder).map_err(StoreError::io(&folder))?;
        }
        replace_all(corpus.root(), &files)
            .inspect_err(|_| drop(is_new_folder.then(|| fs::remove_dir(&folder))))?;
        // The lock file may have been edited to name any file, so only corpus's own copies are deleted.
        let is_unused_copy =
            |path: &&String| is_own_copy(path) && lock.pins.iter().all(|pin| pin.path != **path);
        for path in dropped
            .iter()
            .map(|(pin, _)| &pin.path)
            .filter(is_unused_copy)
        {
            // A copy that stays behind does no harm.
            let _ = fs::remove_file(corpus.root().join(path));
        }
        Ok(())
    }
}

fn replace_all(root: &Path, files: &[(String, Arc<[u8]>)]) -> Result<(), StoreError> {
    let mut replacement = Replacement::default();
    for (path, bytes) in files {
        refuse_link(&root.join(path))?;
        replacement.add(&root.join(path), bytes)?;
    }
    replacement.commit()
}

/// A link that came with a clone could lead a download to any file of the user's.
fn refuse_link(path: &Path) -> Result<(), StoreError> {
    match path.is_symlink() {
        true => Err(StoreError::Other(format!(
            "{} is a symbolic link, and pinning writes through none; remove it",
            path.display()
        ))),
        false => Ok(()),
    }
}

/// The schemas of documents that are not well-formed, and the files of rules that never fired.
fn read_what_no_document_asked_for(checker: &Checker) -> Result<(), StoreError> {
    let limits = checker.rules().limits();
    for schema in checker.named_schemas()? {
        for uri in checker.outline(&schema).literal_lookups() {
            // Parsing asks for the file's entities. What matters of the outcome is with the witness.
            let parse = |resolver: &dyn Resolver| {
                let bytes = resolver.read(&uri).ok()?;
                corpus_xml::parse(
                    &bytes,
                    &uri,
                    &ParseOptions {
                        resolver,
                        limits,
                        xinclude: false,
                    },
                )
                .ok()
            };
            checker.with_resolver(Purpose::Lookup, parse);
        }
    }
    Ok(())
}

fn has_unloaded_schema(result: &FileResult) -> bool {
    result
        .document
        .iter()
        .flat_map(|document| &document.schemas)
        .any(|schema| !schema.loaded)
}

/// A rule may ask whether a URL is there and be content with no, so asking alone is no need.
fn needing(url: &str, evaluation: &Evaluation) -> Vec<String> {
    let is_url = |uri: &str| matches!(evaluation.rules().locate(uri), Target::Remote(remote) if remote == url);
    let unchecked = evaluation
        .documents()
        .filter(|result| result.is_unchecked());
    unchecked
        .filter(|result| result.inputs.iter().any(|input| is_url(&input.uri)))
        .map(|result| result.path.clone())
        .collect()
}

fn is_own_copy(path: &str) -> bool {
    path.split_once('/').is_some_and(|(folder, name)| {
        folder == PIN_FOLDER && !name.contains('/') && !name.starts_with('.')
    })
}

/// A short name that is legal on every system, and that a hash of the URL keeps apart from all others.
fn copy_path(url: &str) -> String {
    const LONGEST_STEM: usize = 40;
    const HASH_DIGITS: usize = 12;
    const SCHEMA_EXTENSIONS: [&str; 4] = ["rng", "rnc", "sch", "odd"];
    let name = url
        .split('?')
        .next()
        .and_then(|path| path.trim_end_matches('/').rsplit(['/', '@']).next())
        .unwrap_or_default();
    // Under a name such as p5subset.xml, the copy would be taken for one of the corpus's documents.
    let (stem, extension) = name
        .rsplit_once('.')
        .filter(|(_, extension)| SCHEMA_EXTENSIONS.contains(extension))
        .unwrap_or((name, "pinned"));
    let portable = |character: char| {
        if character.is_ascii_alphanumeric() {
            character
        } else {
            '_'
        }
    };
    let stem: String = stem.chars().take(LONGEST_STEM).map(portable).collect();
    format!(
        "{PIN_FOLDER}/{stem}-{:.HASH_DIGITS$}.{extension}",
        sha256_hex(url.as_bytes())
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_url_gets_a_plain_name_of_its_own() {
        let long = format!("http://a.test/{}.rng", "é".repeat(500));
        let urls = [
            "http://a.test/tei.rng",
            "http://a.test/TEI.rng",
            "https://a.test/tei.rng",
            "http://a.test/tei.rng?v=../../2",
            "http://a.test/../../.git/config",
            "http://a.test/%2e%2e%2f.gitattributes",
            "http://a.test/..",
            "http://a.test/c:\\con.xml",
            "http://user:secret@a.test",
            &long,
        ];
        let paths: BTreeSet<String> = urls
            .iter()
            .map(|url| copy_path(url).to_lowercase())
            .collect();
        assert_eq!(paths.len(), urls.len());
        for path in &paths {
            let is_plain = path
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_./".contains(&byte));
            assert!(is_own_copy(path) && is_plain && path.len() < 80, "{path}");
            assert!(
                !path.ends_with(".xml") && !path.contains("secret"),
                "{path}"
            );
        }
    }
}
