//! Phases, and patterns with their parameters.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use corpus_finding::{Code, Suggestion, SuggestionKind};
use corpus_xml::{Node, Severity};

use super::Compiler;
use super::expressions::Scope;
use super::source::{Element, element};
use crate::problems::excerpt;
use crate::rules::RuleSet;
use crate::switches::PartId;

/// A pattern that runs.
pub(super) struct Instance<'s> {
    /// Its own, else that of the abstract pattern that it fills in.
    id: Option<&'s str>,
    pub part: PartId,
    /// The element that has the `documents` attribute, if one has.
    documents: Option<Node<'s>>,
    /// Its children, or those of the abstract pattern that it fills in.
    pub body: Vec<Node<'s>>,
    pub parameters: Parameters<'s>,
}

/// Names and values, longest name first.
pub(super) type Parameters<'s> = Rc<[(&'s str, &'s str)]>;

pub(super) fn is_abstract(node: Node) -> bool {
    matches!(
        node.attribute("abstract").map(str::trim),
        Some("true" | "1")
    )
}

fn named<'n, 's>(nodes: &'n [Node<'s>], local: &'n str) -> impl Iterator<Item = Node<'s>> + 'n {
    nodes
        .iter()
        .copied()
        .filter(move |node| element(*node) == Element::Schematron(local))
}

fn by_id<'s>(nodes: impl Iterator<Item = Node<'s>>) -> HashMap<&'s str, Node<'s>> {
    nodes
        .filter_map(|node| Some((node.attribute("id")?.trim(), node)))
        .collect()
}

impl<'s> Compiler<'s> {
    /// The children of the chosen phase. The inner `None` stands for all patterns.
    pub(super) fn phase(
        &mut self,
        main: Node<'s>,
        top: &[Node<'s>],
        asked: Option<&str>,
    ) -> Option<Option<Vec<Node<'s>>>> {
        let name = asked
            .filter(|name| !matches!(*name, "" | "#DEFAULT"))
            .or(main.attribute("defaultPhase"));
        let Some(name) = name.map(str::trim).filter(|name| *name != "#ALL") else {
            return Some(None);
        };
        let phases = by_id(named(top, "phase"));
        let Some(&phase) = phases.get(name) else {
            let meant = corpus_xml::nearest(name, phases.keys().copied());
            let mut problem = main.anchor().finding(
                Code::SchemaInvalid,
                format!("the schema has no phase {}", excerpt(name)),
            );
            if main.attribute("defaultPhase").map(str::trim) == Some(name) {
                problem = main.attribute_part("defaultPhase").suggest(
                    problem,
                    SuggestionKind::Word,
                    meant,
                    false,
                );
            } else if let Some(meant) = meant {
                // The name is not written here: the caller asked for it.
                problem = problem.with_suggestion(Suggestion::new(SuggestionKind::Word, meant));
            }
            return self.report(problem);
        };
        self.lacks(phase, "from")?;
        Some(Some(self.children(phase)))
    }

    /// Refuses an attribute of a later edition of Schematron that would change which nodes are checked.
    pub(super) fn lacks(&mut self, node: Node<'s>, attribute: &str) -> Option<()> {
        match node.attribute_node("", attribute) {
            Some(found) => {
                let message = format!("the attribute `{attribute}` is not supported");
                self.report(
                    node.anchor()
                        .finding(Code::SchemaUnsupported, message)
                        .with_range(found.name_range()),
                )
            }
            None => Some(()),
        }
    }

