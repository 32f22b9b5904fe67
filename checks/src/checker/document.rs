//! One parse of a file gives its findings and its facts.

use corpus_xml::{Diagnostic, Document, Node, SchemaKind, SchemaReference, ns};

use super::{Checker, Depth};
use crate::excess::bounded;
use crate::file_result::{DocumentResult, FileResult};
use crate::finding::Finding;
use crate::identity::comparable;
use crate::rules::CollectionRules;
use crate::{pointer, workflow};

/// The roots of documents, with those of TEI P4 so that it can be named for what it is.
pub const DOCUMENT_ROOTS: [&str; 4] = ["TEI", "teiCorpus", "TEI.2", "teiCorpus.2"];
const LONGEST_TITLE: usize = 200;

impl Checker {
    pub(super) fn blank_document(&self, path: &str) -> DocumentResult {
        let collection = self
            .rules()
            .collection_of(path)
            .map(|collection| collection.settings.name.to_string());
        DocumentResult {
            collection,
            ..DocumentResult::default()
        }
    }

    pub(super) fn examine(&self, bytes: &[u8], depth: Depth, result: &mut FileResult) {
        let rules = self.rules();
        let collection = rules.collection_of(&result.path);
        let (parsed, inputs) = self.parse(&result.path, bytes);
        result.inputs.extend(inputs);
        pointer::collect_targets(parsed.as_ref().ok(), rules, result);

        if collection.is_none()
            && !(self.may_be_document(&result.path) && looks_like_document(&parsed, bytes))
        {
            if depth != Depth::AsDocument {
                return;
            }
            // It is a document for this once, so the result must not serve another run.
            result.id = None;
        }
        result
            .findings
            .extend(collection.and_then(|collection| collection.identity.check_path(&result.path)));
        result.document = Some(match parsed {
            Ok(document) => self.check_document(&document, collection, depth, result),
            Err(fault) => {
                result.findings.push(rules.locator.finding(fault, None));
                self.blank_document(&result.path)
            }
        });
    }

    fn check_document(
        &self,
        document: &Document,
        collection: Option<&CollectionRules>,
        depth: Depth,
        result: &mut FileResult,
    ) -> DocumentResult {
        let rules = self.rules();
        let mut summary = DocumentResult {
            parsed: true,
            title: title(document),
            ..self.blank_document(&result.path)
        };
        result.facts_only = depth == Depth::Facts;
        if !result.facts_only {
            self.check_text(document, result);
            summary.schemas = self.schemas.apply(document, collection, result);
        }
        summary.id = match collection.filter(|collection| !collection.identity.is_empty()) {
            Some(collection) => collection.identity.check(document, rules, result),
            None => document
                .root_element()
                .and_then(|root| root.attribute_ns(ns::XML, "id"))
                .map(comparable),
        };
        if let Some(collection) = collection.filter(|_| rules.runs("pointer")) {
            pointer::check(&collection.pointers, document, rules, result);
        }
        summary.history = match rules.workflow_of(&result.path) {
            Some(workflow) => {
                let reading = workflow.read(document, &result.path, rules, self.now);
                let most = rules.limits().findings_per_file;
                result
                    .findings
                    .extend(bounded("workflow", reading.findings.into_iter(), most));
                reading
                    .expires
                    .into_iter()
                    .for_each(|moment| result.expire_at(moment));
                reading.history
            }
            None => workflow::observe(document, rules),
        };
        summary
    }

    fn check_text(&self, document: &Document, result: &mut FileResult) {
        let rules = self.rules();
        let in_example = |node: Node<'_>| {
            node.ancestors()
                .any(|above| above.has_name(ns::TEI_EXAMPLES, "egXML"))
        };
        for fault in document
            .warnings()
            .iter()
            .cloned()
            .chain(corpus_xml::duplicate_ids(document, rules.limits()))
        {
            let node = fault.node.map(|id| document.node(id));
            // Each example of an ODD is a small document of its own.
            if !node.is_some_and(in_example) {
                result.findings.push(rules.locator.finding(fault, node));
            }
        }
        if let Some(location) = rules
            .runs("file")
            .then(|| corpus_xml::first_non_nfc(document))
            .flatten()
        {
            let message = "from here on, some text is not in Unicode's composed form (NFC), so searches may miss it";
            result.findings.push(Finding::warning(
                "file/not-nfc",
                rules.locator.place(&location),
                message,
            ));
        }
    }
}

/// Whether a file that no collection claims is a document.
fn looks_like_document(parsed: &Result<Document, Diagnostic>, bytes: &[u8]) -> bool {
    let names_schema = |references: &[SchemaReference]| {
        references.iter().any(|reference| {
            matches!(
                reference.kind,
                SchemaKind::RelaxNg | SchemaKind::Schematron | SchemaKind::Odd
            )
        })
    };
    match parsed {
        Ok(document) => {
            document
                .root_element()
                .is_some_and(|root| DOCUMENT_ROOTS.contains(&root.local_name()))
                || names_schema(&corpus_xml::schema_references(document))
        }
        Err(fault) => {
            let prolog = corpus_xml::read_prolog(bytes, &fault.location.uri);
            // An empty file or an LFS pointer has no root to go by, and may well stand for a document.
            let has_known_cause = fault.code != "xml/not-well-formed";
            names_schema(&prolog.schemas)
                || prolog.root.map_or(has_known_cause, |(_, name)| {
                    DOCUMENT_ROOTS.contains(&name.as_str())
                })
        }
    }
}

fn title(document: &Document) -> Option<String> {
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
