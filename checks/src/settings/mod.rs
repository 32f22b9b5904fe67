//! What `corpus.toml`, `corpus.lock` and the command line say, as far as every family of checks needs it.

mod compiler;
mod files;
mod globs;
mod locator;
mod overrides;
mod selecting;
mod severity;
mod template;
mod trial;

use std::sync::Arc;

use corpus_config::{CORPUS_FILE, Collection, ConfigError, CorpusConfig, LOCK_FILE, Lock};
use corpus_finding::{Family, digest};
use corpus_xml::Limits;

pub(crate) use self::compiler::Compiler;
pub(crate) use self::files::DEFAULT_CATALOG;
use self::files::SettingsFiles;
pub(crate) use self::globs::Globs;
pub(crate) use self::locator::Locator;
pub use self::locator::{Target, setting_uri, sha256_hex};
use self::overrides::Overrides;
pub(crate) use self::selecting::{Selected, select_values};
pub(crate) use self::template::{TemplatePart, template_parts};
pub use self::trial::Trial;
use crate::model::{ContentId, Snapshot, has_extension};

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
    settings: Collection,
}

impl CollectionRules {
    /// The collection as `corpus.toml` gives it.
    pub fn settings(&self) -> &Collection {
        &self.settings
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

    /// The first collection that matches `path`.
    pub fn collection_of(&self, path: &str) -> Option<&CollectionRules> {
        if self.template_owner(path).is_some() {
            return None;
        }
        self.collections
            .iter()
            .find(|collection| collection.files.matches(path) && !collection.exclude.matches(path))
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
