//! An ODD that is checked as a document: it must compile, and its examples be as valid as they say.

use corpus_odd::Validity;
use corpus_xml::{Diagnostic, Document};

use super::Schemas;
use crate::file_result::{FileResult, SchemaUse};

/// Gives whether `document` is an ODD.
pub(super) fn check(document: &Document, schemas: &Schemas, result: &mut FileResult) -> bool {
    if !document
        .names()
        .iter()
        .any(|name| name.local() == "schemaSpec")
        || !corpus_odd::is_odd(document)
    {
        return false;
    }
    let rules = &schemas.sources.rules;
    let schema = schemas.get(&SchemaUse {
        uri: document.uri().into(),
        grammar: true,
        rules: true,
        phase: None,
        loaded: false,
    });
    result.inputs.extend(schema.inputs.iter().cloned());
    result.findings.extend(schema.problems.iter().cloned());
    let faults = schema.with_validator(|validator| {
        let mut faults = Vec::new();
        for example in corpus_odd::examples(document) {
            let feasible = matches!(example.valid, Validity::Feasible);
            let elements = example.node.child_elements();
            let found: Vec<_> = elements
                .flat_map(|element| validator.validate_example(element, rules.limits(), feasible))
                .collect();
            match example.valid {
                Validity::False if found.is_empty() => {
                    let message = "this example says valid=\"false\", but the grammar accepts it";
                    faults.push(Diagnostic::warning(
                        "relaxng/example-is-valid",
                        message,
                        example.node.location(),
                    ));
                }
                Validity::False => {}
                _ => faults.extend(found),
            }
        }
        faults
    });
    schemas.record(faults.unwrap_or_default(), document, result);
    true
}
