//! Elements and attributes that are not allowed.

use corpus_xml::{Node, nearest, shortened};

use super::{FEW, Speller, Typo, Words, name};
use crate::names::{NameClass, NameId};
use crate::pattern::{NOT_ALLOWED, Named, Traits};
use crate::phrases::listed;

/// An element or attribute that the state does not allow.
pub(in crate::validator) struct Situation<'a> {
    pub node: Node<'a>,
    pub name: NameId,
    pub parent: Option<Node<'a>>,
    /// The element before it, if its order matters.
    pub previous: Option<Node<'a>>,
    pub expected: &'a NameClass,
    /// Whether the parent allows the name, though not now.
    pub fits_elsewhere: bool,
    pub traits: Traits,
    pub may_end: bool,
    pub may_guess: bool,
}

pub(in crate::validator) struct Remedy {
    pub words: Words,
    /// The allowed name that was probably meant.
    pub meant: Option<NameId>,
    /// Set if that name is to be suggested. How it is typed depends on the place, so `words` leave it out.
    pub typo: Option<Typo>,
}

impl Situation<'_> {
    /// The expected name that differs from the node's by its namespace or by a typo.
    fn meant(&self, speller: Speller, is_defined: bool) -> Option<NameId> {
        let (names, local) = (&speller.grammar.names, self.node.local_name());
        let mut candidates = self.expected.names.iter().copied();
        if self.fits_elsewhere {
            return None;
        }
        let same = candidates.clone().find(|&name| names.local(name) == local);
        let local = if names.is_literal {
            name(self.node)
        } else {
            local
        };
        if same.is_some() || !self.may_guess {
            return same;
        }
        let near = nearest(local, candidates.clone().map(|name| names.local(name)))?;
        // A name that the schema knows is out of place, not misspelt.
        candidates.find(|&name| {
            names.local(name) == near && (!is_defined || near.eq_ignore_ascii_case(local))
        })
    }

    pub fn element_remedy(&self, speller: Speller) -> Remedy {
        let (grammar, element) = (speller.grammar, name(self.node));
        let contents = grammar.contents_of(self.name);
        let is_defined = !contents.is_empty();
        if is_defined && contents.iter().all(|&content| content == NOT_ALLOWED) {
            let message = format!(
                "<{element}> is not allowed anywhere; no content can satisfy the schema's definition of it"
            );
            return Remedy {
                words: message.into(),
                meant: None,
                typo: None,
            };
        }
        let repeats = self
            .previous
            .is_some_and(|previous| previous.name_index() == self.node.name_index());
        let fault = match (self.parent.map(name), self.previous.map(name)) {
            (None, _) => format!("<{element}> is not allowed as the root element"),
            (Some(parent), _) if repeats => {
                format!("<{element}> is not allowed again in <{parent}>")
            }
            (Some(parent), Some(previous)) => {
                format!("<{element}> is not allowed after <{previous}> in <{parent}>")
            }
            (Some(parent), _) if self.fits_elsewhere => {
                format!("<{element}> is not allowed at this point in <{parent}>")
            }
            (Some(parent), _) => format!("<{element}> is not allowed in <{parent}>"),
        };
        let meant = self.meant(speller, is_defined);
        let mut hint = speller.longer_list(&self.expected.names, Named::Element);
        let remedy = match meant {
            Some(meant) if grammar.names.is_literal => {
                return self.typo_remedy(fault, meant, speller);
            }
            Some(meant) if grammar.names.local(meant) == self.node.local_name() => {
                hint = None;
                self.namespace_remedy(grammar.names.namespace(meant))
            }
            Some(meant) => return self.typo_remedy(fault, meant, speller),
            None if self.fits_elsewhere => {
                hint = self
                    .expected_here(speller)
                    .map(|expected| format!("Expected here: {expected}."))
                    .or(hint);
                if repeats {
                    "remove it, or merge it with the one before"
                } else {
                    "move it further up or remove it"
                }
                .to_owned()
            }
            None => {
                hint = is_defined
                    .then(|| self.where_it_belongs(speller))
                    .flatten()
                    .or(hint);
                let expected = self
                    .expected_here(speller)
                    .map(|expected| format!("expected {expected}"));
                match (is_defined, expected) {
                    (true, expected) => {
                        let holds_it = |parent| grammar.parents_of(self.name).contains(&parent);
                        expected
                            .or_else(|| speller.paragraph_remedy(self.expected, holds_it))
                            .unwrap_or_else(|| "move it elsewhere or remove it".to_owned())
                    }
                    (false, Some(expected)) => {
                        format!("the schema has no such element; {expected}")
                    }
                    (false, None) => "the schema has no such element".to_owned(),
                }
            }
        };
        Remedy {
            words: Words {
                message: format!("{fault}; {remedy}"),
                hint,
            },
            meant,
            typo: None,
        }
    }

    fn typo_remedy(&self, fault: String, meant: NameId, speller: Speller) -> Remedy {
        Remedy {
            words: fault.into(),
            meant: Some(meant),
            typo: Some(Typo::new(speller, meant, &self.expected.names)),
        }
    }

    fn namespace_remedy(&self, wanted: &str) -> String {
        match (shortened(self.node.namespace(), 100).as_str(), wanted) {
            ("", _) => format!("it has no namespace, so give it xmlns=\"{wanted}\""),
            (actual, "") => format!("it is in the namespace {actual}, but must be in none"),
            (actual, _) => format!("it is in the namespace {actual}, but must be in {wanted}"),
        }
    }

    /// All that may come next, if that is little.
    fn expected_here(&self, speller: Speller) -> Option<String> {
        if self.expected.names.len() > FEW || self.expected.is_infinite() {
            return None;
        }
        let mut items = speller.sorted(&self.expected.names, Named::Element);
        if self.traits.has_text || self.traits.has_data {
            items.push("text".to_owned());
        }
        items.extend(
            self.parent
                .filter(|_| self.may_end)
                .map(|parent| format!("the end of <{}>", name(parent))),
        );
        (!items.is_empty()).then(|| listed(items, "or", FEW + 2))
    }

    fn where_it_belongs(&self, speller: Speller) -> Option<String> {
        let (element, parents) = (name(self.node), speller.grammar.parents_of(self.name));
        let mut wrappers = parents.to_vec();
        wrappers.retain(|parent| self.expected.names.binary_search(parent).is_ok());
        let any_of = |names| speller.any_of(names, Named::Element, FEW);
        match (wrappers.len(), parents.len()) {
            (1..=FEW, _) => Some(format!(
                "<{element}> is allowed here inside {}.",
                any_of(&wrappers)
            )),
            (_, 1..=FEW) => Some(format!("<{element}> belongs in {}.", any_of(parents))),
            _ => None,
        }
    }

    pub fn attribute_remedy(&self, speller: Speller) -> Remedy {
        let (attribute, element) = (name(self.node), self.parent.map_or("", name));
        let fault = format!("@{attribute} is not allowed on <{element}>");
        if let Some(meant) = self.meant(speller, false) {
            return self.typo_remedy(fault, meant, speller);
        }
        let expected = &self.expected.names;
        let remedy = if self.fits_elsewhere {
            "it cannot be used together with an attribute before it, so remove one of the two"
                .to_owned()
        } else if (1..=FEW).contains(&expected.len()) {
            format!(
                "remove it, or use {}",
                speller.any_of(expected, Named::Attribute, FEW)
            )
        } else {
            "remove it".to_owned()
        };
        Remedy {
            words: Words {
                message: format!("{fault}; {remedy}"),
                hint: speller.longer_list(expected, Named::Attribute),
            },
            meant: None,
            typo: None,
        }
    }
}
