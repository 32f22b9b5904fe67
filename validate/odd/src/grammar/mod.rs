//! Writes the RELAX NG grammar.
//!
//! A function that makes a pattern returns `None` when deletions have left nothing of it. The
//! pattern around it then closes up, as though it had never been there.

mod attributes;
mod content;
mod datatypes;
mod embedded;
mod external;
mod members;
mod names;
mod occurrences;
mod patterns;
mod wildcards;

use corpus_xml::{Node, ns};
use corpus_xsd::is_ncname;
use rustc_hash::FxHashSet;

use crate::Model;
use crate::documentation::describe;
use crate::markup::{Layers, child, trimmed};
use crate::problems::{Problems, Stopped, WrongValue};
use crate::tree::Element;
use crate::unify::{Amendments, Kind, Spec, SpecId, Specs};
use datatypes::Facet;
use external::Modules;
pub use names::ident_in;
use names::{Names, Symbol};
use patterns::{choice, documentation, reference, rng};
use wildcards::Wildcards;

pub fn write<'a>(model: &'a Model<'a>) -> Result<Element<'a>, Stopped> {
    let customization = &model.customization;
    check_prefix(customization.schema_spec, model.loader.problems)?;
    let mut modules = Modules::new(model.loader, customization.namespace);
    let mut seen = FxHashSet::default();
    let is_needed = |module: &&Node<'a>| {
        let identity = ["url", "prefix"].map(|name| trimmed(**module, name));
        seen.insert((module.base_uri(), identity)) || child(**module, "content").is_some()
    };
    let external: Vec<Element> = customization
        .external_modules
        .iter()
        .filter(is_needed)
        .map(|module| modules.read(*module))
        .collect::<Result<_, _>>()?;
    let mut writer = Writer {
        model,
        specs: &customization.specs,
        problems: model.loader.problems,
        names: Names::new(customization, modules.defined.clone()),
        modules,
        wildcards: Wildcards::default(),
        defines: Vec::new(),
        depth: 0,
        amendments: Amendments::default(),
        facets: Vec::new(),
        is_in_list: false,
        written_out: Vec::new(),
    };
    for (id, _) in customization.specs.of_kind(Kind::Element) {
        writer.names.request(Symbol::Spec(id));
    }
    for name in writer.modules.wanted() {
        if let Some(symbol) = writer.symbol_with_full_name(&name) {
            writer.names.request(symbol);
        }
    }
    let start = writer.start()?;
    while let Some((name, symbol)) = writer.names.next_undefined() {
        writer.define(name, &symbol);
        model.loader.budget.check()?;
    }
    Ok(rng("grammar")
        .prefix("", ns::RELAX_NG)
        .prefix("a", ns::RELAX_NG_ANNOTATIONS)
        .attribute("ns", customization.namespace)
        .attribute("datatypeLibrary", ns::XSD_DATATYPES)
        .child(start)
        .children(writer.defines)
        .children(external))
}

fn check_prefix(schema_spec: Node, problems: &Problems) -> Result<(), Stopped> {
    match trimmed(schema_spec, "prefix") {
        Some(prefix) if !prefix.is_empty() && !is_ncname(prefix) => Err(problems.invalid_value(
            &WrongValue::new(schema_spec, "prefix", prefix),
            format!(
                "@prefix must be an XML name without a colon, such as \"tei_\", not \"{prefix}\""
            ),
        )),
        _ => Ok(()),
    }
}

struct Writer<'a> {
    model: &'a Model<'a>,
    specs: &'a Specs<'a>,
    problems: &'a Problems,
    names: Names<'a>,
    modules: Modules<'a>,
    wildcards: Wildcards<'a>,
    defines: Vec<Element<'a>>,
    /// How deep in a content model the writer is.
    depth: usize,
    /// The changes to the value lists of that content model.
    amendments: Amendments<'a>,
    /// What the `dataRef`s around this place ask of a value.
    facets: Vec<Facet<'a>>,
    /// Whether this place is an item in a list of values.
    is_in_list: bool,
    /// The datatypes and macros that are being written in the place of a reference.
    written_out: Vec<&'a Spec<'a>>,
}

impl<'a> Writer<'a> {
    fn start(&mut self) -> Result<Element<'a>, Stopped> {
        let schema_spec = self.model.customization.schema_spec;
        let listed = trimmed(schema_spec, "start").filter(|list| !list.is_empty());
        let mut roots = Vec::new();
        let mut missing = Vec::new();
        for name in listed.unwrap_or("TEI teiCorpus").split_ascii_whitespace() {
            match self.named_pattern(name, true, schema_spec) {
                Some(root) => roots.push(root),
                None => missing.push(name),
            }
        }
        let value = |name| {
            let elements = self
                .specs
                .of_kind(Kind::Element)
                .map(|(_, spec)| spec.ident);
            self.problems
                .with_nearest(WrongValue::new(schema_spec, "start", name), elements)
        };
        let complaint = |name| {
            format!(
                "documents must start with <{name}>, which is not in the schema; include it or correct @start"
            )
        };
        let Some(root) = choice(roots) else {
            let name = missing.first().copied().unwrap_or("TEI");
            return Err(self.problems.invalid_value(&value(name), complaint(name)));
        };
        if listed.is_some() {
            for name in missing {
                self.problems.warn_of_value(&value(name), complaint(name));
            }
        }
        Ok(rng("start").child(root))
    }

    fn define(&mut self, name: String, symbol: &Symbol<'a>) {
        let Some(spec) = symbol.spec(self.specs) else {
            return;
        };
        let pattern = match symbol {
            Symbol::Spec(id) if spec.kind == Kind::Element => Some(self.element(*id, spec)),
            Symbol::Spec(_) | Symbol::Borrowed(_) => self.content_of(spec),
            Symbol::Members(class, expansion) => {
                Some(self.members(self.model.classes.members(*class), Some(spec), *expansion))
            }
            Symbol::Attributes(class) => {
                self.attributes(self.model.inheritance.parts(*class), None)
            }
            Symbol::Attribute(attribute) => Some(self.attribute(attribute)),
        };
        self.add_define(
            name,
            pattern.unwrap_or_else(|| rng("empty")),
            spec.layers.latest(),
        );
    }

    fn add_define(&mut self, name: String, pattern: Element<'a>, origin: Node<'a>) {
        self.defines.push(
            rng("define")
                .at(origin)
                .attribute("name", name)
                .child(pattern),
        );
    }

    fn element(&mut self, id: SpecId, spec: &'a Spec<'a>) -> Element<'a> {
        let (namespace, local) = self.model.customization.element_name(spec);
        let mut element = rng("element").attribute("name", local);
        if namespace != self.model.customization.namespace {
            element = element.attribute("ns", namespace);
        }
        element
            .children(self.description(&spec.layers).map(documentation))
            .child(self.content_of(spec).unwrap_or_else(|| rng("empty")))
            .children(self.attributes(self.model.inheritance.parts(id), Some(id)))
    }

    fn description(&self, layers: &Layers) -> Option<String> {
        describe(layers, self.model.customization.documentation_language)
    }

    fn refer(&mut self, symbol: Symbol<'a>) -> Element<'a> {
        match symbol.spec(self.specs) {
            Some(spec) if self.must_write_out(spec) => {
                self.write_out(spec).unwrap_or_else(|| rng("empty"))
            }
            _ => reference(self.names.request(symbol)),
        }
    }
}
