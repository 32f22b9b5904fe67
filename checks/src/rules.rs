//! The rules of a corpus, compiled from `corpus.toml`.

use std::sync::{Arc, Mutex, PoisonError};

use corpus_config::{
    CORPUS_FILE, Collection, ConfigError, CorpusConfig, LOCK_FILE, Level, Lock, Pin, Setting,
};
use corpus_xml::{Catalog, Limits, ResolveError, Resolver, ns, uri};
use corpus_xpath::{Expression, StaticContext};
use regex::Regex;

use crate::finding::{Finding, Severity, digest};
use crate::globs::Globs;
use crate::identity::IdentityRules;
use crate::impact::Trial;
use crate::locator::{Locator, Target, setting_uri};
use crate::pointer::{KeySpace, PointerRule};
use crate::snapshot::{Content, ContentId, ReadError, Snapshot};
use crate::workflow::Workflow;

/// Used without being named, if it is an OASIS catalog.
pub(crate) const DEFAULT_CATALOG: &str = "catalog.xml";

/// What the caller adds to, or puts in place of, the snapshot's own rules.
#[derive(Debug, Clone, Default)]
pub struct RuleOptions {
    /// The name and bytes of a file to use as `corpus.toml`.
    pub config: Option<(String, Arc<[u8]>)>,
    /// The families to check. Empty means all. `xml` and `schema` always run.
    pub only: Vec<String>,
    /// URIs of schemas that replace the documents' own.
    pub schemas: Vec<String>,
    /// Bounds on the work for one file.
    pub limits: Limits,
    /// Tells builds of the product apart, so that none uses another's cached results.
    pub build: String,
}

/// Everything that decides a verdict, apart from the files and schemas themselves.
pub struct Rules {
    pub(crate) config: CorpusConfig,
    pub(crate) options: RuleOptions,
    pub(crate) locator: Locator,
    pub(crate) collections: Vec<CollectionRules>,
    pub(crate) workflows: Vec<Workflow>,
    pub(crate) key_spaces: Vec<KeySpace>,
    /// The files that these rules were read from.
    pub(crate) files: Vec<(String, ContentId)>,
    /// A schema that is being tried in place of others.
    pub(crate) trial: Option<Trial>,
    pub(crate) digest: u64,
}

/// The rules of one collection.
pub struct CollectionRules {
    pub(crate) files: Globs,
    exclude: Globs,
    pub(crate) settings: Collection,
    pub(crate) workflow: Option<usize>,
    pub(crate) identity: IdentityRules,
    pub(crate) pointers: Vec<PointerRule>,
}

impl CollectionRules {
    /// The collection as `corpus.toml` gives it.
    pub fn settings(&self) -> &Collection {
        &self.settings
    }
}

impl Rules {
    /// Reads and compiles the rules that `snapshot` holds.
    pub fn load(snapshot: &dyn Snapshot, options: RuleOptions) -> Result<Self, ConfigError> {
        let reader = RuleFiles {
            snapshot,
            limits: &options.limits,
            read: Mutex::default(),
        };
        let config = match &options.config {
            Some((name, bytes)) => CorpusConfig::parse(name, bytes)?,
            None => CorpusConfig::parse(CORPUS_FILE, &reader.optional(CORPUS_FILE)?)?,
        };
        let lock = Lock::parse(&reader.optional(LOCK_FILE)?)?;
        let locator = Locator::new(&config, lock, reader.catalogs(&config)?);
        let files = reader
            .read
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);

        let compiler = Compiler::new(&config, &options.limits);
        let workflows = config
            .workflows
            .iter()
            .map(|(name, workflow)| Workflow::compile(name, workflow, &compiler));
        let workflows = workflows.collect::<Result<Vec<_>, _>>()?;
        let mut key_spaces = Vec::new();
        let mut collections = Vec::new();
        for collection in &config.collections {
            let pointers = collection
                .pointer
                .iter()
                .map(|rule| PointerRule::compile(rule, &mut key_spaces, &compiler));
            let workflow = collection.workflow.as_deref();
            collections.push(CollectionRules {
                files: compiler.globs(&collection.files)?,
                exclude: compiler.globs(&collection.exclude)?,
                settings: collection.clone(),
                workflow: workflows
                    .iter()
                    .position(|candidate| Some(&candidate.name) == workflow),
                identity: IdentityRules::compile(collection, &compiler)?,
                pointers: pointers.collect::<Result<_, _>>()?,
            });
        }
        let limits = format!("{:?}", options.limits);
        let digest = digest((
            &options.build,
            config.text.as_str(),
            &files,
            &options.only,
            &options.schemas,
            limits,
        ));
        Ok(Self {
            config,
            options,
            locator,
            collections,
            workflows,
            key_spaces,
            files,
            trial: None,
            digest,
        })
    }

    /// Equal for rules that give the same results.
    pub fn digest(&self) -> u64 {
        self.digest
    }

    /// `corpus.toml` as it was read.
    pub fn config(&self) -> &CorpusConfig {
        &self.config
    }

    /// The limits in force.
    pub fn limits(&self) -> &Limits {
        &self.options.limits
    }

    /// Where the bytes of a URI are.
    pub fn locate(&self, uri: &str) -> Target {
        self.locator.locate(uri)
    }

    /// What `corpus.lock` records, in no particular order.
    pub fn pins(&self) -> impl Iterator<Item = &Pin> {
        self.locator.pins.values()
    }

    /// The first collection that matches `path`.
    pub fn collection_of(&self, path: &str) -> Option<&CollectionRules> {
        self.collections
            .iter()
            .find(|collection| collection.files.matches(path) && !collection.exclude.matches(path))
    }

    /// The workflow of the document at `path`.
    pub fn workflow_of(&self, path: &str) -> Option<&Workflow> {
        self.workflows.get(self.collection_of(path)?.workflow?)
    }

    /// Whether the checks of `family` are wanted.
    pub(crate) fn runs(&self, family: &str) -> bool {
        let only = &self.options.only;
        only.is_empty()
            || matches!(family, "xml" | "schema")
            || only.iter().any(|wanted| wanted == family)
    }

    /// Whether some rule resolves pointers as URIs, so that any file may be a target.
    pub(crate) fn resolves_uris(&self) -> bool {
        let mut pointers = self
            .collections
            .iter()
            .flat_map(|collection| &collection.pointers);
        self.runs("pointer") && pointers.any(PointerRule::resolves_uris)
    }

    /// Whether a document's verdict can depend on the facts of other documents.
    pub fn spans_files(&self) -> bool {
        self.collections.iter().any(|collection| {
            (self.runs("identity") && collection.identity.spans_files())
                || (self.runs("pointer") && !collection.pointers.is_empty())
        })
    }

    /// Applies `--only` and `[severity]`. A code's entry wins over its family's.
    pub(crate) fn weigh(&self, mut finding: Finding) -> Option<Finding> {
        let level = |key: &str| {
            self.config
                .severity
                .iter()
                .find(|(name, _)| name.as_str() == key)
        };
        if !self.runs(finding.family()) && !finding.code().stops_check() {
            return None;
        }
        finding.severity = match level(&finding.code).or_else(|| level(finding.family())) {
            None => finding.severity,
            Some((_, Level::Error)) => Severity::Error,
            Some((_, Level::Warning)) => Severity::Warning,
            Some((_, Level::Info)) => Severity::Info,
            Some((_, Level::Off)) => return None,
        };
        Some(finding)
    }
}

