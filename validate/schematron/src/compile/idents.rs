//! Reads `constraintSpec/@ident` back from the pattern ids that the TEI Stylesheets generate.
//!
//! Such an id joins the idents of the schema, the element or class, perhaps an attribute, and the
//! constraint with hyphens. Idents contain hyphens too. So the elements and attributes that the
//! schema mentions tell where the constraint's ident begins.

use std::collections::HashSet;

use corpus_xml::{Document, ns};

/// The names of elements and attributes that occur in a schema file.
#[derive(Default)]
pub(super) struct Vocabulary<'s> {
    elements: HashSet<&'s str>,
    attributes: HashSet<&'s str>,
}

/// The joined idents, if `id` has one of the generated forms.
pub(super) fn joined_idents(id: &str) -> Option<&str> {
    let (rest, number) = id.rsplit_once('-')?;
    number.parse::<u32>().ok()?;
    let in_grammar = [
        "-constraint-rule",
        "-constraint-assert",
        "-constraint-report",
    ];
    let extracted = ["schematron-constraint-", "isoschematron-constraint-"];
    let joined = in_grammar.iter().find_map(|end| rest.strip_suffix(end));
    joined.or_else(|| extracted.iter().find_map(|start| rest.strip_prefix(start)))
}

/// Whether `id` is like `d12e345-constraint`, which changes whenever the schema is generated.
pub(super) fn is_node_number(id: &str) -> bool {
    let numbers = id
        .strip_suffix("-constraint")
        .and_then(|id| id.strip_prefix('d'));
    numbers.is_some_and(|numbers| numbers.split('e').all(|part| part.parse::<u64>().is_ok()))
}

impl<'s> Vocabulary<'s> {
    pub fn of(document: &'s Document) -> Self {
        let mut vocabulary = Self::default();
        for node in document.nodes().filter(|node| node.is_element()) {
            let declared = node
                .attribute("name")
                .and_then(|name| name.rsplit(':').next());
            match (node.namespace(), node.local_name()) {
                (ns::RELAX_NG, "element") => vocabulary.elements.extend(declared),
                (ns::RELAX_NG, "attribute") => vocabulary.attributes.extend(declared),
                (ns::RELAX_NG, _) => {}
                _ => ["context", "test", "value"]
                    .iter()
                    .filter_map(|name| node.attribute(name))
                    .for_each(|expression| vocabulary.read(expression)),
            }
        }
        vocabulary
    }

    fn read(&mut self, expression: &'s str) {
        let is_in_name = |letter: char| letter.is_alphanumeric() || "@:_".contains(letter);
        for word in expression.split(|letter| !is_in_name(letter)) {
            let local = word.rsplit([':', '@']).next().unwrap_or(word);
            if word.contains('@') {
                self.attributes.insert(local);
            } else if word.contains(':') {
                self.elements.insert(local);
            }
        }
    }

    /// What the constraint's ident can be, the likeliest first.
    pub fn idents<'i>(&self, joined: &'i str) -> Vec<&'i str> {
        /// A schema's ident is assumed to have at most this many words.
        const LONGEST_SCHEMA_IDENT: usize = 3;
        let words: Vec<&str> = joined.split('-').collect();
        let is_spec = |word: &str| word.contains('.') || self.elements.contains(word);
        let is_attribute = |word: &&str| {
            self.attributes.contains(word) || matches!(*word, "xmlid" | "xmllang" | "xmlbase")
        };
        let spec = (1..words.len() - 1)
            .take(LONGEST_SCHEMA_IDENT)
            .find(|position| is_spec(words[*position]));
        let mut starts = Vec::new();
        if let Some(spec) = spec {
            starts.push(spec + 1);
            if words.get(spec + 1).is_some_and(is_attribute) {
                starts.push(spec + 2);
            }
        }
        // The constraint may also belong to the schema itself.
        starts.extend(1..=spec.unwrap_or(LONGEST_SCHEMA_IDENT));
        let from = |start: usize| joined.splitn(start + 1, '-').nth(start);
        starts.into_iter().filter_map(from).collect()
    }
}