    pub(super) fn instances(
        &mut self,
        top: &[Node<'s>],
        phase: Option<&[Node<'s>]>,
    ) -> Vec<Instance<'s>> {
        let patterns = by_id(named(top, "pattern"));
        let active: Option<HashSet<&str>> = phase.map(|phase| {
            let id_of = |reference| match self.required(reference, "pattern")?.trim() {
                id if patterns.contains_key(id) => Some(id),
                id => self.refuse_name(
                    reference,
                    "pattern",
                    id,
                    format!("the schema has no pattern {}", excerpt(id)),
                ),
            };
            named(phase, "active").filter_map(id_of).collect()
        });
        let is_active = |node: Node| {
            active.as_ref().is_none_or(|active| {
                node.attribute("id")
                    .is_some_and(|id| active.contains(id.trim()))
            })
        };
        let running = top
            .iter()
            .filter(|node| !is_abstract(**node) && is_active(**node));
        running
            .filter_map(|&node| match element(node) {
                Element::Schematron("pattern") => {
                    let part = self.add_pattern_part(node);
                    self.in_part(part, |this| this.instance(node, part, &patterns))
                }
                // Grammars sometimes embed a rule without a pattern around it.
                Element::Schematron("rule") => Some(Instance {
                    id: None,
                    part: self.add_part(Vec::new(), None),
                    documents: None,
                    body: vec![node],
                    parameters: Rc::default(),
                }),
                _ => None,
            })
            .collect()
    }

    fn instance(
        &mut self,
        pattern: Node<'s>,
        part: PartId,
        patterns: &HashMap<&str, Node<'s>>,
    ) -> Option<Instance<'s>> {
        let has_documents = |node: &Node| node.attribute("documents").is_some();
        let mut body = self.children(pattern);
        let Some(id) = pattern.attribute("is-a") else {
            return Some(Instance {
                id: pattern.attribute("id"),
                part,
                documents: Some(pattern).filter(has_documents),
                body,
                parameters: Rc::default(),
            });
        };
        let Some(&model) = patterns.get(id.trim()).filter(|model| is_abstract(**model)) else {
            // Generated TEI schemas have such patterns, and other processors pass over them.
            let message = format!("the schema has no abstract pattern {}", excerpt(id));
            let problem = pattern.anchor().finding(Code::SchemaInvalid, message);
            let problem = problem.with_range(pattern.attribute_part("is-a").range());
            return self.report(
                problem
                    .with_severity(Severity::Warning)
                    .with_hint("This pattern checks nothing."),
            );
        };
        body.extend(self.children(model));
        // An abstract pattern's own parameters are defaults. They come later, so the first of a name wins.
        let mut parameters: Vec<_> = named(&body, "param")
            .filter_map(|parameter| {
                Some((
                    parameter.attribute("name")?.trim(),
                    parameter.attribute("value")?,
                ))
            })
            .collect();
        parameters.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
        body.retain(|node| element(*node) != Element::Schematron("param"));
        Some(Instance {
            id: pattern.attribute("id").or(Some(id)),
            part,
            documents: [pattern, model].into_iter().find(has_documents),
            body,
            parameters: parameters.into(),
        })
    }

    pub(super) fn rule_sets(&mut self, top: &[Node<'s>]) -> Vec<RuleSet> {
        // Of two with one id, the later counts. So those of patterns come first.
        let mut shared: Vec<Node> = named(top, "pattern")
            .flat_map(|pattern| pattern.child_elements())
            .collect();
        shared.extend(self.instances.iter().flat_map(|pattern| &pattern.body));
        shared.retain(|node| element(*node) == Element::Schematron("rule"));
        shared.extend(named(top, "rule"));
        shared.extend(named(top, "rules").flat_map(|rules| self.children(rules)));
        let shared = by_id(shared.into_iter().filter(|rule| is_abstract(*rule)));
        let (mut main, mut sets) = (Vec::new(), Vec::new());
        for pattern in 0..self.instances.len() {
            let Instance {
                id,
                part,
                documents,
                body,
                ..
            } = &self.instances[pattern];
            let (id, part, documents, body) = (*id, *part, *documents, body.clone());
            let own = by_id(named(&body, "rule").filter(|rule| is_abstract(*rule)));
            let scope = Scope {
                pattern: Some(pattern),
                is_in_other_document: documents.is_some(),
                ..Scope::default()
            };
            let rules = self.within(id, |this| {
                this.in_part(part, |this| {
                    this.rules(pattern, &body, [&own, &shared], &scope)
                })
            });
            match documents {
                None => main.extend(rules),
                Some(node) => {
                    let text = format!(
                        "document(({}), /)",
                        node.attribute("documents").unwrap_or_default()
                    );
                    sets.extend(
                        self.within(id, |this| {
                            this.in_part(part, |this| this.query(node, &text, &scope))
                        })
                        .map(|documents| RuleSet::new(rules, Some(documents))),
                    );
                }
            }
        }
        sets.insert(0, RuleSet::new(main, None));
        sets
    }
}
