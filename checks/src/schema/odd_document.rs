//! An ODD that is checked as a document: it must compile, and its examples be as valid as they say.

use corpus_odd::{Example, Validity};
use corpus_relaxng::Validator;
use corpus_xml::{Diagnostic, Document, Limits};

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
        let examples = corpus_odd::examples(document).into_iter();
        let each = examples.flat_map(|example| check_example(example, validator, rules.limits()));
        within_limit(each, rules.limits())
    });
    schemas.record(faults.unwrap_or_default(), document, result);
    true
}

fn check_example(
    example: Example<'_>,
    validator: &mut Validator,
    limits: &Limits,
) -> Vec<Diagnostic> {
    let mut validate = |feasible| -> Vec<Diagnostic> {
        let elements = example.node.child_elements();
        elements
            .flat_map(|element| validator.validate_example(element, limits, feasible))
            .collect()
    };
    let mut faults = validate(example.valid == Validity::Feasible);
    let advice = match (example.valid, faults.is_empty()) {
        (Validity::False, true) => {
            let message = "this example says valid=\"false\", but the grammar accepts it";
            return vec![Diagnostic::warning(
                "relaxng/example-is-valid",
                message,
                example.node.location(),
            )];
        }
        (Validity::False, false) | (_, true) => return Vec::new(),
        (Validity::True, false) if validate(true).is_empty() => {
            "This example only leaves parts out. If that is meant, give its <egXML> valid=\"feasible\"."
        }
        (_, false) => "If this example is not meant to be valid, give its <egXML> valid=\"false\".",
    };
    for fault in &mut faults {
        fault.hint = Some(
            fault
                .hint
                .take()
                .map_or_else(|| advice.to_owned(), |hint| format!("{advice}\n{hint}")),
        );
    }
    faults
}

/// Each example is within the limit on its own, but an ODD may have thousands.
fn within_limit(mut faults: impl Iterator<Item = Diagnostic>, limits: &Limits) -> Vec<Diagnostic> {
    let most = limits.findings_per_file;
    let mut kept: Vec<Diagnostic> = faults.by_ref().take(most).collect();
    kept.extend(faults.next().map(|next| {
        let message = format!(
            "the examples from here on were not checked (limit `findings-per-file` = {most})"
        );
        Diagnostic::error("relaxng/limit", message, next.location)
    }));
    kept
}
