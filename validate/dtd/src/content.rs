//! White space and comments, which patterns do not see.

use corpus_finding::{Code, Finding, Fix};
use corpus_xml::dtd::{ContentModel, Doctype, Element, Particle, not_standalone};
use corpus_xml::{Node, NodeKind, is_space};

use crate::validation::Pass;
use crate::{name_of, shown};

fn is_blank(node: &Node<'_>) -> bool {
    node.is_text() && node.value().chars().all(is_space)
}

pub(crate) fn check(pass: &mut Pass<'_, '_>, element: Node<'_>, declared: &Element) {
    match &declared.content {
        ContentModel::Empty => check_empty(pass, element),
        ContentModel::Elements(_) if declared.is_external && pass.may_claim_standalone => {
            if let Some(claim) = &pass.doctype.standalone
                && element.children().any(|child| is_blank(&child))
            {
                let name = shown(name_of(element));
                let depends = format!(
                    "only its external DTD says that the white space in <{name}> is not text"
                );
                let finding = not_standalone(claim, &depends);
                pass.report(element.anchor().relate_to(finding, "for example here"));
                pass.may_claim_standalone = false;
            }
        }
        _ => {}
    }
}

fn check_empty(pass: &mut Pass<'_, '_>, element: Node<'_>) {
    let is_reported =
        |child: Node<'_>| child.is_element() || (child.is_text() && !is_blank(&child));
    if element.first_child().is_none() || element.children().any(is_reported) {
        return;
    }
    let other = element.children().find(|child| !child.is_text());
    let (what, remedy) = match other.map(Node::kind) {
        None => ("white space", "remove it"),
        Some(NodeKind::Comment) => ("a comment", "move it out"),
        Some(_) => ("a processing instruction", "move it out"),
    };
    let name = shown(name_of(element));
    let message = format!("<{name}> must be empty, and cannot even contain {what}; {remedy}");
    let mut finding = element.finding(Code::DtdTextNotAllowed, message);
    if let Some(written) = element.written_value() {
        finding = finding.with_range(written.range());
        if other.is_none() {
            // The space may stand between two words.
            let fix = Fix::new("Remove the white space", vec![written.replace("")]);
            finding = finding.with_fixes([fix]);
        }
    }
    pass.report(finding);
}

/// Says why, if `element` is refused because its content needs an element that is not declared.
pub(crate) fn explain_impossible(finding: &mut Finding, element: Node<'_>, doctype: &Doctype) {
    let declarations = &doctype.declarations;
    let content = declarations.element(name_of(element)).map(|it| &it.content);
    let Some(ContentModel::Elements(particles)) = content else {
        return;
    };
    // For each part, the undeclared element without which nothing can match it.
    let mut needs: Vec<Option<&str>> = Vec::new();
    for particle in particles {
        let mut last = |count: usize| needs.split_off(needs.len().saturating_sub(count));
        let need = match particle {
            Particle::Name(name) => declarations
                .element(name)
                .is_none()
                .then_some(name.as_str()),
            Particle::Sequence(count) => last(*count).into_iter().flatten().next(),
            Particle::Choice(count) => last(*count)
                .into_iter()
                .reduce(|one, other| other.and(one))
                .flatten(),
            Particle::Optional | Particle::ZeroOrMore => {
                last(1);
                None
            }
            Particle::OneOrMore => continue,
        };
        needs.push(need);
    }
    if let Some(Some(name)) = needs.pop() {
        let (parent, name) = (shown(name_of(element)), shown(name));
        finding.hint = Some(format!(
            "The DTD requires <{name}> in <{parent}>, but does not declare <{name}>."
        ));
    }
}
