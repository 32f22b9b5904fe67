//! Writes the Schematron schema.

mod constraints;
mod contexts;
mod implied;
mod inherited;
mod prefixes;

use corpus_xml::{Node, ns};
use rustc_hash::FxHashSet;

use crate::Model;
use crate::markup::{ident, tei_name, trimmed};
use crate::problems::{Problems, Stopped};
use crate::tree::Element;
use crate::unify::{Kind, Role, Spec, SpecId};
pub use constraints::without_translations;
use contexts::Subject;
use prefixes::Prefixes;

pub fn write<'a>(model: &'a Model<'a>) -> Result<Element<'a>, Stopped> {
    let customization = &model.customization;
    let in_use: Vec<(SpecId, &Spec)> = customization
        .specs
        .iter()
        .filter(|(id, spec)| is_in_use(model, *id, spec))
        .collect();
    let mut constraints: Vec<(Node, Subject)> = Vec::new();
    let mut add = |declared: &[Node<'a>], subject| {
        constraints.extend(without_translations(declared).map(|node| (node, subject)));
    };
    let is_declaration = |node: &Node| tei_name(*node) == "constraintDecl";
    let (declarations, general): (Vec<Node>, Vec<Node>) = customization
        .constraints
        .iter()
        .copied()
        .partition(is_declaration);
    add(&declarations, Subject::Document);
    for &(id, spec) in &in_use {
        add(&spec.constraints, Subject::Spec(id));
        for definition in spec
            .attributes
            .definitions()
            .filter(|definition| definition.role != Role::Deletes)
        {
            if spec
                .selection
                .is_none_or(|selection| selection.admits(ident(definition.layers.first)))
            {
                add(
                    &definition.constraints,
                    Subject::Attribute(id, definition.name),
                );
            }
        }
    }
    add(&general, Subject::Document);
    let nodes: Vec<Node> = constraints.iter().map(|(node, _)| *node).collect();
    let inherited = inherited::declarations(customization.sources.constraints());

    let mut writer = Writer {
        model,
        prefixes: Prefixes::new(&nodes, &inherited, model.loader.problems),
        globals: Vec::new(),
        patterns: Vec::new(),
        diagnostics: Vec::new(),
        fixes: Vec::new(),
        pattern_ids: FxHashSet::default(),
    };
    for (node, subject) in constraints {
        writer.constraint(node, subject);
    }
    let needed = inherited::needed(&inherited, &nodes, &writer.globals);
    writer.globals.splice(0..0, needed);
    for (id, spec) in in_use {
        writer.implied_rules(id, spec);
    }
    model.loader.budget.check()?;
    Ok(writer.finish(query_binding(&declarations, model.loader.problems)))
}

/// The TEI's own constraints need XPath 2 at least, so an older binding is never used.
fn query_binding(declarations: &[Node], problems: &Problems) -> &'static str {
    let declared = declarations
        .iter()
        .filter(|node| constraints::is_in_schematron(**node))
        .find_map(|&node| Some((node, trimmed(node, "queryBinding")?)));
    match declared {
        None | Some((_, "xslt2")) => "xslt2",
        Some((_, "xslt3")) => "xslt3",
        Some((node, other)) => {
            problems.warn(
                node,
                format!(
                    "corpus checks the constraints as \"xslt2\", but the TEI Stylesheets ask for \
                     \"{other}\"; write queryBinding=\"xslt2\" or \"xslt3\""
                ),
            );
            "xslt2"
        }
    }
}

/// A class that no element draws on brings no rules.
fn is_in_use(model: &Model, id: SpecId, spec: &Spec) -> bool {
    match spec.kind {
        Kind::Element | Kind::Macro | Kind::Datatype => true,
        Kind::ModelClass | Kind::AttributeClass => {
            model.inheritance.referenced_classes.contains(&id)
                || !model
                    .classes
                    .elements(id, &model.customization.specs)
                    .is_empty()
        }
    }
}

struct Writer<'a> {
    model: &'a Model<'a>,
    prefixes: Prefixes<'a>,
    /// Variables, keys, functions and phases.
    globals: Vec<Node<'a>>,
    patterns: Vec<Element<'a>>,
    diagnostics: Vec<Node<'a>>,
    /// The quick fixes that any rule may name.
    fixes: Vec<Node<'a>>,
    pattern_ids: FxHashSet<&'a str>,
}

impl<'a> Writer<'a> {
    fn finish(mut self, query_binding: &'a str) -> Element<'a> {
        // Each constraint may declare what it needs, but XSLT allows one declaration of each.
        let mut seen = FxHashSet::default();
        self.globals
            .retain(|node| seen.insert((node.base_uri(), corpus_xml::serialize(*node))));
        let diagnostics =
            (!self.diagnostics.is_empty()).then(|| sch("diagnostics").copies(self.diagnostics));
        let fixes = (!self.fixes.is_empty())
            .then(|| Element::new(ns::QUICK_FIXES, "sqf:fixes").copies(self.fixes));
        // Schematron asks for at least one pattern.
        let placeholder = self.patterns.is_empty().then(|| sch("pattern"));
        sch("schema")
            .prefix("", ns::SCHEMATRON)
            .attribute("queryBinding", query_binding)
            .children(self.prefixes.declarations())
            .copies(self.globals)
            .children(self.patterns)
            .children(placeholder)
            .children(diagnostics)
            .children(fixes)
    }
}

fn sch(name: &str) -> Element<'_> {
    Element::new(ns::SCHEMATRON, name)
}
