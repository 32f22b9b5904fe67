//! From schema documents to rules.

mod content;
mod expressions;
mod fix_bodies;
mod fixes;
mod idents;
mod library;
mod parts;
mod patterns;
mod reach;
mod rules;
mod source;
mod stylesheets;
mod templates;
mod variables;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use corpus_finding::{Code, Finding, TextRange};
use corpus_xml::{Document, Limits, Location, Node, Resolver, ns};
use corpus_xpath::{Program, StaticContext};

use crate::problems::{Problems, excerpt, of_rule};
use crate::switches::{PartId, RuleIndex};
use crate::{Compilation, Schema};
use fixes::SchemaFixes;
use idents::Vocabulary;
use library::Library;
use patterns::Instance;
pub(crate) use source::read;
use source::{Element, element};
use variables::Global;

struct Compiler<'s> {
    resolver: &'s dyn Resolver,
    limits: &'s Limits,
    /// Keeps the included files alive while their nodes are in use.
    store: &'s boxcar::Vec<Document>,
    included: HashMap<String, &'s Document>,
    /// How much has been compiled. Includes and abstract rules can multiply a small schema.
    size: usize,
    program: Program,
    context: StaticContext,
    /// Whether the query binding has the conversions of XPath 1.0.
    is_compatible: bool,
    library: Library<'s>,
    /// Whether a stylesheet could not be read. It may define any function or variable.
    lacks_stylesheet: bool,
    /// How deep in other instructions those are that are being compiled.
    nesting: usize,
    /// By name, in the order in which they take precedence.
    globals: HashMap<&'s str, Vec<Global<'s>>>,
    /// How many global variables are waiting for one another to be compiled.
    waiting_globals: usize,
    /// The patterns that run.
    instances: Vec<Instance<'s>>,
    diagnostics: HashMap<&'s str, Node<'s>>,
    /// The id of the assertion that is being compiled, else of the rule, else of the pattern.
    rule_id: Option<&'s str>,
    index: RuleIndex,
    /// The part that is being compiled.
    part: Option<PartId>,
    /// The keys, by name.
    declared: HashMap<&'s str, Vec<PartId>>,
    /// The expressions of each part, which may name those.
    mentions: Vec<(PartId, String)>,
    /// By the URI of a schema file.
    vocabularies: HashMap<&'s str, Vocabulary<'s>>,
    fixes: SchemaFixes<'s>,
    problems: Problems,
    wrong_names: usize,
    ranges: HashMap<Location, TextRange>,
}

pub(crate) fn compile(
    documents: &[Arc<Document>],
    phase: Option<&str>,
    resolver: &dyn Resolver,
    limits: &Limits,
) -> Compilation {
    let store = boxcar::Vec::new();
    let mut compiler = Compiler {
        resolver,
        limits,
        store: &store,
        included: HashMap::new(),
        size: 0,
        program: Program::default(),
        context: StaticContext::default().with_limits(limits),
        is_compatible: false,
        library: Library::default(),
        lacks_stylesheet: false,
        nesting: 0,
        globals: HashMap::new(),
        waiting_globals: 0,
        instances: Vec::new(),
        diagnostics: HashMap::new(),
        rule_id: None,
        index: RuleIndex::default(),
        part: None,
        declared: HashMap::new(),
        mentions: Vec::new(),
        vocabularies: HashMap::new(),
        fixes: SchemaFixes::default(),
        wrong_names: 0,
        ranges: HashMap::new(),
        problems: Problems::default(),
    };
    let roots: Vec<Node> = documents
        .iter()
        .filter_map(|document| document.root_element())
        .collect();
    let rule_sets = compiler.schema(&roots, phase).unwrap_or_default();
    compiler.compile_routines();
    compiler.link_declared_parts();
    let problems = compiler.reachable_problems();
    let mut index = compiler.index;
    index.finish();
    let problems = index.name_problems(problems);
    Compilation {
        schema: Schema {
            program: compiler.program,
            rule_sets,
            ranges: compiler.ranges,
            index: Arc::new(index),
            left_out_fixes: compiler.fixes.left_out,
        },
        problems,
    }
}

/// Whether `node` is XSLT that counts for the whole schema, wherever it stands.
fn is_shared_declaration(node: Node) -> bool {
    matches!(
        element(node),
        Element::Xslt("function" | "template" | "include" | "import")
    )
}

