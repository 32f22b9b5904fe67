//! Records the parts of a schema, with their names, while it is compiled.

use std::sync::Arc;

use corpus_finding::Code;
use corpus_xml::{Location, Node, normalize_space, ns};
use xxhash_rust::xxh3::xxh3_64;

use super::Compiler;
use super::expressions::Scope;
use super::idents::{Vocabulary, is_node_number, joined_idents};
use super::source::{Element, element};
use super::stylesheets::is_in_stylesheet;
use crate::switches::{Lookup, Name, PartId, SchemaPart};

/// A longer id is not recommended, and a longer word is not put into a derived name.
const LONGEST_NAME: usize = 100;
/// What a name or a context may add to each part that inherits it.
const LONGEST_INHERITED: usize = 1000;

fn name(text: &str) -> Name {
    let is_plain = |letter: char| letter.is_alphanumeric() || matches!(letter, ' '..='~');
    Name {
        is_recommended: text.len() <= LONGEST_NAME && text.chars().all(is_plain),
        text: text.into(),
    }
}

fn written(value: Option<&str>) -> Option<Name> {
    let value = normalize_space(value?);
    (1..=LONGEST_INHERITED)
        .contains(&value.len())
        .then(|| name(&value))
}

/// The id of each of `nodes` that has one.
pub(super) fn ids<'s>(nodes: impl IntoIterator<Item = Node<'s>>) -> Vec<Name> {
    let each = nodes.into_iter();
    each.filter_map(|node| written(node.attribute("id")))
        .collect()
}

/// The last name in `context` outside predicates, and a hash of `texts`.
///
/// People keep these names in their settings, so the way they are made must never change.
fn derived_name(context: &str, texts: &[&str]) -> Name {
    let path = super::expressions::without_predicates(context);
    let mut words = path.split(|letter: char| !letter.is_ascii_alphanumeric());
    let word = words.rfind(|word| (1..LONGEST_NAME / 2).contains(&word.len()));
    let texts: Vec<_> = texts.iter().map(|text| normalize_space(text)).collect();
    let hash = xxh3_64(texts.join("\n").as_bytes()) >> 32;
    name(&format!("{}-{hash:08x}", word.unwrap_or("rule")))
}

impl<'s> Compiler<'s> {
    /// Adds a part that lies in `outer`, and so needs it and has its names too.
    pub(super) fn add_part(&mut self, mut names: Vec<Name>, outer: Option<PartId>) -> PartId {
        let around = outer.map(|outer| &self.index.parts[outer]);
        names.extend(around.iter().flat_map(|outer| outer.names.iter().cloned()));
        let part = SchemaPart {
            names,
            needs: outer.into_iter().collect(),
            context: around
                .map(|outer| outer.context.clone())
                .unwrap_or_default(),
            ..SchemaPart::default()
        };
        self.index.parts.push(part);
        self.index.parts.len() - 1
    }

    /// Adds a part whose faults matter only if a rule needs it.
    pub(super) fn add_optional_part(&mut self) -> PartId {
        let part = self.add_part(Vec::new(), None);
        self.index.parts[part].is_optional = true;
        part
    }

    /// Runs `compile` for `part`, to which its expressions and its problems then belong.
    pub(super) fn in_part<T>(&mut self, part: PartId, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.part.replace(part);
        let compiled = compile(self);
        self.part = outer;
        compiled
    }

    /// Notes that the current part needs `other`.
    pub(super) fn need(&mut self, other: PartId) {
        if let Some(part) = self.part {
            self.index.parts[part].needs.push(other);
        }
    }

    pub(super) fn add_pattern_part(&mut self, pattern: Node<'s>) -> PartId {
        let mut names = Vec::new();
        if let Some(mut id) = written(pattern.attribute("id")) {
            if let Some(joined) = joined_idents(&id.text) {
                let document = pattern.document();
                let vocabulary = self.vocabularies.entry(document.uri());
                let vocabulary = vocabulary.or_insert_with(|| Vocabulary::of(document));
                names.extend(vocabulary.idents(joined).into_iter().map(name));
            }
            // A generated id has a number, which changes when a constraint is added before it.
            id.is_recommended &= names.is_empty() && !is_node_number(&id.text);
            names.push(id);
        }
        names.extend(written(pattern.attribute_ns(ns::CORPUS_ODD, "constraint")));
        names.extend(written(pattern.attribute("is-a")));
        self.add_part(names, None)
    }

