//! An ODD that is checked as a document: it must compile, and its examples be as valid as they say.

use corpus_finding::{Code, Finding};
use corpus_odd::{Example, Validity};
use corpus_xml::{Document, Limits};

use super::Schemas;
use super::choice::whole;
use super::grammar::Grammar;
use crate::model::{Extent, FileResult, bounded};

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
    let settings = &*schemas.sources.settings;
    let schema = schemas.get(&whole(document.uri()));
    result.inputs.extend(schema.inputs.iter().cloned());
    result.skip(Extent::Part, schema.problems.iter().cloned());
    if let Some(grammar) = &schema.grammar {
        let (examples, limits) = (
            corpus_odd::examples(document).into_iter(),
            settings.limits(),
        );
        let each = examples.flat_map(|example| check_example(example, &**grammar, limits));
        let located = each.map(|finding| settings.locator.about(document, finding));
        // Each example is within the limit on its own, but an ODD may have thousands.
        result.add(bounded(
            Code::RelaxNgLimit,
            located,
            limits.findings_per_file,
        ));
    }
    true
}

fn check_example(example: Example<'_>, grammar: &dyn Grammar, limits: &Limits) -> Vec<Finding> {
    let validate = |feasible| -> Vec<Finding> {
        let elements = example.node.child_elements();
        elements
            .flat_map(|element| grammar.validate_example(element, limits, feasible))
            .collect()
    };
    let mut faults = validate(example.valid == Validity::Feasible);
    let advice = match (example.valid, faults.is_empty()) {
        (Validity::False, true) => {
            let message = "this example says valid=\"false\", but the grammar accepts it";
            let valid = example
                .node
                .attribute_node("", "valid")
                .unwrap_or(example.node);
            return vec![
                example
                    .node
                    .finding(Code::ExampleIsValid, message)
                    .with_range(valid.value_range()),
            ];
        }
        (Validity::False, false) | (_, true) => return Vec::new(),
        (Validity::True, false) if validate(true).is_empty() => {
            "This example only leaves parts out. If that is intended, give its <egXML> valid=\"feasible\"."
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
