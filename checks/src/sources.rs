//! Gives the bytes behind URIs, and records what was read.

mod doctypes;
mod listing;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use corpus_config::Pin;
use corpus_finding::{Finding, digest};
use corpus_xml::dtd::DtdCache;
use corpus_xml::{
    Document, HalfTags, ParseOptions, Recovered, ResolveError, Resolver, SharedIncludes, uri,
};

use self::doctypes::DocumentRecorder;
use crate::model::{Content, Input, InputState, Purpose, ReadError, Snapshot, lock};
use crate::settings::{Settings, Target, sha256_hex};

/// Access to what is not in the snapshot.
pub trait Outside: Send + Sync {
    /// Reads a path that is absolute, or that leaves the repository from the corpus root.
    fn file(&self, path: &str, max_size: usize) -> Result<Content, ReadError>;

    /// Reads a URL.
    fn url(&self, url: &str, max_size: usize) -> Result<Content, ReadError>;
}

/// A server's view: there is nothing but the snapshot.
pub struct Sealed;

impl Outside for Sealed {
    fn file(&self, _path: &str, _max_size: usize) -> Result<Content, ReadError> {
        Err(ReadError::Outside)
    }

    fn url(&self, _url: &str, _max_size: usize) -> Result<Content, ReadError> {
        Err(ReadError::Failed(
            "the server does not download files; run `corpus schema pin` in a clone and push the result"
                .to_owned(),
        ))
    }
}

/// Everything that checks of one snapshot may read.
pub(crate) struct Sources {
    pub settings: Arc<Settings>,
    pub documents: Arc<dyn Snapshot>,
    /// The snapshot whose schemas are used, when old documents are judged by newer rules.
    newer_rules: Option<Arc<dyn Snapshot>>,
    pub outside: Arc<dyn Outside>,
    states: Mutex<HashMap<(Purpose, Arc<str>), InputState>>,
    /// The DTDs that were read as schemas, and those that were read as parts of documents.
    schema_dtds: DtdCache,
    part_dtds: DtdCache,
    includes: SharedIncludes,
}

impl Sources {
    pub fn new(
        settings: Arc<Settings>,
        documents: Arc<dyn Snapshot>,
        newer_rules: Option<Arc<dyn Snapshot>>,
        outside: Arc<dyn Outside>,
    ) -> Self {
        Self {
            settings,
            documents,
            newer_rules,
            outside,
            states: Mutex::default(),
            schema_dtds: DtdCache::default(),
            part_dtds: DtdCache::default(),
            includes: SharedIncludes::default(),
        }
    }

    /// Reads `uri`, and gives the record of that beside the outcome.
    fn read(&self, purpose: Purpose, uri: &str) -> (Result<Content, ReadError>, Input) {
        let outcome = self.fetch(purpose, uri);
        let state = match &outcome {
            Ok(content) => InputState::Found(content.id()),
            Err(error) => InputState::Refused(digest(error.to_string())),
        };
        let input = Input {
            purpose,
            uri: uri.into(),
            state,
        };
        let mut states = lock(&self.states);
        let known = states.entry((purpose, input.uri.clone())).or_insert(state);
        // A commit can name a file whose bytes are missing. No result may claim to have read it.
        if outcome.is_err() {
            *known = state;
        }
        (outcome, input)
    }

    /// What reading `uri` gives here.
    pub fn input(&self, purpose: Purpose, uri: &str) -> Input {
        let key = (purpose, Arc::from(uri));
        let states = lock(&self.states);
        if let Some(((_, uri), &state)) = states.get_key_value(&key) {
            return Input {
                purpose,
                uri: uri.clone(),
                state,
            };
        }
        drop(states);
        let known = match self.settings.locator.locate(uri) {
            Target::Path(path) => self
                .snapshots(purpose)
                .next()
                .and_then(|snapshot| snapshot.id(&path)),
            _ => None,
        };
        let Some(id) = known else {
            return self.read(purpose, uri).1;
        };
        let mut states = lock(&self.states);
        Input {
            purpose,
            uri: key.1.clone(),
            state: *states.entry(key).or_insert(InputState::Found(id)),
        }
    }

    /// Runs `work` with a resolver, and gives what was read beside its outcome.
    pub fn with_resolver<T>(
        &self,
        purpose: Purpose,
        work: impl FnOnce(&dyn Resolver) -> T,
    ) -> (T, Vec<Input>) {
        let recorder = Recorder::new(self, purpose);
        (work(&recorder), recorder.into_inputs())
    }

