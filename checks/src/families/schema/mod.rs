//! Finds, loads and applies a document's schemas.

mod applying;
mod cache;
mod choice;
mod compiled;
mod dtd;
mod expectations;
mod grammar;
mod inspection;
mod language;
mod loading;
mod named;
mod odd_document;
mod origin;
mod outline;
pub(crate) mod problems;
mod reading;
mod relaxng;
pub(crate) mod stamp;
mod switching;
mod xsd;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use corpus_schematron::DocumentPool;

pub(crate) use self::applying::apply;
pub use self::cache::SchemaCache;
use self::choice::Chosen;
pub use self::compiled::{CompiledSchema, SchemaReader};
use self::dtd::Doctypes;
pub(crate) use self::expectations::Grammars;
pub use self::loading::CompileOptions;
use self::loading::{LoadedSchema, SchemaSet};
pub use self::outline::SchemaOutline;
pub use self::reading::{GrammarUser, SchemaReading};
use crate::model::{SchemaUse, lock};
use crate::sources::Sources;

/// The schemas of one snapshot, each loaded when the first document needs it.
pub(crate) struct Schemas {
    sources: Arc<Sources>,
    pub cache: Arc<SchemaCache>,
    loaded: Mutex<HashMap<SchemaSet, Arc<OnceLock<Arc<LoadedSchema>>>>>,
    doctypes: Doctypes,
    /// What `doc()` has read. House rules and queries share it.
    pub pool: DocumentPool,
    now: i64,
}

impl Schemas {
    pub fn new(sources: Arc<Sources>, cache: Arc<SchemaCache>, now: i64) -> Self {
        let pool = DocumentPool::new(sources.clone(), sources.settings.limits().clone(), now);
        Self {
            sources,
            cache,
            loaded: Mutex::default(),
            doctypes: Doctypes::default(),
            pool,
            now,
        }
    }

    /// What `work` makes of the Schematron rules of a schema that a document has `used`.
    pub fn with_rules<T>(
        &self,
        used: &SchemaUse,
        work: impl FnOnce(&corpus_schematron::Schema) -> Option<T>,
    ) -> Option<T> {
        let mut wanted = used.clone();
        wanted.loaded = false;
        work(self.get(&wanted).rules.as_ref()?)
    }

    fn get(&self, wanted: &SchemaUse) -> Arc<LoadedSchema> {
        self.get_set(&SchemaSet::of(wanted.clone()))
    }

    fn get_chosen(&self, chosen: &Chosen) -> Arc<LoadedSchema> {
        match &chosen.doctype {
            Some(doctype) => Arc::new(self.doctypes.load(
                doctype,
                !chosen.only_warns,
                &self.sources,
            )),
            None => self.get_set(&chosen.set),
        }
    }

    fn get_set(&self, wanted: &SchemaSet) -> Arc<LoadedSchema> {
        let slot = lock(&self.loaded)
            .entry(wanted.clone())
            .or_default()
            .clone();
        slot.get_or_init(|| self.cache.get_or_load(wanted, &self.sources))
            .clone()
    }
}
