//! DTDs as a [`Grammar`]: a file on its own, or a document's DOCTYPE.

use std::sync::Arc;

use corpus_finding::{Code, Family, Finding};
use corpus_relaxng::{ElementDescription, Expected};
use corpus_xml::dtd::{Declarations, Doctype, Slots};
use corpus_xml::{Document, Limits, Node, Resolver};

use super::grammar::{Grammar, Validation};
use super::loading::LoadedSchema;
use super::relaxng::RelaxNg;
use crate::model::Purpose;
use crate::sources::Sources;

pub(super) struct Dtd {
    doctype: Arc<Doctype>,
    patterns: Arc<RelaxNg>,
}

fn compile(doctype: &Doctype, limits: &Limits) -> Result<Arc<RelaxNg>, Box<Finding>> {
    Ok(Arc::new(RelaxNg::new(corpus_dtd::compile(
        doctype, limits,
    )?)))
}

/// The DTD at `uri` if it can be used, and its faults.
pub(super) fn load(
    uri: &str,
    resolver: &dyn Resolver,
    limits: &Limits,
) -> (Option<Box<dyn Grammar>>, Vec<Finding>) {
    let doctype = match Doctype::read(uri, resolver, limits) {
        Ok(doctype) => Arc::new(doctype),
        Err(fault) => return (None, vec![*fault]),
    };
    let (grammar, mut faults) = assemble(&doctype, || compile(&doctype, limits));
    if doctype.is_complete() && doctype.declarations.elements().is_empty() {
        let message = "this DTD declares no elements, so no document can be valid; if it needs the switches of a DOCTYPE, remove it from the schemas and let the DOCTYPE name it";
        faults.push(Finding::new(
            Code::SchemaInvalid,
            doctype.location.clone(),
            message,
        ));
    }
    (grammar, faults)
}

fn assemble(
    doctype: &Arc<Doctype>,
    patterns: impl FnOnce() -> Result<Arc<RelaxNg>, Box<Finding>>,
) -> (Option<Box<dyn Grammar>>, Vec<Finding>) {
    let mut faults: Vec<Finding> = doctype.faults().collect();
    if !doctype.is_complete() {
        // The other faults may follow from the missing file.
        let is_missing_file = |fault: &Finding| fault.code() == Code::SchemaUnavailable;
        if faults.iter().any(is_missing_file)
            || doctype.external.iter().any(|it| it.unavailable.is_some())
        {
            faults.retain(is_missing_file);
        }
        return (None, faults);
    }
    if doctype.declarations.elements().is_empty() {
        return (None, faults);
    }
    match patterns() {
        Ok(patterns) => {
            let doctype = doctype.clone();
            (Some(Box::new(Dtd { doctype, patterns })), faults)
        }
        Err(fault) => (None, vec![*fault]),
    }
}

/// Declarations, told apart by their address: documents with the same DTD share them.
struct Shared(Arc<Declarations>);

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// The patterns for the DOCTYPEs of recent documents.
#[derive(Default)]
pub(super) struct Doctypes(Slots<Shared, Arc<RelaxNg>>);

impl Doctypes {
    /// `doctype` as a schema. If it `is_rule`, its files count as rule files.
    pub fn load(&self, doctype: &Arc<Doctype>, is_rule: bool, sources: &Sources) -> LoadedSchema {
        let settings = &*sources.settings;
        let (grammar, faults) = assemble(doctype, || {
            self.0
                .with(Shared(doctype.declarations.clone()), |slot| match slot {
                    Some(known) => Ok(known.clone()),
                    None => Ok(slot.insert(compile(doctype, settings.limits())?).clone()),
                })
        });
        let external = doctype.external.iter();
        let unavailable =
            external.filter_map(|it| Some((it.uri.as_str().into(), it.unavailable.clone()?)));
        let rule_files = doctype.files.iter().filter(|_| is_rule);
        LoadedSchema {
            inputs: rule_files
                .map(|uri| sources.input(Purpose::Schema, uri))
                .collect(),
            problems: faults
                .into_iter()
                .map(|fault| settings.locator.with_paths(fault))
                .collect(),
            unavailable: unavailable.collect(),
            grammar,
            stands_for_grammar: true,
            ..LoadedSchema::default()
        }
    }
}

impl Grammar for Dtd {
    fn family(&self) -> Family {
        Family::Dtd
    }

    fn patterns(&self) -> &RelaxNg {
        &self.patterns
    }

    fn validate(&self, document: &Document, limits: &Limits, _now: i64) -> Validation {
        self.patterns.with_validator(|validator| {
            corpus_dtd::validate(validator, &self.doctype, document, limits).into()
        })
    }

    fn accepts_root(&self, document: &Document, _findings: &[Finding]) -> bool {
        let name = document.root_element().and_then(Node::name);
        name.is_some_and(|name| {
            self.doctype
                .declarations
                .element(name.qualified())
                .is_some()
        })
    }

    fn localize(&self, expected: Expected, place: Node<'_>) -> Expected {
        corpus_dtd::with_namespaces(expected, place)
    }

    fn describe(&self, element: &str) -> Vec<ElementDescription> {
        let names = self.patterns.grammar.element_names().into_iter();
        names
            .filter(|name| name.rsplit(':').next() == Some(element))
            .flat_map(|name| self.patterns.describe(name))
            .collect()
    }

    fn element_documentation(&self, _namespace: &str, local: &str) -> Option<Arc<str>> {
        self.patterns.element_documentation("", local)
    }
}
