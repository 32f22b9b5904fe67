//! Turns a `constraintSpec` into Schematron patterns.

use corpus_xml::{Node, ns};
use rustc_hash::FxHashSet;

use super::contexts::Subject;
use super::{Writer, sch};
use crate::markup::{children, ident, is_schematron, tei_name, trimmed};
use crate::problems::Problems;
use crate::tree::Element;

/// Leaves out each constraint that makes the tests of an English one in another language.
pub fn without_translations<'a>(constraints: &[Node<'a>]) -> impl Iterator<Item = Node<'a>> {
    let is_english = |node: &Node| {
        node.attribute_ns(ns::XML, "lang")
            .is_none_or(|language| language.starts_with("en"))
    };
    let expressions = |node: &Node<'a>| -> Vec<&'a str> {
        node.descendants()
            .filter_map(|part| trimmed(part, "context").or(trimmed(part, "test")))
            .collect()
    };
    let english: FxHashSet<Vec<&str>> = constraints
        .iter()
        .filter(|node| is_english(node))
        .map(expressions)
        .collect();
    constraints.iter().copied().filter(move |node| {
        let own = expressions(node);
        is_english(node) || own.is_empty() || !english.contains(&own)
    })
}

pub fn is_in_schematron(spec: Node) -> bool {
    matches!(
        trimmed(spec, "scheme"),
        None | Some("schematron" | "isoschematron")
    )
}

/// The Stylesheets take the constraints of one language, which is that of the TEI's own.
fn warn_of_language(constraint: Node, problems: &Problems) {
    let mut holders = std::iter::once(constraint).chain(constraint.ancestors());
    let marked = holders.find_map(|node| Some((node, node.attribute_ns(ns::XML, "lang")?)));
    if let Some((holder, language)) = marked
        && !matches!(
            language.split('-').next(),
            Some("" | "en" | "und" | "mul" | "zxx")
        )
    {
        problems.warn(
            holder,
            format!(
                "corpus checks the constraints that have xml:lang=\"{language}\", but the TEI \
                 Stylesheets use only those of one language, usually English; write \
                 xml:lang=\"en\" on each <constraintSpec> that they must use"
            ),
        );
    }
}

/// The parts of a constraint that need a pattern, and perhaps a rule, around them.
#[derive(Default)]
struct Loose<'a> {
    variables: Vec<Node<'a>>,
    rules: Vec<Node<'a>>,
    assertions: Vec<Node<'a>>,
    /// Quick fixes and groups of them.
    fixes: Vec<Node<'a>>,
}

impl<'a> Writer<'a> {
    pub fn constraint(&mut self, spec: Node<'a>, subject: Subject<'a>) {
        // A `constraintDecl` holds what all constraints share, with no `constraint` around it.
        if tei_name(spec) == "constraintDecl" {
            if is_in_schematron(spec) {
                self.read_constraint(spec, subject);
            }
            return;
        }
        for constraint in children(spec, "constraint") {
            if is_in_schematron(spec) {
                warn_of_language(constraint, self.model.loader.problems);
                let first = self.patterns.len();
                self.read_constraint(constraint, subject);
                // By this, an `[[override]]` can name the constraint.
                let named = self.patterns.split_off(first).into_iter().map(|pattern| {
                    pattern.prefix("corpus", ns::CORPUS_ODD).attribute_ns(
                        ns::CORPUS_ODD,
                        "corpus:constraint",
                        ident(spec),
                    )
                });
                self.patterns.extend(named);
            } else {
                let scheme = trimmed(spec, "scheme").unwrap_or_default();
                let message = format!(
                    "the constraint \"{}\" is not checked: its scheme is \"{scheme}\", \
                     not \"schematron\"",
                    ident(spec)
                );
                self.model.loader.problems.warn(spec, message);
            }
        }
    }

