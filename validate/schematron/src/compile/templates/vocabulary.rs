//! The elements of XSLT and their attributes, so that a typo in a function is not passed over.

use corpus_finding::{Code, Suggestion, SuggestionKind};
use corpus_xml::Node;

use super::{Compiled, Fault, fault, unsupported};
use crate::compile::content::is_kept_text;
use crate::compile::source::{Element, describe, element};

/// Each element that is supported, with all the attributes that XSLT 3.0 gives it.
const ATTRIBUTES: [(&str, &str); 27] = [
    ("analyze-string", "select regex flags"),
    (
        "attribute",
        "name namespace select separator type validation",
    ),
    ("call-template", "name"),
    ("choose", ""),
    ("comment", "select"),
    (
        "copy",
        "select copy-namespaces inherit-namespaces use-attribute-sets type validation",
    ),
    (
        "copy-of",
        "select copy-accumulators copy-namespaces type validation",
    ),
    ("document", "type validation"),
    (
        "element",
        "name namespace inherit-namespaces use-attribute-sets type validation",
    ),
    ("for-each", "select"),
    (
        "for-each-group",
        "select group-by group-adjacent group-starting-with group-ending-with composite collation",
    ),
    (
        "function",
        "name as visibility streamability override-extension-function override new-each-time cache",
    ),
    ("if", "test"),
    ("message", "select terminate error-code"),
    (
        "number",
        "value select level count from format lang letter-value ordinal start-at grouping-separator grouping-size",
    ),
    ("otherwise", ""),
    ("param", "name select as required tunnel static"),
    ("perform-sort", "select"),
    ("processing-instruction", "name select"),
    ("sequence", "select"),
    (
        "sort",
        "select lang order collation stable case-order data-type",
    ),
    ("template", "match name priority mode as visibility"),
    ("text", "disable-output-escaping"),
    ("value-of", "select separator disable-output-escaping"),
    ("variable", "name select as static visibility"),
    ("when", "test"),
    ("with-param", "name select as tunnel"),
];
const ON_ANY_ELEMENT: &str = "default-collation default-mode default-validation exclude-result-prefixes \
    expand-text extension-element-prefixes use-when version xpath-default-namespace";
/// In these, `select` takes the place of content.
const SELECT_OR_CONTENT: &str =
    "attribute comment param processing-instruction sequence sort value-of variable with-param";

fn suggesting<T>(outcome: Compiled<T>, meant: Option<&str>) -> Compiled<T> {
    outcome.map_err(|fault| Fault {
        problem: fault.problem.map(|problem| match meant {
            Some(meant) => {
                Box::new(problem.with_suggestion(Suggestion::new(SuggestionKind::Word, meant)))
            }
            None => problem,
        }),
        ..fault
    })
}

/// Refuses an XSLT element, called `name`, that stands where an instruction must.
pub(super) fn no_instruction<T>(node: Node, name: &str) -> Compiled<T> {
    let place = match name {
        "param" => "at the beginning of a function or a template",
        "sort" => "at the beginning of <xsl:for-each>",
        "when" | "otherwise" => "in <xsl:choose>",
        "matching-substring" | "non-matching-substring" => "in <xsl:analyze-string>",
        "with-param" => "in <xsl:call-template>",
        _ => {
            let plain = |name: &str| name.replace(['-', '_'], "").to_lowercase();
            let mut known = ATTRIBUTES.iter().map(|(known, _)| *known);
            let meant = known.find(|known| *known != name && plain(known) == plain(name));
            return suggesting(unsupported(node), meant);
        }
    };
    fault(node, format!("{} must stand {place}", describe(node)))
}

/// Refuses an attribute that an XSLT element does not have, and content that would be ignored.
pub(super) fn check_element(node: Node) -> Compiled<()> {
    let is_it = |(name, _): &&(&str, &str)| element(node) == Element::Xslt(name);
    let Some((name, own)) = ATTRIBUTES.iter().find(is_it) else {
        return Ok(());
    };
    let known = || own.split_whitespace().chain(ON_ANY_ELEMENT.split(' '));
    for attribute in node.attributes().filter(|it| it.namespace().is_empty()) {
        let written = attribute.local_name();
        if known().all(|known| known != written) {
            let reason = format!("{} has no attribute `{written}`", describe(node));
            let problem = node.anchor().finding(Code::SchemaInvalid, reason.clone());
            let refusal = Err(Fault {
                location: node.location(),
                reason,
                problem: Some(Box::new(problem.with_range(attribute.name_range()))),
            });
            return suggesting(refusal, corpus_xml::nearest(written, known()));
        }
    }
    let is_content = |child: Node| {
        is_kept_text(child) || (child.is_element() && element(child) != Element::Xslt("fallback"))
    };
    if node.attribute("select").is_some()
        && SELECT_OR_CONTENT.split(' ').any(|other| other == *name)
        && node.children().any(is_content)
    {
        return fault(
            node,
            format!(
                "{} can have `select` or content, but not both",
                describe(node)
            ),
        );
    }
    Ok(())
}
