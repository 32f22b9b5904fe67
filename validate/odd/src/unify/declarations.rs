//! Gathers what a `schemaSpec` declares, following `specGrpRef`.

use corpus_xml::{FileReference, Node, ns, uri};
use rustc_hash::FxHashSet;

use super::spec::Kind;
use crate::loader::Loader;
use crate::markup::{key, tei_name, trimmed};
use crate::problems::{Stopped, WrongValue};

#[derive(Default)]
pub struct Declarations<'a> {
    /// References into a source, in the order in which their specifications enter the schema.
    pub references: Vec<Node<'a>>,
    pub external_modules: Vec<Node<'a>>,
    pub specs: Vec<Node<'a>>,
    pub constraints: Vec<Node<'a>>,
}

impl<'a> Declarations<'a> {
    pub fn of(schema_spec: Node<'a>, loader: &'a Loader<'a>) -> Result<Self, Stopped> {
        let mut gatherer = Gatherer {
            loader,
            found: Declarations::default(),
            open: Vec::new(),
            seen: FxHashSet::default(),
        };
        gatherer.group(schema_spec, schema_spec)?;
        // The order shows in sequences of class members. The TEI's tools put these two first.
        gatherer.found.references.sort_by_key(|reference| {
            match (tei_name(*reference), key(*reference)) {
                ("moduleRef", "tei") => 0,
                ("moduleRef", "core") => 1,
                _ => 2,
            }
        });
        Ok(gatherer.found)
    }
}

struct Gatherer<'a> {
    loader: &'a Loader<'a>,
    found: Declarations<'a>,
    /// The groups being read, outermost first.
    open: Vec<Node<'a>>,
    seen: FxHashSet<Node<'a>>,
}

impl<'a> Gatherer<'a> {
    fn group(&mut self, group: Node<'a>, reference: Node<'a>) -> Result<(), Stopped> {
        let (problems, limit) = (self.loader.problems, self.loader.limits.schema_depth);
        if self.open.contains(&group) {
            let target = trimmed(reference, "target").unwrap_or_default();
            return Err(problems.invalid(
                reference,
                format!("the group \"{target}\" includes itself through this reference"),
            ));
        }
        if self.open.len() >= limit {
            return Err(problems.too_deep(reference, "specification groups", limit));
        }
        if self.seen.insert(group) {
            self.open.push(group);
            group
                .child_elements()
                .try_for_each(|child| self.declaration(child))?;
            self.open.pop();
        }
        Ok(())
    }

    fn declaration(&mut self, node: Node<'a>) -> Result<(), Stopped> {
        match tei_name(node) {
            "specGrp" => self.group(node, node)?,
            "specGrpRef" => self.follow(node)?,
            "moduleRef" if node.attribute("url").is_some() => {
                self.found.external_modules.push(node)
            }
            "moduleRef" | "elementRef" | "classRef" | "macroRef" | "dataRef" => {
                self.found.references.push(node)
            }
            "constraintSpec" | "constraintDecl" => self.found.constraints.push(node),
            _ if Kind::of(node).is_some() => self.found.specs.push(node),
            _ => {}
        }
        Ok(())
    }

    fn follow(&mut self, reference: Node<'a>) -> Result<(), Stopped> {
        let target = trimmed(reference, "target").unwrap_or_default();
        let here = reference.document();
        let load = |file| {
            self.loader.load(
                &FileReference::named_by(
                    reference,
                    "target",
                    uri::resolve(&reference.base_uri(), file),
                ),
                "the specification group",
            )
        };
        let group = match target.split_once('#') {
            Some(("", id)) => here.element_by_id(id),
            Some((file, id)) => load(file)?.element_by_id(id),
            None if target.is_empty() => None,
            None => match here.element_by_id(target) {
                Some(group) => Some(group),
                None => load(target)?
                    .root()
                    .descendants()
                    .find(|node| node.has_name(ns::TEI, "specGrp")),
            },
        };
        match group {
            Some(group) => self.group(group, reference),
            None => {
                self.loader.problems.warn_of_value(
                    &WrongValue::new(reference, "target", target),
                    format!("there is no <specGrp> \"{target}\", so this reference is left out"),
                );
                Ok(())
            }
        }
    }
}
