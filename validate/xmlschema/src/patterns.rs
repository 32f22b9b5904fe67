//! Compiles a model to the patterns of a grammar.

use std::sync::Arc;

use corpus_relaxng::Grammar;
use corpus_relaxng::typed::{Builder, EMPTY, Names, Origin, PatternId, TEXT, UNBOUNDED};
use corpus_xml::{Limits, NodeId};
use corpus_xsd::Datatype;

use crate::Fault;
use crate::model::{
    ANY_TYPE, Attribute, AttributeId, Attributes, Content, Element, ElementId, Methods, Model,
    Processing, Simple, Term, TypeId, Variety, Wildcard,
};
use crate::syntax::documentation;
use crate::typing::{Label, TypePatterns, Typing};

/// Where what is built in is said to be written.
fn nowhere() -> Origin {
    Origin {
        document: 0,
        node: NodeId::from_index(0),
    }
}

pub(crate) fn compile(model: Model, limits: &Limits) -> Result<(Grammar, Arc<Typing>), Fault> {
    let mut compiler = Compiler {
        model: &model,
        limits,
        builder: Builder::new(&model.documents),
        global_attributes: model.global_attributes.indices(),
        simples: Vec::new(),
        attributes: Vec::new(),
        elements: Vec::new(),
        substitutes: Vec::new(),
        particles: Vec::new(),
        wildcards: Vec::new(),
    };
    compiler.add_values();
    compiler.add_elements();
    compiler.add_particles()?;
    let types = (0..model.types.len()).map(|index| compiler.type_patterns(index));
    let types = types.collect::<Result<Vec<_>, _>>()?;
    let skipped = compiler.skipped();
    compiler.fill_elements(&types, skipped);
    let start = compiler.start();
    let builder = compiler.builder;
    let typing = Arc::new(Typing {
        model,
        types,
        skipped,
    });
    Ok((builder.finish(start, typing.clone()), typing))
}

/// Each list has the pattern for the component with the same index in the model.
struct Compiler<'m> {
    model: &'m Model,
    limits: &'m Limits,
    builder: Builder,
    global_attributes: Vec<AttributeId>,
    simples: Vec<PatternId>,
    attributes: Vec<PatternId>,
    /// `None` for an abstract element.
    elements: Vec<Option<PatternId>>,
    /// Each element, and all that may replace it.
    substitutes: Vec<PatternId>,
    particles: Vec<PatternId>,
    wildcards: Vec<(PatternId, Processing)>,
}