impl<'s> Compiler<'s> {
    /// Here and below, `None` means that a problem has been reported.
    fn schema(
        &mut self,
        roots: &[Node<'s>],
        phase: Option<&str>,
    ) -> Option<Vec<crate::rules::RuleSet>> {
        let main = *roots.first()?;
        if element(main) == Element::Schematron("schema") {
            self.set_binding(main)?;
        } else if !matches!(main.namespace(), ns::RELAX_NG | ns::XSD) {
            return self.refuse(
                Code::SchemaInvalid,
                main,
                format!(
                    "this is not a Schematron schema: its root is {}",
                    source::describe(main)
                ),
            );
        }
        let top = self.expand(roots.iter().flat_map(|root| source::outermost_rules(*root)));
        for &node in &top {
            self.declaration(node);
        }
        let phase = self.phase(main, &top, phase)?;
        self.instances = self.instances(&top, phase.as_deref());
        let declarations = self.declarations(self.own_declarations(&top));
        self.declare_routines(&declarations);
        self.declare_globals(&top, phase.as_deref().unwrap_or_default(), &declarations);
        for declaration in &declarations {
            if element(declaration.node) == Element::Xslt("key") {
                self.xslt_key(declaration.node);
            }
        }
        for &key in top
            .iter()
            .filter(|node| element(**node) == Element::Xslt("key"))
        {
            self.xslt_key(key);
        }
        self.declare_global_fixes(&top);
        Some(self.rule_sets(&top))
    }

    /// The functions, templates and references to stylesheets, at the top or in a pattern or a rule.
    fn own_declarations(&self, top: &[Node<'s>]) -> Vec<Node<'s>> {
        let in_patterns = self.instances.iter().flat_map(|pattern| &pattern.body);
        let is_holder =
            |node: &&Node| matches!(element(**node), Element::Schematron("pattern" | "rule"));
        let outer = top.iter().chain(in_patterns);
        let inner = outer
            .clone()
            .filter(is_holder)
            .flat_map(|holder| holder.child_elements());
        let mut seen = HashSet::new();
        let all = outer.copied().chain(inner);
        all.filter(|node| is_shared_declaration(*node) && seen.insert(*node))
            .collect()
    }

    fn set_binding(&mut self, schema: Node<'s>) -> Option<()> {
        let binding = schema.attribute("queryBinding").unwrap_or("xslt");
        let is_compatible = match binding.trim().to_lowercase().as_str() {
            "xslt" | "xslt1" | "exslt" | "xpath" => true,
            "xslt2" | "xslt3" | "xpath2" | "xpath3" | "xpath31" => false,
            _ => {
                return self.report(schema.anchor_at_attribute("queryBinding").finding(
                    Code::SchemaUnsupported,
                    format!("the query binding {} is not supported", excerpt(binding)),
                ));
            }
        };
        self.is_compatible = is_compatible;
        self.context = self.context.clone().with_compatibility(is_compatible);
        Some(())
    }

    /// Takes in a top-level element that others refer to, and refuses one that has no place there.
    fn declaration(&mut self, node: Node<'s>) {
        match element(node) {
            Element::Schematron("ns") => {
                if let (Some(prefix), Some(uri)) =
                    (self.required(node, "prefix"), self.required(node, "uri"))
                    && !prefix.is_empty()
                {
                    self.context =
                        std::mem::take(&mut self.context).with_namespace(prefix.trim(), uri.trim());
                }
            }
            Element::Schematron("diagnostics") => {
                for diagnostic in self.children(node) {
                    self.diagnostics
                        .extend(diagnostic.attribute("id").map(|id| (id, diagnostic)));
                }
            }
            Element::Schematron("pattern" | "rule" | "rules" | "phase" | "let" | "properties")
            | Element::Xslt("key" | "variable" | "param" | "output") => {}
            _ => self.stray(node),
        }
    }

    /// Deals with an element that its parent has no use for.
    fn stray(&mut self, node: Node<'s>) {
        let name = source::describe(node);
        let is_embedded = node
            .parent()
            .is_some_and(|parent| element(parent) == Element::Foreign);
        let _: Option<()> = match element(node) {
            Element::Foreign | Element::Schematron("title" | "p") => None,
            _ if is_shared_declaration(node) => None,
            Element::Schematron(local) if local != "group" && !is_embedded => self.refuse(
                Code::SchemaInvalid,
                node,
                format!("{name} is not allowed here in a Schematron schema"),
            ),
            _ => self.refuse(
                Code::SchemaUnsupported,
                node,
                format!("{name} is not supported here, so what depends on it is not checked"),
            ),
        };
    }

    fn required(&mut self, node: Node<'s>, attribute: &str) -> Option<&'s str> {
        node.attribute(attribute).or_else(|| {
            self.refuse(
                Code::SchemaInvalid,
                node,
                format!(
                    "{} needs the attribute `{attribute}`",
                    source::describe(node)
                ),
            )
        })
    }

    /// Reports a problem, and gives `None`.
    fn refuse<T>(&mut self, code: Code, node: Node, message: String) -> Option<T> {
        self.report(node.anchor().finding(code, message))
    }

    /// As [`Self::refuse`], for a wrong `name` in the element's `attribute`.
    fn refuse_name<T>(
        &mut self,
        element: Node,
        attribute: &str,
        name: &str,
        message: String,
    ) -> Option<T> {
        // Each search reads all of the attribute, which may be a very long list.
        const MOST_SEARCHES: usize = 500;
        let mut problem = element.anchor().finding(Code::SchemaInvalid, message);
        self.wrong_names += 1;
        if self.wrong_names <= MOST_SEARCHES {
            problem.set_range(element.attribute_token(attribute, name.trim()).range());
        }
        self.report(problem)
    }

    fn report<T>(&mut self, problem: Finding) -> Option<T> {
        let position = self.problems.add(of_rule(problem, self.rule_id));
        if position == self.index.faulty.len() {
            self.index.faulty.push(Vec::new());
        }
        // Nothing more is compiled past a limit, so that concerns all rules.
        let part = if self.is_too_large() { None } else { self.part };
        self.index.faulty[position].push(part);
        None
    }

    /// Runs `compile` for a pattern, rule or assertion. Its `id`, if any, hides that of those around it.
    fn within<T>(&mut self, id: Option<&'s str>, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.rule_id;
        self.rule_id = id.map(str::trim).filter(|id| !id.is_empty()).or(outer);
        let compiled = compile(self);
        self.rule_id = outer;
        compiled
    }
}