    pub(super) fn add_rule_part(&mut self, rule: Node<'s>) -> PartId {
        let part = self.add_part(ids([rule]), self.part);
        let context = normalize_space(rule.attribute("context").unwrap_or_default());
        let context: String = context.chars().take(LONGEST_INHERITED).collect();
        self.index.parts[part].context = Arc::from(context);
        part
    }

    /// Adds an assertion of the current rule. `extended` are the abstract rules that brought it.
    pub(super) fn add_assertion_part(
        &mut self,
        assertion: Node<'s>,
        extended: &[Node<'s>],
        scope: &Scope<'s>,
    ) -> PartId {
        let nodes = std::iter::once(assertion).chain(extended.iter().rev().copied());
        let part = self.add_part(ids(nodes), self.part);
        let context = self.index.parts[part].context.clone();
        let test = assertion.attribute("test").unwrap_or_default();
        let mut texts = vec![&*context, assertion.local_name(), test];
        let parameters = self.parameters_in(scope);
        texts.extend(parameters.iter().map(|(_, value)| *value));
        let size: usize = texts.iter().map(|text| text.len()).sum();
        let message = assertion.string_value();
        let names = if self.grow(assertion, size - test.len()).is_some() {
            // The second name tells apart assertions that differ only in their variables.
            let by_test = derived_name(&context, &texts);
            texts.push(&message);
            vec![by_test, derived_name(&context, &texts)]
        } else {
            Vec::new()
        };
        let added = &mut self.index.parts[part];
        added.names.extend(names);
        added.code = Some(match assertion.local_name() {
            "report" => Code::Report,
            _ => Code::Assert,
        });
        part
    }

    /// Adds the assertions of the current rule, which cannot be compiled, so that they have names.
    pub(super) fn add_assertions_that_cannot_run(&mut self, rule: Node<'s>, scope: &Scope<'s>) {
        let is_check = |node: &Node| {
            matches!(
                element(*node),
                Element::Schematron("assert" | "report" | "extends")
            )
        };
        for node in rule.child_elements().filter(is_check) {
            let part = self.add_assertion_part(node, &[], scope);
            self.index.parts[part]
                .names
                .extend(written(node.attribute("rule")));
        }
    }

    /// Adds a key, which the expressions that mention its name need.
    pub(super) fn add_declared_part(&mut self, declaration: Node<'s>) -> PartId {
        let part = self.add_part(Vec::new(), None);
        self.index.parts[part].is_optional = is_in_stylesheet(declaration);
        let name = declaration.attribute("name").unwrap_or_default().trim();
        self.declared.entry(name).or_default().push(part);
        for node in declaration.descendants() {
            for attribute in node.attributes() {
                self.mentions.push((part, attribute.value().to_owned()));
            }
        }
        part
    }

    /// Notes an expression of the current part.
    pub(super) fn note_expression(&mut self, location: &Location, text: &str) {
        let Some(part) = self.part else { return };
        if ["doc", "unparsed-text", "collection"]
            .iter()
            .any(|name| text.contains(name))
        {
            self.index.lookups.push(Lookup {
                part,
                location: location.clone(),
                text: normalize_space(text).into_owned(),
            });
        }
        self.mentions.push((part, text.to_owned()));
    }

    /// Lets each part need the keys that it mentions.
    pub(super) fn link_declared_parts(&mut self) {
        if self.declared.is_empty() {
            return;
        }
        let is_in_name = |letter: char| letter.is_alphanumeric() || ":_-.".contains(letter);
        for (part, text) in &self.mentions {
            let words = text.split(|letter| !is_in_name(letter));
            let needed = words.filter_map(|word| self.declared.get(word)?.first());
            self.index.parts[*part].needs.extend(needed);
        }
        // Those of one name are needed together.
        for namesakes in self.declared.values() {
            self.index.parts[namesakes[0]].needs.extend(&namesakes[1..]);
        }
    }
}
