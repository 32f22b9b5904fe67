//! Keeps compiled schemas while all that they were made from is unchanged.

use std::sync::{Arc, Mutex};

use super::loading::{LoadedSchema, SchemaSet};
use crate::model::lock;
use crate::sources::Sources;

/// Compiled schemas, kept from one snapshot to the next.
#[derive(Default)]
pub struct SchemaCache {
    /// The most recently compiled last, each with the digest of the rules that it was made under.
    entries: Mutex<Vec<(u64, SchemaSet, Arc<LoadedSchema>)>>,
}

impl SchemaCache {
    const CAPACITY: usize = 16;

    pub(super) fn get_or_load(&self, wanted: &SchemaSet, sources: &Sources) -> Arc<LoadedSchema> {
        let digest = sources.settings.digest;
        let entries = || lock(&self.entries);
        let candidates: Vec<Arc<LoadedSchema>> = entries()
            .iter()
            .filter(|entry| entry.0 == digest && entry.1 == *wanted)
            .map(|entry| entry.2.clone())
            .collect();
        if let Some(current) = candidates
            .into_iter()
            .find(|schema| schema.inputs.iter().all(|input| sources.is_current(input)))
        {
            return current;
        }
        let loaded = Arc::new(LoadedSchema::load(wanted, sources));
        let mut entries = entries();
        if entries.len() == Self::CAPACITY {
            entries.remove(0);
        }
        entries.push((digest, wanted.clone(), loaded.clone()));
        loaded
    }
}
