//! Grammars in which each element has one type, as in XML Schema. This module is internal.
//!
//! Another crate builds the patterns with a [`Builder`], and gets the validator's recovery,
//! messages, fixes and completion. Its [`Typing`] chooses the content of each element, since that
//! can depend on the element's attributes. What patterns cannot say, it checks afterwards, on the
//! [`Assignment`]s that [`Validator::check_typed`](crate::Validator::check_typed) gives.

use std::sync::Arc;

use corpus_xml::{Document, Limits, Node};
use corpus_xsd::{Datatype, IdKind};

use crate::grammar::{Declaration, Enumeration, Grammar};
use crate::names::{NameClass, Wildcard};
use crate::pattern::{Named, Pattern};
use crate::{Fault, too_deep, too_large};

pub use crate::grammar::Origin;
pub use crate::pattern::{EMPTY, NOT_ALLOWED, PatternId, TEXT, UNBOUNDED};
pub use crate::phrases::{listed, quoted};
pub use crate::validator::{Identifiers, Place, too_many_findings};

/// What a schema language with types decides while a document is read.
pub trait Typing: Send + Sync {
    /// The content of `element`, which matches the declaration with the given `label`.
    fn choose(
        &self,
        element: Node<'_>,
        label: u32,
        progress: &mut Progress,
        limits: &Limits,
    ) -> Choice;

    /// Whether an attribute is allowed on every element.
    fn is_always_allowed(&self, attribute: Node<'_>) -> bool;

    /// The label for a root element that the start does not allow, if it may stand there anyway.
    fn label_of_other_root(&self, root: Node<'_>) -> Option<u32>;

    /// What the schema says of the declaration or value at `origin`.
    fn documentation(&self, origin: Node<'_>) -> Option<String>;
}

/// What a [`Typing`] chose for an element.
#[derive(Clone, Copy)]
pub struct Choice {
    /// Its attributes and content. [`NOT_ALLOWED`] leaves them unchecked.
    pub content: PatternId,
    /// The numbers by which the typing knows its declaration and its type.
    pub labels: [u32; 2],
}

/// An element, and the labels that were chosen for it.
#[derive(Clone, Copy)]
pub struct Assignment<'d> {
    /// The element.
    pub element: Node<'d>,
    /// See [`Choice::labels`].
    pub labels: [u32; 2],
}

/// What a [`Typing`] has done so far in one document.
#[derive(Default)]
pub struct Progress<'d> {
    /// In the order of the document.
    pub assignments: Vec<Assignment<'d>>,
    /// Its own count of its work.
    pub steps: usize,
}

/// The names that a declaration matches.
pub enum Names<'a> {
    /// A namespace and a local name.
    One(&'a str, &'a str),
    /// A wildcard.
    Many {
        /// The namespaces that it allows, or with `is_negated` those that it does not.
        namespaces: &'a [&'a str],
        /// See `namespaces`.
        is_negated: bool,
        /// Namespaces and local names that it leaves out.
        except: &'a [(&'a str, &'a str)],
    },
}

/// Builds a [`Grammar`] pattern by pattern.
pub struct Builder {
    grammar: Grammar,
}

impl Builder {
    /// Each [`Origin`] will be a node of one of the `documents`.
    pub fn new(documents: &[Arc<Document>]) -> Builder {
        Builder {
            grammar: Grammar::blank(documents),
        }
    }

    /// The parts in their order.
    pub fn sequence(&mut self, parts: &[PatternId]) -> PatternId {
        self.grammar.patterns.balanced(Pattern::Group, parts)
    }

    /// The parts in any order.
    pub fn interleave(&mut self, parts: &[PatternId]) -> PatternId {
        self.grammar.patterns.balanced(Pattern::Interleave, parts)
    }

    /// One of the parts.
    pub fn choice(&mut self, parts: &[PatternId]) -> PatternId {
        self.grammar.patterns.choice(parts)
    }

    /// `item` from `least` to `most` times, which may be [`UNBOUNDED`].
    pub fn repeat(&mut self, item: PatternId, least: u32, most: u32) -> PatternId {
        self.grammar.patterns.repeat(item, least, most)
    }

    /// Whether a pattern also matches if there is nothing.
    pub fn is_nullable(&self, pattern: PatternId) -> bool {
        self.grammar.patterns.is_nullable(pattern)
    }

    /// Any value of a datatype.
    pub fn data(&mut self, datatype: Datatype) -> PatternId {
        let pattern = Pattern::Data {
            datatype: self.add_datatype(datatype),
            except: NOT_ALLOWED,
        };
        self.grammar.patterns.data(pattern)
    }

    /// Those of the `values` that `datatype` allows. Each is the text of its node.
    pub fn values(&mut self, datatype: Datatype, values: &[Origin]) -> PatternId {
        let (mut keys, mut listed) = (rustc_hash::FxHashSet::default(), Vec::new());
        for &origin in values {
            let node = self.grammar.node(origin);
            if let Some(key) = datatype.key(node.value(), &InSchema(node)) {
                keys.insert(key.into());
                listed.push(origin);
            }
        }
        let enumeration = Enumeration {
            datatype: self.add_datatype(datatype),
            keys,
            values: listed,
        };
        let index = self.grammar.enumerations.len() as u32;
        self.grammar.enumerations.push(enumeration);
        self.grammar.patterns.data(Pattern::Values(index))
    }