/// Compiles the expressions of `corpus.toml`, with errors at their lines.
pub(crate) struct Compiler<'a> {
    config: &'a CorpusConfig,
    context: StaticContext,
}

impl<'a> Compiler<'a> {
    fn new(config: &'a CorpusConfig, limits: &Limits) -> Self {
        let mut context = StaticContext::default()
            .with_limits(limits)
            .with_namespace("tei", ns::TEI);
        for (prefix, namespace) in &config.namespaces {
            context = context.with_namespace(prefix, namespace);
        }
        Self { config, context }
    }

    pub fn error(&self, setting: &Setting, message: String) -> ConfigError {
        self.config.text.error(setting, message)
    }

    /// Compiles `source`, which is all or part of `setting`.
    pub fn xpath(&self, setting: &Setting, source: &str) -> Result<Expression, ConfigError> {
        Expression::compile(source, &self.context).map_err(|error| {
            self.error(
                setting,
                format!("the XPath `{source:.200}` does not compile: {error}"),
            )
        })
    }

    pub fn regex(&self, setting: &Setting) -> Result<Regex, ConfigError> {
        Regex::new(setting).map_err(|error| {
            let explanation = error.to_string();
            let cause = explanation
                .lines()
                .last()
                .unwrap_or_default()
                .trim_start_matches("error: ");
            self.error(
                setting,
                format!("`{setting}` is not a regular expression: {cause}"),
            )
        })
    }

    pub fn globs(&self, patterns: &[Setting]) -> Result<Globs, ConfigError> {
        Globs::compile(patterns, &self.config.text)
    }
}

/// Reads the files that the rules consist of, and remembers which they were.
struct RuleFiles<'a> {
    snapshot: &'a dyn Snapshot,
    limits: &'a Limits,
    read: Mutex<Vec<(String, ContentId)>>,
}

impl RuleFiles<'_> {
    fn content(&self, path: &str) -> Result<Content, ReadError> {
        let content = self.snapshot.read(path, self.limits.file_size)?;
        self.read
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push((path.to_owned(), content.id()));
        Ok(content)
    }

    /// An absent file counts as an empty one.
    fn optional(&self, path: &str) -> Result<Arc<[u8]>, ConfigError> {
        match self.content(path) {
            Ok(content) => Ok(content.bytes),
            Err(ReadError::NotFound) => Ok(Arc::default()),
            Err(error) => Err(ConfigError {
                file: path.to_owned(),
                line: 1,
                column: 1,
                message: format!("cannot be read: {error}"),
            }),
        }
    }

    fn catalogs(&self, config: &CorpusConfig) -> Result<Vec<Catalog>, ConfigError> {
        let load = |path: &str| Catalog::load(&setting_uri(path), self, self.limits);
        if config.catalogs.is_empty() {
            let content = self.snapshot.read(DEFAULT_CATALOG, self.limits.file_size);
            let root = content
                .ok()
                .and_then(|content| corpus_xml::read_prolog(&content.bytes, "").root);
            let is_catalog = root
                .is_some_and(|(namespace, _)| namespace.starts_with("urn:oasis:names:tc:entity"));
            let refuse = |fault: corpus_xml::Diagnostic| ConfigError {
                file: DEFAULT_CATALOG.to_owned(),
                line: fault.location.line,
                column: fault.location.column,
                message: fault.message,
            };
            return is_catalog
                .then(|| load(DEFAULT_CATALOG).map_err(refuse))
                .into_iter()
                .collect();
        }
        let each = config.catalogs.iter().map(|path| {
            load(path).map_err(|fault| {
                let message = format!(
                    "the catalog {path} does not load: line {}: {}",
                    fault.location.line, fault.message
                );
                config.text.error(path, message)
            })
        });
        each.collect()
    }
}

impl Resolver for RuleFiles<'_> {
    fn read(&self, reference: &str) -> Result<Arc<[u8]>, ResolveError> {
        let path = uri::to_path(reference).ok_or(ReadError::Outside)?;
        Ok(self.content(&path)?.bytes)
    }
}