    /// As [`Self::with_resolver`], to parse `bytes` as the file at `path`.
    pub fn with_resolver_for<T>(
        &self,
        path: &str,
        bytes: &[u8],
        work: impl FnOnce(&dyn Resolver) -> T,
    ) -> (T, Vec<Input>) {
        let recorder = DocumentRecorder::new(self, path, bytes);
        (work(&recorder), recorder.into_inputs())
    }

    /// As [`Self::parse`], but it reads on after a fault.
    pub fn recover(
        &self,
        path: &str,
        bytes: &[u8],
        xinclude: bool,
        half_tags: HalfTags,
    ) -> (Recovered, Vec<Input>) {
        self.with_resolver_for(path, bytes, |resolver| {
            let options = ParseOptions {
                resolver,
                limits: self.settings.limits(),
                xinclude,
            };
            Document::recover(bytes, &uri::from_path(path), &options, half_tags)
        })
    }

    /// Parses `bytes` as the file at `path`, with its entities and inclusions.
    pub fn parse(&self, path: &str, bytes: &[u8]) -> (Result<Document, Finding>, Vec<Input>) {
        self.with_resolver_for(path, bytes, |resolver| {
            let options = ParseOptions {
                resolver,
                limits: self.settings.limits(),
                xinclude: self.settings.config.xinclude.unwrap_or(true),
            };
            Document::parse(bytes, &uri::from_path(path), &options).map_err(|fault| *fault)
        })
    }

    /// The local name of the root element of the file at `path`. Only its beginning is parsed.
    pub fn root_of(&self, path: &str) -> Option<String> {
        let content = self.documents.read(path, self.settings.limits().file_size);
        let prolog = corpus_xml::read_prolog(&content.ok()?.bytes, &uri::from_path(path));
        prolog.root.map(|(_, name)| name)
    }

    /// The collection of the file at `path`, which is read if its root element matters.
    pub fn collection_of(&self, path: &str) -> Option<&crate::settings::CollectionRules> {
        self.settings
            .collection_with_root(path, || self.root_of(path))
    }

    /// As [`Settings::may_be_document`], but it also heeds `roots`.
    pub fn may_be_document(&self, path: &str) -> bool {
        self.settings.may_be_document(path)
            && (self.settings.collections.is_empty() || self.collection_of(path).is_some())
    }

    /// Whether a recorded input would read the same here.
    pub fn is_current(&self, input: &Input) -> bool {
        self.input(input.purpose, &input.uri).state == input.state
    }

    /// All that was read so far.
    pub fn inputs(&self) -> Vec<Input> {
        let states = lock(&self.states);
        let each = states.iter().map(|((purpose, uri), state)| Input {
            purpose: *purpose,
            uri: uri.clone(),
            state: *state,
        });
        each.collect()
    }

    /// Forgets that the file at `path` was read, because it has changed. Tells whether that is
    /// enough, which it is not if a schema or `doc()` has read it.
    pub fn forget_part(&self, path: &str) -> bool {
        let mut states = lock(&self.states);
        let locator = &self.settings.locator;
        let is_it = |target: Target| match target {
            Target::Path(file) | Target::Pinned(Pin { path: file, .. }) => file == path,
            _ => false,
        };
        let read = states.extract_if(|(_, uri), _| match locator.locate(uri) {
            Target::Remote(url) => locator.beside_listed_schema(&url).any(is_it),
            local => is_it(local),
        });
        let purposes: Vec<Purpose> = read.map(|((purpose, _), _)| purpose).collect();
        drop(states);
        if !purposes.is_empty() {
            self.schema_dtds.clear();
            self.part_dtds.clear();
        }
        purposes.iter().all(|purpose| *purpose == Purpose::Part)
    }

    /// The snapshots to look in, in order.
    fn snapshots(&self, purpose: Purpose) -> impl Iterator<Item = &Arc<dyn Snapshot>> {
        let (own, newer) = (Some(&self.documents), self.newer_rules.as_ref());
        let order = match purpose {
            // An old document may name a schema that has moved since.
            Purpose::Schema => [newer, own],
            // A new rule may come with the file that it reads.
            Purpose::Lookup => [own, newer],
            Purpose::Part => [own, None],
        };
        order.into_iter().flatten()
    }