    /// A text whose words match `items`.
    pub fn list(&mut self, items: PatternId) -> PatternId {
        self.grammar.patterns.data(Pattern::List(items))
    }

    /// An attribute.
    pub fn attribute(&mut self, names: Names, value: PatternId, origin: Origin) -> PatternId {
        self.declare(Named::Attribute, names, value, origin, 0)
    }

    /// An element, which has no content until [`Builder::set_content`] gives it one.
    pub fn element(&mut self, names: Names, label: u32, origin: Origin) -> PatternId {
        let index = self.grammar.declarations.len() as u32;
        self.grammar.elements.push(index);
        self.declare(Named::Element, names, NOT_ALLOWED, origin, label)
    }

    /// Gives an element the content that it has if nothing is known of its attributes.
    pub fn set_content(&mut self, element: PatternId, content: PatternId) {
        if let Pattern::Named(_, index) = self.grammar.patterns.get(element) {
            self.grammar.declarations[index as usize].content = content;
        }
    }

    /// Has the values of an attribute offered where a reference to an identifier is typed.
    pub fn mark_identifier(&mut self, element: (&str, &str), attribute: (&str, &str)) {
        let names = &mut self.grammar.names;
        let key = (
            names.intern(element.0, element.1),
            names.intern(attribute.0, attribute.1),
        );
        self.grammar.id_kinds.insert(key, IdKind::Id);
    }

    /// Refuses a pattern that is too deep, or that took too much work. `place` is where it is written.
    pub fn check(&self, pattern: PatternId, place: Node, limits: &Limits) -> Result<(), Fault> {
        let patterns = &self.grammar.patterns;
        if patterns.traits(pattern).depth as usize > limits.schema_depth {
            return Err(too_deep(limits.schema_depth, place.anchor()));
        }
        let most = crate::compile::MOST_STEPS;
        if patterns.work + 20 * patterns.size() > most {
            return Err(too_large("schema-steps", most, place.anchor()));
        }
        Ok(())
    }

    /// The grammar whose root element matches `start`.
    pub fn finish(mut self, start: PatternId, typing: Arc<dyn Typing>) -> Grammar {
        self.grammar.start = start;
        self.grammar.typing = Some(typing);
        self.grammar
    }

    /// The grammar of a DTD. It has no types, its names are literal, and its caller checks identifiers.
    pub fn finish_dtd(mut self, start: PatternId) -> Grammar {
        self.grammar.start = start;
        self.grammar.names.is_literal = true;
        self.grammar
    }

    fn add_datatype(&mut self, datatype: Datatype) -> u32 {
        self.grammar.datatypes.push(datatype);
        self.grammar.datatypes.len() as u32 - 1
    }

    fn declare(
        &mut self,
        kind: Named,
        names: Names,
        content: PatternId,
        origin: Origin,
        label: u32,
    ) -> PatternId {
        let class = self.class(names);
        let grammar = &mut self.grammar;
        let (index, filter) = (grammar.declarations.len() as u32, class.filter());
        grammar.declarations.push(Declaration {
            class,
            content,
            origin,
            label,
        });
        let depth = grammar.patterns.traits(content).depth;
        grammar.patterns.named(kind, index, filter, depth)
    }

    fn class(&mut self, names: Names) -> NameClass {
        let table = &mut self.grammar.names;
        let (namespaces, is_negated, except) = match names {
            Names::One(namespace, local) => {
                return NameClass::single(table.intern(namespace, local));
            }
            Names::Many {
                namespaces,
                is_negated,
                except,
            } => (namespaces, is_negated, except),
        };
        self.grammar.patterns.work += 20 * except.len() * (1 + namespaces.len());
        let left_out = except
            .iter()
            .map(|(namespace, local)| NameClass::single(table.intern(namespace, local)));
        let mut except = NameClass::union(left_out.collect());
        let mut wildcard = |namespace: &&str, except: &NameClass| Wildcard {
            namespace: Some(table.intern_namespace(namespace)),
            except: except.clone(),
        };
        let wildcards = if is_negated {
            let whole = namespaces.iter();
            except.wildcards = Vec::from_iter(whole.map(|it| wildcard(it, &NameClass::default())));
            vec![Wildcard {
                namespace: None,
                except,
            }]
        } else {
            namespaces.iter().map(|it| wildcard(it, &except)).collect()
        };
        NameClass {
            wildcards,
            ..NameClass::default()
        }
    }
}

/// A node of a schema at which a value stands.
pub struct InSchema<'d>(pub Node<'d>);

impl corpus_xsd::ValueContext for InSchema<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.lookup_namespace(prefix)
    }

    /// The entities are those of the documents to come.
    fn is_unparsed_entity(&self, name: &str) -> bool {
        corpus_xsd::is_ncname(name)
    }
}
