//! Shows people a fault once, however many documents include its file.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

/// In a listing of errors, keeps each fault only for the first document that has it. Each entry
/// gets the number of those documents as `documents`.
pub(super) fn merge_repeats(listing: &mut Value) {
    let Value::Array(entries) = listing["entries"].take() else {
        return;
    };
    let mut documents: HashMap<&Value, HashSet<&Value>> = HashMap::new();
    let mut first_document = HashMap::new();
    for entry in &entries {
        let (fault, document) = (&entry["fault"], &entry["document"]);
        documents.entry(fault).or_default().insert(document);
        first_document.entry(fault).or_insert(document);
    }
    let mut kept = Vec::new();
    for entry in &entries {
        if *first_document[&entry["fault"]] == entry["document"] {
            let mut merged = entry.clone();
            merged["documents"] = documents[&entry["fault"]].len().into();
            kept.push(merged);
        }
    }
    listing["total"] = kept.len().into();
    listing["entries"] = kept.into();
}
