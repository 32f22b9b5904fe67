//! One document against a DTD.

use std::collections::HashSet;

use corpus_finding::{Code, Family, Finding, Fix};
use corpus_relaxng::Validator;
use corpus_relaxng::typed::{Identifiers, too_many_findings};
use corpus_xml::dtd::{AttributeList, Doctype, Element};
use corpus_xml::{Document, Limits, Node, NodeId};

use crate::{attributes, content, name_of, namespaces, shown};

/// Every independent error in `document`. `validator` has the grammar that was compiled of `doctype`,
/// which need not be the document's own. The faults of the DTD itself are [`Doctype::faults`].
pub fn validate(
    validator: &mut Validator,
    doctype: &Doctype,
    document: &Document,
    limits: &Limits,
) -> Vec<Finding> {
    let Some(root) = document.root_element() else {
        return Vec::new();
    };
    let node_of =
        |finding: &Finding| Some(document.node(NodeId::from_index(finding.node? as usize)));
    let mut findings = validator.check(document, limits);
    findings.retain(|finding| {
        finding.code() != Code::InvalidValue
            || !node_of(finding).is_some_and(|attribute| attributes::is_excused(attribute, doctype))
    });
    for finding in &mut findings {
        if let Some(element) =
            node_of(finding).filter(|_| finding.code() == Code::ElementNotAllowed)
        {
            content::explain_impossible(finding, element, doctype);
        }
    }
    if !findings.iter().any(|finding| finding.code().stops_check()) {
        let mut pass = Pass::new(doctype, &findings, limits);
        pass.run(root);
        findings.extend(doctype.violations.iter().cloned());
        findings.extend(pass.findings);
        findings.extend(pass.identifiers.finish());
        cut_off(&mut findings, limits.findings_per_file);
    }
    let in_family = |finding: Finding| match finding.code().in_family(Family::Dtd) {
        Some(code) => finding.with_code(code),
        None => finding,
    };
    findings.into_iter().map(in_family).collect()
}

fn cut_off(findings: &mut Vec<Finding>, most: usize) {
    if let Some(unlisted) = findings.get(most) {
        let limit = too_many_findings(unlisted, most);
        findings.truncate(most);
        findings.push(limit);
    }
}

/// What a DTD declares for one name.
#[derive(Clone, Copy)]
pub(crate) struct Declared<'a> {
    pub element: &'a Element,
    pub attributes: Option<&'a AttributeList>,
    pub requires_namespace: bool,
}

/// The walk that checks what the patterns cannot say.
pub(crate) struct Pass<'a, 'd> {
    pub doctype: &'a Doctype,
    pub identifiers: Identifiers<'d>,
    /// Whether it is still to be reported that the document is not standalone.
    pub may_claim_standalone: bool,
    /// The nodes that the grammar has refused.
    refused: HashSet<u32>,
    findings: Vec<Finding>,
    room: usize,
}

impl<'a, 'd> Pass<'a, 'd> {
    fn new(doctype: &'a Doctype, earlier: &[Finding], limits: &Limits) -> Self {
        let room = limits.findings_per_file.saturating_add(1);
        let mut violations = doctype.violations.iter();
        Self {
            doctype,
            identifiers: Identifiers::new(room),
            may_claim_standalone: violations.all(|it| it.code() != Code::DtdStandalone),
            refused: earlier.iter().filter_map(|finding| finding.node).collect(),
            findings: Vec::new(),
            room,
        }
    }

    pub fn is_refused(&self, node: Node<'_>) -> bool {
        self.refused.contains(&node.id().into())
    }

    pub fn report(&mut self, finding: Finding) {
        if self.findings.len() < self.room {
            self.findings.push(finding);
        }
    }

    fn run(&mut self, root: Node<'d>) {
        let declarations = &*self.doctype.declarations;
        let declared = root.document().names().iter().map(|name| {
            let attributes = declarations.attributes(name.qualified());
            Some(Declared {
                element: declarations.element(name.qualified())?,
                attributes,
                requires_namespace: attributes.is_some_and(namespaces::has_required),
            })
        });
        let declared: Vec<_> = declared.collect();
        if declarations.element(name_of(root)).is_some() {
            self.check_root(root);
        }
        let nodes = std::iter::once(root).chain(root.descendants());
        for element in nodes.filter(|node| node.is_element()) {
            match element.name_index().and_then(|index| declared[index]) {
                Some(declared) => {
                    namespaces::check(self, element, declared);
                    attributes::check(self, element, declared.attributes);
                    content::check(self, element, declared.element);
                }
                None => attributes::check(self, element, None),
            }
            if self.findings.len() == self.room {
                return;
            }
        }
    }

    fn check_root(&mut self, root: Node<'d>) {
        let name = name_of(root);
        let Some(wanted) = self
            .doctype
            .root
            .as_deref()
            .filter(|wanted| *wanted != name)
        else {
            return;
        };
        let message = format!(
            "the root element is <{}>, but the DOCTYPE names <{}>; use the same name in both",
            shown(name),
            shown(wanted)
        );
        let finding = root.finding(Code::DtdElementNotAllowed, message);
        let whole = root.document().root().written();
        let in_doctype = whole.and_then(|whole| {
            let after_keyword =
                whole.source.offset(self.doctype.location.point())? + "<!DOCTYPE".len();
            let start = after_keyword + whole.text().get(after_keyword..)?.find(wanted)?;
            Some(whole.part(start..start + wanted.len()))
        });
        let fix = in_doctype.map(|written| {
            let title = format!("Name <{}> in the DOCTYPE", shown(name));
            Fix::new(title, vec![written.replace(name)])
        });
        self.report(finding.with_fixes(fix));
    }
}