    fn fetch(&self, purpose: Purpose, uri: &str) -> Result<Content, ReadError> {
        if let Some(listing) = self.fetch_listing(uri) {
            return listing;
        }
        match self.settings.locator.locate(uri) {
            Target::Remote(url) => {
                let locator = &self.settings.locator;
                let read = |target| self.fetch_local(purpose, target).ok();
                let copy = match purpose {
                    Purpose::Schema => locator.beside_listed_schema(&url).find_map(read),
                    _ => locator.beside_listed_file(&url).find_map(read),
                };
                match (copy, purpose) {
                    (Some(content), _) => Ok(content),
                    (None, Purpose::Part) => Err(ReadError::Failed(
                        "included files and entities are never downloaded; name a local copy under [urls] in corpus.toml".to_owned(),
                    )),
                    (None, _) => self.outside.url(&url, self.settings.limits().file_size),
                }
            }
            local => self.fetch_local(purpose, local),
        }
    }

    fn fetch_local(&self, purpose: Purpose, target: Target) -> Result<Content, ReadError> {
        let max_size = self.settings.limits().file_size;
        match target {
            Target::Pinned(pin) => self.fetch_pinned(&pin),
            Target::HostPath(path) if purpose != Purpose::Part => {
                self.outside.file(&path, max_size)
            }
            Target::HostPath(_) | Target::Remote(_) => Err(ReadError::Outside),
            Target::Path(path) => match (self.fetch_path(purpose, &path), purpose) {
                (Err(ReadError::Outside), Purpose::Schema | Purpose::Lookup) => {
                    self.outside.file(&path, max_size)
                }
                // An editor's `file:///home/…` has the same form as a path from the corpus root.
                (Err(ReadError::NotFound), Purpose::Schema) => self
                    .outside
                    .file(&format!("/{path}"), max_size)
                    .map_err(|_| ReadError::NotFound),
                (outcome, _) => outcome,
            },
        }
    }

    fn fetch_path(&self, purpose: Purpose, path: &str) -> Result<Content, ReadError> {
        let mut outcomes = self
            .snapshots(purpose)
            .map(|snapshot| snapshot.read(path, self.settings.limits().file_size));
        outcomes
            .find(|outcome| !matches!(outcome, Err(ReadError::NotFound)))
            .unwrap_or(Err(ReadError::NotFound))
    }

    fn fetch_pinned(&self, pin: &Pin) -> Result<Content, ReadError> {
        let refuse = |fault: &str| {
            ReadError::Failed(format!(
                "its pinned copy {} {fault}; restore it or run `corpus schema update`",
                pin.path
            ))
        };
        match self.fetch_path(Purpose::Schema, &pin.path) {
            Ok(content) if sha256_hex(&content.bytes).eq_ignore_ascii_case(&pin.sha256) => {
                Ok(content)
            }
            Ok(_) => Err(refuse("does not have the SHA-256 that corpus.lock records")),
            Err(ReadError::NotFound) => Err(refuse("is missing")),
            Err(other) => Err(other),
        }
    }
}

/// A resolver that notes each thing that it is asked for.
pub(crate) struct Recorder<'a> {
    sources: &'a Sources,
    purpose: Purpose,
    inputs: Mutex<Vec<Input>>,
}

impl<'a> Recorder<'a> {
    pub fn new(sources: &'a Sources, purpose: Purpose) -> Self {
        Self {
            sources,
            purpose,
            inputs: Mutex::default(),
        }
    }

    fn read_for(&self, purpose: Purpose, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        let (outcome, input) = self.sources.read(purpose, uri);
        self.note(input);
        Ok(outcome?.bytes)
    }

    fn note(&self, input: Input) {
        let mut inputs = lock(&self.inputs);
        inputs.push(input);
    }

    pub fn into_inputs(self) -> Vec<Input> {
        std::mem::take(&mut lock(&self.inputs))
    }
}

impl Resolver for Recorder<'_> {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        self.read_for(self.purpose, uri)
    }

    fn by_public_id(&self, public_id: &str) -> Option<String> {
        self.sources.by_public_id(public_id)
    }
}

/// Serves `doc()`. Schematron tells afterwards which document needed what.
impl Resolver for Sources {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        Ok(Sources::read(self, Purpose::Lookup, uri).0?.bytes)
    }

    fn list(&self, uri: &str) -> Result<Vec<String>, ResolveError> {
        Ok(listing::members(&Resolver::read(self, uri)?))
    }

    fn by_public_id(&self, public_id: &str) -> Option<String> {
        self.settings.locator.by_public_id(public_id)
    }
}