    fn read_constraint(&mut self, constraint: Node<'a>, subject: Subject<'a>) {
        let mut loose = Loose::default();
        self.sort_children(constraint, &mut loose);
        let Loose {
            variables,
            rules,
            assertions,
            fixes,
        } = loose;
        if assertions.is_empty() && rules.is_empty() {
            self.fixes.extend(&fixes);
        }
        if !assertions.is_empty() {
            match self.context(subject) {
                Some(context) => {
                    let rule = sch("rule").attribute("context", context);
                    let rule = with_parts(rule, variables.iter().chain(&assertions).copied())
                        .copies(fixes.iter().copied());
                    self.patterns
                        .push(sch("pattern").at(constraint).child(rule));
                }
                None => self.model.loader.problems.warn(
                    constraint,
                    "these assertions have no element or attribute as their context, so they \
                     are not checked; put them in an <sch:rule>",
                ),
            }
        }
        if !rules.is_empty() {
            let with_fixes = |rule| iso(rule).copies(fixes.iter().copied());
            self.patterns.push(
                with_parts(sch("pattern").at(constraint), variables.into_iter())
                    .children(rules.into_iter().map(with_fixes)),
            );
        } else if assertions.is_empty() {
            self.globals.extend(variables);
        }
    }

    fn sort_children(&mut self, parent: Node<'a>, loose: &mut Loose<'a>) {
        let is_assertion = |node: Node| matches!(node.local_name(), "assert" | "report");
        let has_assertions = parent.child_elements().any(is_assertion);
        for node in parent.child_elements() {
            if node.has_name(ns::XSLT, "variable") && has_assertions {
                loose.variables.push(node);
                continue;
            }
            if node.namespace() == ns::XSLT {
                self.globals.push(node);
                continue;
            }
            if node.has_name(ns::QUICK_FIXES, "fixes") {
                self.fixes.extend(node.child_elements());
            } else if node.namespace() == ns::QUICK_FIXES {
                loose.fixes.push(node);
            }
            if !is_schematron(node) {
                if matches!(tei_name(node), "assert" | "report" | "rule" | "pattern") {
                    let message = format!(
                        "this <{}> is not checked, because it is not in the Schematron namespace",
                        node.local_name()
                    );
                    self.model.loader.problems.warn(node, message);
                }
                continue;
            }
            match node.local_name() {
                "schema" => self.read_constraint(node, Subject::Document),
                "pattern" => self.pattern(node),
                "rule" => loose.rules.push(node),
                "assert" | "report" | "extends" => loose.assertions.push(node),
                "let" => loose.variables.push(node),
                "diagnostics" => self.diagnostics.extend(node.child_elements()),
                "diagnostic" => self.diagnostics.push(node),
                "ns" | "title" | "p" => {}
                _ => self.globals.push(node),
            }
        }
    }

    fn pattern(&mut self, pattern: Node<'a>) {
        let parts: Vec<Node> = pattern
            .child_elements()
            .filter(|part| !matches!(part.local_name(), "title" | "p"))
            .collect();
        // ODDs declare variables and keys for all their rules in a pattern that has no rule.
        let is_declaration =
            |part: &Node| part.local_name() == "let" || part.namespace() == ns::XSLT;
        if !parts.is_empty() && parts.iter().all(is_declaration) {
            self.globals.extend(parts);
            return;
        }
        let has_repeated_id = trimmed(pattern, "id").is_some_and(|id| !self.pattern_ids.insert(id));
        self.patterns.push(iso_without(
            pattern,
            if has_repeated_id { "id" } else { "" },
        ));
    }
}

/// A copy of a Schematron element in the ISO namespace.
fn iso(node: Node<'_>) -> Element<'_> {
    iso_without(node, "")
}

fn iso_without<'a>(node: Node<'a>, left_out: &str) -> Element<'a> {
    let mut copy = sch(node.local_name()).at(node);
    for attribute in node.attributes() {
        let Some(name) = attribute.name() else {
            continue;
        };
        // Version 1.5 gives a pattern a `name`, which ISO Schematron does not have.
        let is_obsolete = node.local_name() == "pattern" && name.qualified() == "name";
        if name.qualified() != left_out && !is_obsolete {
            copy = copy.attribute_ns(name.namespace(), name.qualified(), attribute.value());
        }
    }
    with_parts(copy, node.children())
}

/// Appends copies of `parts`, with the Schematron among them in the ISO namespace.
fn with_parts<'a>(parent: Element<'a>, parts: impl Iterator<Item = Node<'a>>) -> Element<'a> {
    parts.fold(parent, |copy, child| {
        if is_schematron(child) {
            copy.child(iso(child))
        } else {
            copy.copies([child])
        }
    })
}
