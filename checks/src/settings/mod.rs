//! What `corpus.toml`, `corpus.lock` and the command line say, as far as every family of checks needs it.

mod compiler;
mod files;
mod globs;
mod locator;
mod overrides;
mod selecting;
mod severity;
mod template;
mod tolerance;
mod trial;

use std::sync::Arc;

use corpus_config::{CORPUS_FILE, Collection, ConfigError, CorpusConfig, LOCK_FILE, Lock, Setting};
use corpus_finding::{Family, digest};
use corpus_xml::{Document, Limits};

pub(crate) use self::compiler::Compiler;
pub(crate) use self::files::DEFAULT_CATALOG;
use self::files::SettingsFiles;
pub(crate) use self::globs::Globs;
pub(crate) use self::locator::Locator;
pub use self::locator::{Target, setting_uri, sha256_hex};
use self::overrides::Overrides;
pub(crate) use self::selecting::{Selected, select_values};
pub(crate) use self::template::{TemplatePart, template_parts};
pub(crate) use self::tolerance::Unvalidated;
pub use self::trial::Trial;
use crate::model::{ContentId, FileResult, Snapshot, has_extension};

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

#[derive(Clone)]
pub(crate) struct Settings {
    pub config: CorpusConfig,
    pub options: RuleOptions,
    pub locator: Locator,
    pub collections: Vec<CollectionRules>,
    pub overrides: Overrides,
    /// The files that these settings were read from.
    pub files: Vec<(String, ContentId)>,
    /// A schema that is being tried in place of others.
    pub trial: Option<Trial>,
    /// Equal for settings that give the same results.
    pub digest: u64,
    /// The families that `--only` names.
    only: Option<Vec<Family>>,
}

/// The rules of one collection.
#[derive(Clone)]
pub struct CollectionRules {
    /// Its number in `corpus.toml`, by which each family finds its own rules for it.
    pub(crate) index: usize,
    pub(crate) files: Globs,
    exclude: Globs,
    /// The path of its template from the corpus root.
    pub(crate) template: Option<String>,
    /// The URI of each of its `schemas`, with the line and column that name it.
    pub(crate) schemas: Vec<(String, (u32, u32))>,
    settings: Collection,
}

impl CollectionRules {
    /// The collection as `corpus.toml` gives it.
    pub fn settings(&self) -> &Collection {
        &self.settings
    }

    pub(crate) fn matches(&self, path: &str) -> bool {
        self.files.matches(path) && !self.exclude.matches(path)
    }

    /// A root in the wrong letter case is a mistake in a document, and must not hide it from the check.
    pub(crate) fn admits(&self, root: &str) -> bool {
        let is_it = |name: &Setting| {
            name.rsplit(':')
                .next()
                .is_some_and(|it| it.eq_ignore_ascii_case(root))
        };
        self.settings.roots.is_empty() || self.settings.roots.iter().any(is_it)
    }
}

impl Settings {
    pub fn load(snapshot: &dyn Snapshot, options: RuleOptions) -> Result<Self, ConfigError> {
        let reader = SettingsFiles::new(snapshot, &options.limits);
        let config = match &options.config {
            Some((name, bytes)) => CorpusConfig::parse(name, bytes)?,
            None => CorpusConfig::parse(CORPUS_FILE, &reader.optional(CORPUS_FILE)?)?,
        };
        let lock = Lock::parse(&reader.optional(LOCK_FILE)?)?;
        let locator = Locator::new(&config, lock, reader.catalogs(&config)?, snapshot);
        let files = reader.finish();
        let mut collections = Vec::new();
        for (index, collection) in config.collections.iter().enumerate() {
            collections.push(CollectionRules {
                index,
                schemas: (collection.schemas.iter().flatten())
                    .map(|it| (setting_uri(it), config.text.position(it)))
                    .collect(),
                files: Globs::compile(&collection.files, &config.text)?,
                exclude: Globs::compile(&collection.exclude, &config.text)?,
                template: (collection.template.as_ref())
                    .and_then(|written| corpus_xml::uri::to_path(&setting_uri(written))),
                settings: collection.clone(),
            });
        }
        let digest = digest((
            &options.build,
            config.text.as_str(),
            &files,
            &locator.urls,
            &options.only,
            &options.schemas,
            format!("{:?}", options.limits),
        ));
        let named = options
            .only
            .iter()
            .filter_map(|name| Family::from_name(name));
        let only = (!options.only.is_empty()).then(|| named.collect());
        Ok(Self {
            overrides: Overrides::compile(&config)?,
            config,
            options,
            locator,
            collections,
            files,
            trial: None,
            digest,
            only,
        })
    }

    pub fn limits(&self) -> &Limits {
        &self.options.limits
    }

    /// The first collection that matches `path`, whatever `roots` it has.
    pub fn collection_of(&self, path: &str) -> Option<&CollectionRules> {
        if self.template_owner(path).is_some() {
            return None;
        }
        self.collections
            .iter()
            .find(|collection| collection.matches(path))
    }

    /// The collection of the file at `path`. `root` gives the local name of its root element, and is
    /// asked only if that matters. A file whose root is unknown belongs to the first that matches.
    pub fn collection_with_root<T: AsRef<str>>(
        &self,
        path: &str,
        root: impl FnOnce() -> Option<T>,
    ) -> Option<&CollectionRules> {
        let first = self.collection_of(path)?;
        let Some(root) = (!first.settings.roots.is_empty()).then(root).flatten() else {
            return Some(first);
        };
        let mut others = self.collections[first.index..].iter();
        others.find(|it| it.admits(root.as_ref()) && it.matches(path))
    }

    /// The collection of `document`, which lies at `path`.
    pub fn collection_of_document(
        &self,
        path: &str,
        document: &Document,
    ) -> Option<&CollectionRules> {
        self.collection_with_root(path, || document.root_element().map(|it| it.local_name()))
    }

    /// The collection in which a file was checked.
    pub fn collection_of_result(&self, result: &FileResult) -> Option<&CollectionRules> {
        let name = result.document.as_ref()?.collection.as_ref()?;
        self.collections
            .iter()
            .find(|it| *it.settings.name == *name)
    }

    /// Whether the rules say that the file at `path` is no document.
    pub fn is_left_out(&self, path: &str) -> bool {
        self.template_owner(path).is_some()
            || self.collections.iter().any(|it| it.exclude.matches(path))
    }

    /// The first collection whose template is at `path`.
    pub fn template_owner(&self, path: &str) -> Option<&CollectionRules> {
        let mut all = self.collections.iter();
        all.find(|collection| collection.template.as_deref() == Some(path))
    }

    /// Whether the file at `path` is a document, or will be one if its content says so.
    pub fn may_be_document(&self, path: &str) -> bool {
        if self.collections.is_empty() {
            has_extension(path, "xml")
        } else {
            self.collection_of(path).is_some()
        }
    }

    /// Whether the checks of `family` are wanted.
    pub fn runs(&self, family: Family) -> bool {
        family.always_runs() || self.only.as_ref().is_none_or(|only| only.contains(&family))
    }
}
