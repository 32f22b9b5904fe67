//! Internal to `corpus`: only the items that `corpus-store` re-exports are stable.
//!
//! Copies what the schemas need from the web into the repository.

mod copies;
mod recorder;

use std::collections::BTreeMap;
use std::sync::Arc;

use corpus_checks::{
    Checker, Content, Environment, Evaluation, FileResult, Prior, Progress, Purpose, ReadError,
    Selection, Target, sha256_hex,
};
use corpus_config::Pin;
use corpus_download::Downloads;
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::StoreError;
use corpus_xml::{Document, ParseOptions, Resolver};

pub use self::copies::PIN_FOLDER;
use self::copies::copy_path;
use self::recorder::{Recorder, intact_copy, is_pinned_content};

/// What pinning does with the URLs that are pinned already.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OldPins {
    /// They stay as they are.
    Keep,
    /// They are read again, and dropped if nothing needs them.
    Refresh,
}

/// What happens to the pin of one URL.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PinChange {
    /// It is new.
    Added,
    /// The URL now gives other bytes.
    Changed,
    /// Its copy was missing or altered, and is restored.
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
    /// The URLs that are not available. Those that were pinned stay so.
    pub unpinned: Vec<Unpinned>,
    /// The files outside the repository that schemas read, which a server lacks.
    pub outside_files: Vec<String>,
    /// The corpus under what was read.
    pub evaluation: Evaluation,
    copies: Vec<(String, Arc<[u8]>)>,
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
            return Err(StoreError::BareRepository {
                lacks: "files to pin into",
            });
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
        let kept = match old_pins {
            OldPins::Keep => old.clone(),
            OldPins::Refresh => BTreeMap::new(),
        };
        let recorder = Arc::new(Recorder::new(
            environment.outside.clone(),
            snapshot.clone(),
            kept,
        ));
        let environment = Environment {
            outside: recorder.clone(),
            schemas: Arc::default(),
            ..environment
        };
        let checker = Checker::new(Arc::new(rules.without_pins()), snapshot, &environment);
        let evaluation = checker.evaluate(&Selection::default(), &Prior::new(), progress)?;
        read_what_no_document_asked_for(&checker)?;

        let mut pinning = Self {
            pins: Vec::new(),
            unpinned: Vec::new(),
            outside_files: recorder.files(),
            evaluation,
            copies: Vec::new(),
        };
        pinning.compare(old, recorder.urls(), old_pins, &checker);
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
}

/// The schemas of documents that are not well-formed, and the files of rules that never fired.
fn read_what_no_document_asked_for(checker: &Checker) -> Result<(), StoreError> {
    let limits = checker.rules().limits();
    for schema in checker.named_schemas()? {
        for uri in checker.outline(&schema).literal_lookups() {
            // Parsing asks for the file's entities. What matters of the outcome is with the recorder.
            let parse = |resolver: &dyn Resolver| {
                let bytes = resolver.read(&uri).ok()?;
                Document::parse(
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
