//! Gathers what a `schemaSpec` declares, following `specGrpRef`.

use corpus_xml::{Document, FileReference, Node, ns, uri};
use corpus_xsd::Datatype;
use rustc_hash::FxHashSet;

use super::schema_specs;
use super::spec::{Kind, subject};
use crate::loader::Loader;
use crate::markup::{child, key, schema_type, tei_name, trimmed};
use crate::pointers;
use crate::problems::{Stopped, WrongValue};

/// What a schema is made of, apart from specifications.
const DECLARATIONS: [&str; 10] = [
    "schemaSpec",
    "specGrp",
    "specGrpRef",
    "moduleRef",
    "elementRef",
    "classRef",
    "macroRef",
    "dataRef",
    "constraintSpec",
    "constraintDecl",
];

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
            referenced: FxHashSet::default(),
            inline_groups: Vec::new(),
        };
        let outside = outermost_in(schema_spec.document().root());
        gatherer.shared_declarations(&outside);
        gatherer.group(schema_spec, schema_spec)?;
        gatherer.changes_outside(&outside);
        gatherer.warn_of_unreferenced_groups();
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
    /// The groups and declarations that have been read.
    seen: FxHashSet<Node<'a>>,
    /// The groups that a `specGrpRef` names.
    referenced: FxHashSet<Node<'a>>,
    /// The groups that were read because of where they stand.
    inline_groups: Vec<Node<'a>>,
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
            members(group)
                .into_iter()
                .try_for_each(|member| self.declaration(member))?;
            self.open.pop();
        }
        Ok(())
    }

    fn declaration(&mut self, node: Node<'a>) -> Result<(), Stopped> {
        match tei_name(node) {
            "specGrp" => {
                self.inline_groups.push(node);
                self.group(node, node)?
            }
            "schemaSpec" => self.group(node, node)?,
            "specGrpRef" => self.follow(node)?,
            _ if !self.seen.insert(node) => {}
            "moduleRef" if node.attribute("url").is_some() => {
                self.found.external_modules.push(node)
            }
            "dataRef" if schema_type(node).is_some_and(|it| Datatype::named(it).is_ok()) => {}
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
        let problems = self.loader.problems;
        let written = trimmed(reference, "target").unwrap_or_default();
        let target = pointers::expanded_with_warning(written, reference, self.loader);
        let here = reference.document();
        let found = match target.split_once('#') {
            Some(("", id)) => here.element_by_id(id),
            Some((file, id)) => self.load(file, reference)?.element_by_id(id),
            None if target.is_empty() => None,
            None => match here.element_by_id(&target) {
                Some(group) => {
                    problems.warn(
                        reference,
                        format!(
                            "corpus uses the group with this xml:id, but the TEI Stylesheets \
                             look for a file; write target=\"#{target}\""
                        ),
                    );
                    Some(group)
                }
                None => Some(self.load(&target, reference)?.root()),
            },
        };
        let Some(found) = found.filter(|found| {
            self.referenced.contains(found)
                || tei_name(*found) == "specGrp"
                || Kind::of(*found).is_some()
                || !members(*found).is_empty()
        }) else {
            problems.warn_of_value(
                &WrongValue::new(reference, "target", written),
                format!("there is no <specGrp> \"{written}\", so this reference is left out"),
            );
            return Ok(());
        };
        if Kind::of(found).is_some() {
            problems.warn(
                reference,
                format!(
                    "corpus uses the <{}> that this points to, but the TEI Stylesheets do not; \
                     put it in a <specGrp> and point to that",
                    found.local_name()
                ),
            );
            return self.declaration(found);
        }
        self.referenced.insert(found);
        if !found.is_element() {
            self.referenced.extend(found.child_elements());
        }
        self.group(found, reference)
    }

    fn load(&mut self, file: &str, reference: Node<'a>) -> Result<&'a Document, Stopped> {
        let uri = uri::resolve(&reference.base_uri(), file);
        let document = self.loader.load(
            &FileReference::named_by(reference, "target", uri),
            "the specification group",
        )?;
        let header = document
            .root_element()
            .and_then(|root| child(root, "teiHeader"));
        if let Some(header) = header.filter(|header| self.seen.insert(*header)) {
            self.shared_declarations(&outermost_in(header));
        }
        Ok(document)
    }

    /// Takes the `constraintDecl`s among `nodes`. Their usual place is the header.
    fn shared_declarations(&mut self, nodes: &[Node<'a>]) {
        for &node in nodes {
            if tei_name(node) == "constraintDecl" && self.seen.insert(node) {
                self.found.constraints.push(node);
            }
        }
    }

    /// The Stylesheets look for changes in the whole file, but not for new specifications.
    fn changes_outside(&mut self, outside: &[Node<'a>]) {
        for &node in outside {
            let is_change = matches!(trimmed(node, "mode"), Some("change" | "replace" | "delete"));
            if Kind::of(node).is_some() && is_change && self.seen.insert(node) {
                self.loader.problems.warn(
                    node,
                    format!(
                        "this change to {} is outside the <schemaSpec>, but it takes effect, as in \
                         the TEI Stylesheets; move it inside, or into an <egXML> if it is an example",
                        subject(node)
                    ),
                );
                self.found.specs.push(node);
            }
        }
    }

    fn warn_of_unreferenced_groups(&self) {
        for &group in &self.inline_groups {
            if !self.referenced.contains(&group) && !members(group).is_empty() {
                self.loader.problems.warn(
                    group,
                    "corpus uses this group, but the TEI Stylesheets use a <specGrp> only if a \
                     <specGrpRef> points to its xml:id; add such a reference",
                );
            }
        }
    }
}

/// What a group declares. A whole file, or a part of its prose, can serve as a group.
fn members(group: Node<'_>) -> Vec<Node<'_>> {
    if !group.is_element()
        && let Some(schema_spec) = schema_specs(group.document()).next()
    {
        return vec![schema_spec];
    }
    let mut members = outermost_in(group);
    let is_group = matches!(tei_name(group), "specGrp" | "schemaSpec");
    // A file that picks among its own groups does not want the others.
    if !is_group && members.iter().any(|it| tei_name(*it) == "specGrpRef") {
        members.retain(|member| tei_name(*member) != "specGrp");
    }
    if is_group {
        members.retain(|member| member.parent() == Some(group));
    }
    members
}

/// The declarations in `outer` that are neither in another one nor in an example.
fn outermost_in(outer: Node<'_>) -> Vec<Node<'_>> {
    let mut found = Vec::new();
    let mut end_of_skipped = 0;
    for node in outer.descendants() {
        if node == outer || node.id().index() < end_of_skipped || !node.is_element() {
            continue;
        }
        let is_declaration = Kind::of(node).is_some() || DECLARATIONS.contains(&tei_name(node));
        if is_declaration {
            found.push(node);
        }
        if is_declaration || node.namespace() == ns::TEI_EXAMPLES {
            end_of_skipped = node.subtree_end();
        }
    }
    found
}