impl Compiler<'_> {
    fn add_values(&mut self) {
        for simple in &self.model.simples {
            let pattern = self.simple(simple);
            self.simples.push(pattern);
        }
        for attribute in &self.model.attributes {
            let pattern = self.attribute(attribute);
            self.attributes.push(pattern);
        }
    }

    /// Lists and unions are spelled out if they can be, since that gives better messages.
    fn simple(&mut self, simple: &Simple) -> PatternId {
        let (builder, datatype) = (&mut self.builder, Datatype::clone(&simple.datatype));
        match &simple.variety {
            _ if !simple.listed.is_empty() => builder.values(datatype, &simple.listed),
            _ if simple.has_pattern => builder.data(datatype),
            Variety::Atomic if datatype.accepts_any_text() => TEXT,
            Variety::Atomic => builder.data(datatype),
            &Variety::List { item, least, most } => {
                // A pattern that also matches no word at all would spoil the count.
                let word = Datatype::clone(&self.model.simples[item].datatype);
                let item = if builder.is_nullable(self.simples[item]) {
                    builder.data(word)
                } else {
                    self.simples[item]
                };
                self.list(item, least, most)
            }
            Variety::Union(members) => {
                let simples = members
                    .iter()
                    .filter_map(|&it| self.model.types[it].simple());
                let members = Vec::from_iter(simples.map(|it| self.simples[it]));
                builder.choice(&members)
            }
        }
    }

    fn list(&mut self, item: PatternId, least: u32, most: u32) -> PatternId {
        if least > 0 || most == 0 {
            let items = self.builder.repeat(item, least, most);
            return self.builder.list(items);
        }
        // The validator is quickest with a list of one or more.
        let filled = self.list(item, 1, most);
        self.builder.choice(&[filled, EMPTY])
    }

    fn attribute(&mut self, attribute: &Attribute) -> PatternId {
        let value = match attribute.value {
            Some(preset) if preset.is_fixed => {
                let datatype = &self.model.simples[attribute.simple].datatype;
                self.builder
                    .values(Datatype::clone(datatype), &[preset.origin])
            }
            _ => self.simples[attribute.simple],
        };
        let (namespace, local) = attribute.name.parts();
        self.builder
            .attribute(Names::One(namespace, local), value, attribute.origin)
    }

    fn add_elements(&mut self) {
        let model = self.model;
        let mut substitutes = vec![Vec::new(); model.elements.len()];
        for (index, element) in model.elements.iter().enumerate() {
            let (namespace, local) = element.name.parts();
            let (label, origin) = (Label::Element(index).into(), self.documented_at(element));
            let declare = || {
                self.builder
                    .element(Names::One(namespace, local), label, origin)
            };
            let pattern = (!element.is_abstract).then(declare);
            self.elements.push(pattern);
            substitutes[index].extend(pattern);
            for head in std::iter::successors(element.head, |&head| model.elements[head].head) {
                if may_replace(model, element, head) {
                    substitutes[head].extend(pattern);
                }
            }
        }
        self.substitutes = substitutes
            .iter()
            .map(|it| self.builder.choice(it))
            .collect();
    }

    /// An element without documentation has that of its type.
    fn documented_at(&self, element: &Element) -> Origin {
        let has_own = self.model.node(element.origin).child_elements().next();
        let has_own = has_own.is_some_and(|it| it.local_name() == "annotation");
        let of_type = self.model.types[element.type_id].origin;
        of_type
            .filter(|&it| !has_own && documentation(self.model.node(it)).is_some())
            .unwrap_or(element.origin)
    }

    fn add_particles(&mut self) -> Result<(), Fault> {
        for particle in &self.model.particles {
            let patterns =
                |parts: &[usize]| Vec::from_iter(parts.iter().map(|&it| self.particles[it]));
            let term = match &particle.term {
                Term::Element(element) => self.substitutes[*element],
                Term::Any(wildcard) => self.any_element(wildcard),
                Term::Sequence(parts) => self.builder.sequence(&patterns(parts)),
                Term::Choice(parts) => self.builder.choice(&patterns(parts)),
                Term::All(parts) => self.builder.interleave(&patterns(parts)),
            };
            let pattern = self.builder.repeat(term, particle.least, particle.most);
            self.check(pattern, particle.origin)?;
            self.particles.push(pattern);
        }
        Ok(())
    }

    fn check(&self, pattern: PatternId, origin: Origin) -> Result<(), Fault> {
        self.builder
            .check(pattern, self.model.node(origin), self.limits)
    }

    fn any_element(&mut self, wildcard: &Wildcard) -> PatternId {
        let names = Names::Many {
            namespaces: &Vec::from_iter(wildcard.namespaces.iter().map(|it| &**it)),
            is_negated: wildcard.is_negated,
            except: &[],
        };
        let label = Label::Wildcard(wildcard.processing).into();
        let pattern = self.builder.element(names, label, nowhere());
        self.wildcards.push((pattern, wildcard.processing));
        pattern
    }

    fn any_content(&mut self, processing: Processing) -> PatternId {
        let child = self.any_element(&Wildcard::any(processing));
        let children = self.builder.repeat(child, 0, UNBOUNDED);
        self.builder.interleave(&[children, TEXT])
    }

    /// The attributes and content of an element that is not checked.
    fn skipped(&mut self) -> PatternId {
        let attributes = self.attribute_patterns(&Attributes {
            uses: Vec::new(),
            wildcard: Some(Wildcard::any(Processing::Skip)),
        });
        let content = self.any_content(Processing::Skip);
        self.builder.sequence(&[attributes, content])
    }

    fn type_patterns(&mut self, index: TypeId) -> Result<TypePatterns, Fault> {
        let model = self.model;
        let own = &model.types[index];
        let content = match own.content {
            _ if index == ANY_TYPE => self.any_content(Processing::Lax),
            Content::Empty => EMPTY,
            Content::Simple(simple) => self.simples[simple],
            Content::Elements(particle) => self.particles[particle],
            Content::Mixed(None) => TEXT,
            Content::Mixed(Some(particle)) => {
                self.builder.interleave(&[self.particles[particle], TEXT])
            }
        };
        let attributes = self.attribute_patterns(&own.attributes);
        let whole = self.builder.sequence(&[attributes, content]);
        let optional = self.builder.choice(&[content, EMPTY]);
        self.check(whole, own.origin.unwrap_or(nowhere()))?;
        let has_default_reference = own.attributes.uses.iter().any(|it| {
            let attribute = &model.attributes[it.attribute];
            attribute.value.is_some() && model.simples[attribute.simple].has_id_kind
        });
        Ok(TypePatterns {
            whole,
            only_attributes: attributes,
            perhaps_empty: self.builder.sequence(&[attributes, optional]),
            has_default_reference,
        })
    }

    fn attribute_patterns(&mut self, attributes: &Attributes) -> PatternId {
        let mut uses = attributes.uses.clone();
        // In the order of the schema, types that share a group also share its patterns.
        uses.sort_unstable_by_key(|it| it.attribute);
        let mut parts = Vec::from_iter(uses.iter().map(|it| {
            let pattern = self.attributes[it.attribute];
            self.builder.repeat(pattern, it.is_required.into(), 1)
        }));
        if let Some(wildcard) = &attributes.wildcard {
            let other = self.other_attribute(attributes, wildcard);
            parts.push(self.builder.repeat(other, 0, UNBOUNDED));
        }
        self.builder.sequence(&parts)
    }

    /// An attribute that only the wildcard allows. A global one must have a value of its type.
    fn other_attribute(&mut self, declared: &Attributes, wildcard: &Wildcard) -> PatternId {
        let name = |attribute: AttributeId| &self.model.attributes[attribute].name;
        let mut except = Vec::from_iter(declared.uses.iter().map(|it| name(it.attribute).parts()));
        let mut choices = Vec::new();
        for &global in &self.global_attributes {
            let own = declared
                .uses
                .binary_search_by_key(&name(global).key, |it| it.key);
            if wildcard.processing != Processing::Skip
                && own.is_err()
                && wildcard.allows(&name(global).namespace)
            {
                except.push(name(global).parts());
                choices.push(self.attributes[global]);
            }
        }
        if wildcard.processing != Processing::Strict {
            let names = Names::Many {
                namespaces: &Vec::from_iter(wildcard.namespaces.iter().map(|it| &**it)),
                is_negated: wildcard.is_negated,
                except: &except,
            };
            choices.push(self.builder.attribute(names, TEXT, nowhere()));
        }
        self.builder.choice(&choices)
    }

    fn fill_elements(&mut self, types: &[TypePatterns], skipped: PatternId) {
        let model = self.model;
        for (element, pattern) in model.elements.iter().zip(&self.elements) {
            let Some(pattern) = *pattern else {
                continue;
            };
            let mut possible = Vec::from_iter(element.alternatives.iter().map(|it| it.1));
            if element.alternatives.iter().all(|it| it.0.is_some()) {
                possible.push(element.type_id);
            }
            let contents = Vec::from_iter(possible.iter().map(|&it| types[it].whole));
            let content = self.builder.choice(&contents);
            self.builder.set_content(pattern, content);
            for used in possible
                .iter()
                .flat_map(|&it| &model.types[it].attributes.uses)
            {
                let attribute = &model.attributes[used.attribute];
                if model.simples[attribute.simple].datatype.is_identifier() {
                    self.builder
                        .mark_identifier(element.name.parts(), attribute.name.parts());
                }
            }
        }
        for &(pattern, processing) in &self.wildcards {
            let content = match processing {
                Processing::Skip => skipped,
                _ => types[ANY_TYPE].whole,
            };
            self.builder.set_content(pattern, content);
        }
    }

    /// Any global element may be the root.
    fn start(&mut self) -> PatternId {
        let globals = self.model.global_elements.indices();
        let roots = Vec::from_iter(globals.iter().filter_map(|&it| self.elements[it]));
        self.builder.choice(&roots)
    }
}

/// Whether nothing blocks a member of a substitution group.
fn may_replace(model: &Model, member: &Element, head: ElementId) -> bool {
    let head = &model.elements[head];
    let above = |&it: &TypeId| (it != head.type_id && it != ANY_TYPE).then(|| model.types[it].base);
    let between = std::iter::successors(Some(member.type_id), above).skip(1);
    let blocked = between.fold(head.blocks, |all, it| all.and(model.types[it].blocks));
    !head.blocks.meets(Methods::SUBSTITUTION)
        && model.derives(member.type_id, head.type_id, blocked)
}
