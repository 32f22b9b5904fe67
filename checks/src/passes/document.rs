//! One parse of a file gives its findings and its facts.

use corpus_finding::{Code, Family, Finding};
use corpus_xml::{Document, NamedSchema, Naming, NodeId, SchemaKind, ns};

use super::{Checker, Depth, malformed};
use crate::families::{pointer, schema, text, workflow};
use crate::model::{DOCUMENT_ROOTS, DocumentResult, Extent, FileResult, Omitted, comparable};
use crate::settings::{CollectionRules, Settings};

const LONGEST_TITLE: usize = 200;

/// What is known of a document that has not been read.
pub(super) fn blank(collection: Option<&CollectionRules>) -> DocumentResult {
    DocumentResult {
        collection: collection.map(|collection| collection.settings().name.to_string()),
        ..DocumentResult::default()
    }
}

pub(super) fn examine(checker: &Checker, bytes: &[u8], depth: Depth, result: &mut FileResult) {
    let rules = checker.rules();
    let settings = &*rules.settings;
    let (parsed, inputs) = checker.parse_file(&result.path, bytes);
    let root = match &parsed {
        Ok(document) => document.root_element().map(|it| it.local_name().to_owned()),
        Err(fault) => corpus_xml::read_prolog(bytes, &fault.place.path)
            .root
            .map(|(_, name)| name),
    };
    let collection = settings.collection_with_root(&result.path, || root.as_ref());
    result.inputs.extend(inputs);
    if depth == Depth::Definitions {
        result.omitted = depth.omits();
    }
    rules
        .pointers
        .collect_targets(parsed.as_ref().ok(), settings, result);
    // One broken part must not take the header away from all the others.
    if parsed.is_err() && rules.pointers.resolves_uris() && root.as_deref() == Some("teiCorpus") {
        let (recovered, inputs) = checker.recover_file(&result.path, bytes);
        result.inputs.extend(inputs);
        pointer::corpus_header::offer(&recovered.document, result);
    }

    if let Some(collection) = collection {
        result
            .findings
            .extend(rules.identity[collection.index].check_path(&result.path));
    } else if !settings.collections.is_empty()
        || !settings.may_be_document(&result.path)
        || !looks_like_document(&parsed, bytes)
    {
        if depth != Depth::AsDocument {
            if let Err(fault) = parsed {
                let extent = if rules.pointers.has_keys_in(&result.path) {
                    Extent::Whole
                } else {
                    Extent::Part
                };
                result.note_gap(extent, &settings.locator.with_paths(fault), false);
            }
            return;
        }
        // It is a document for this once, so the result must not serve another run.
        result.id = None;
    }
    result.document = Some(match parsed {
        Ok(document) => check_document(checker, &document, depth, result),
        Err(fault) => {
            let summary = malformed::summary(checker, collection, bytes, &fault, result);
            result.stop_at(settings.locator.with_paths(fault));
            summary
        }
    });
}

pub(super) fn check_document(
    checker: &Checker,
    document: &Document,
    depth: Depth,
    result: &mut FileResult,
) -> DocumentResult {
    let rules = checker.rules();
    let settings = &*rules.settings;
    let collection = settings.collection_of_document(&result.path, document);
    let mut summary = DocumentResult {
        parsed: true,
        title: title(document),
        ..blank(collection)
    };
    result.omitted = depth.omits();
    if result.omitted == Omitted::Nothing {
        check_xml(document, settings, result);
        text::check(document, settings, result);
        summary.schemas = schema::apply(&checker.schemas, document, result);
        if let Some(collection) = collection {
            let (sources, pool) = (&checker.sources, &checker.schemas.pool);
            rules.house_rules[collection.index].check(document, sources, pool, checker.now, result);
        }
    }
    let identity = collection.map(|collection| &rules.identity[collection.index]);
    summary.id = match identity.filter(|identity| !identity.is_empty()) {
        Some(identity) => identity.check(document, settings, result),
        None => document
            .root_element()
            .and_then(|root| root.attribute_ns(ns::XML, "id"))
            .map(comparable),
    };
    if depth == Depth::Definitions {
        return summary;
    }
    if let Some(collection) = collection {
        pointer::check(&rules.pointers, collection, document, settings, result);
    }
    let workflow = rules.workflow_in(collection);
    if workflow.is_some() || settings.runs(Family::Workflow) {
        let checking = Some((result, checker.now));
        summary.history = workflow::read(workflow, document, settings, checking).history;
    }
    summary
}

/// What the XML parser has to say of a well-formed document.
fn check_xml(document: &Document, settings: &Settings, result: &mut FileResult) {
    // Each example of an ODD is a small document of its own.
    let is_in_example = |finding: &Finding| {
        let node = finding
            .node
            .map(|index| document.node(NodeId::from_index(index as usize)));
        node.is_some_and(|node| {
            node.ancestors()
                .any(|above| above.has_name(ns::TEI_EXAMPLES, "egXML"))
        })
    };
    let warnings = document.parse_warnings().iter().cloned();
    let warnings = warnings.chain(corpus_xml::check_model_lines(document));
    let faults = warnings.chain(corpus_xml::check_ids(document, settings.limits()));
    let faults = faults.filter(|fault| !is_in_example(fault));
    result.add(faults.map(|fault| settings.locator.about(document, fault)));
    if settings.runs(Family::File) {
        result.add(
            corpus_xml::check_nfc(document).map(|finding| settings.locator.with_paths(finding)),
        );
    }
}

/// Whether a file that no collection claims is a document.
pub(super) fn looks_like_document(parsed: &Result<Document, Finding>, bytes: &[u8]) -> bool {
    // A DOCTYPE or `xsi:schemaLocation` does not count, since build files and web pages have them too.
    let names_schema = |named: &[NamedSchema]| {
        named.iter().any(|it| {
            matches!(it.naming, Naming::Instruction(_)) && it.reference.kind != SchemaKind::Other
        })
    };
    match parsed {
        Ok(document) => {
            document
                .root_element()
                .is_some_and(|root| DOCUMENT_ROOTS.contains(&root.local_name()))
                || names_schema(&corpus_xml::named_schemas(document))
        }
        Err(fault) => {
            let prolog = corpus_xml::read_prolog(bytes, &fault.place.path);
            // An empty file or an LFS pointer has no root to go by, and may well stand for a document.
            let has_known_cause = fault.code() != Code::NotWellFormed;
            names_schema(&corpus_xml::read_named_schemas(bytes, &fault.place.path))
                || prolog.root.map_or(has_known_cause, |(_, name)| {
                    DOCUMENT_ROOTS.contains(&name.as_str())
                })
        }
    }
}

pub(super) fn title(document: &Document) -> Option<String> {
    let mut element = document.root_element()?;
    for name in ["teiHeader", "fileDesc", "titleStmt", "title"] {
        element = element
            .child_elements()
            .find(|child| child.has_name(ns::TEI, name))?;
    }
    let title: String = corpus_xml::normalize_space(&element.string_value())
        .chars()
        .take(LONGEST_TITLE)
        .collect();
    Some(title).filter(|title| !title.is_empty())
}
