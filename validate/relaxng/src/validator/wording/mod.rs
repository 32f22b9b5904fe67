//! The words of findings: first the offender, then the fault, then the remedy.

mod misplaced;
mod typos;
mod values;

use corpus_xml::{Node, normalize_space, ns, shortened};

use crate::analysis::Missing;
use crate::grammar::Grammar;
use crate::names::{NameClass, NameId};
use crate::pattern::Named;
use crate::phrases::{listed, quoted};
pub(super) use misplaced::{Remedy, Situation};
pub(super) use typos::Typo;
pub(super) use values::{Expectation, Explanation, Respellings};

/// The most names in a message, and in a hint.
const FEW: usize = 8;
const MANY: usize = 40;
/// What an editor most likely wants, of the dozens of elements that the TEI allows in one place.
const USUAL: [&str; 7] = ["<p>", "<div>", "<l>", "<lg>", "<ab>", "<list>", "<bibl>"];

/// Hints take room and guesses take time, so a file gets only this many of either.
pub(super) const MOST_ADVICE: usize = 1000;
const LONGEST_NAME: usize = 200;

#[derive(Clone)]
pub(super) struct Words {
    pub message: String,
    pub hint: Option<String>,
}

impl From<String> for Words {
    fn from(message: String) -> Words {
        Words {
            message,
            hint: None,
        }
    }
}

/// A node's name as the document writes it.
pub(super) fn name(node: Node<'_>) -> &str {
    let name = node.name().map_or("", |name| name.qualified());
    &name[..name.floor_char_boundary(LONGEST_NAME)]
}

fn rank(spelled: &str) -> usize {
    let usual = USUAL.iter().position(|usual| *usual == spelled);
    usual.unwrap_or(USUAL.len())
}

fn prefix(node: Node<'_>) -> &str {
    node.name().map_or("", |name| name.prefix())
}

/// Writes the schema's names as they would be written at a place in the document.
#[derive(Clone, Copy)]
pub(super) struct Speller<'a> {
    pub grammar: &'a Grammar,
    pub place: Node<'a>,
    pub in_example: bool,
}

impl Speller<'_> {
    /// Whether a namespace of the document is this one of the schema.
    pub fn is_same(self, written: &str, wanted: &str) -> bool {
        self.grammar.names.is_literal
            || written == wanted
            || self.in_example && (written, wanted) == (ns::TEI_EXAMPLES, ns::TEI)
    }

    /// The name as it must be typed here, with the prefix of `place` if that fits. `None` if the
    /// document has no prefix for its namespace.
    pub fn typed(self, name: NameId, kind: Named) -> Option<String> {
        let names = &self.grammar.names;
        if names.is_literal {
            return Some(names.plain(name));
        }
        let (namespace, local) = (names.namespace(name), names.local(name));
        let fits = |prefix: &&str| {
            let bound = match (*prefix, kind) {
                ("", Named::Attribute) => None,
                _ => self.place.lookup_namespace(prefix),
            };
            self.is_same(bound.unwrap_or(""), namespace)
        };
        let declared = || {
            self.place
                .namespaces()
                .into_iter()
                .map(|(prefix, _)| prefix)
                .find(fits)
        };
        Some(
            match [prefix(self.place), "", "xml"]
                .into_iter()
                .find(fits)
                .or_else(declared)?
            {
                "" => local.to_owned(),
                prefix => format!("{prefix}:{local}"),
            },
        )
    }

    /// Without a prefix if the document has none for its namespace.
    fn qualified(self, name: NameId, kind: Named) -> String {
        self.typed(name, kind)
            .unwrap_or_else(|| self.grammar.names.plain(name))
    }

    fn spell(self, name: NameId, kind: Named) -> String {
        match (kind, name) {
            (Named::Element, NameId::FOREIGN) => "an element that matches a wildcard".to_owned(),
            (Named::Attribute, NameId::FOREIGN) => {
                "an attribute that matches a wildcard".to_owned()
            }
            (Named::Element, _) => {
                format!("<{}>", shortened(&self.qualified(name, kind), LONGEST_NAME))
            }
            (Named::Attribute, _) => {
                format!("@{}", shortened(&self.qualified(name, kind), LONGEST_NAME))
            }
        }
    }

    fn sorted(self, names: &[NameId], kind: Named) -> Vec<String> {
        let mut spelled: Vec<_> = names.iter().map(|&name| self.spell(name, kind)).collect();
        spelled.sort_by(|one, other| one.trim_end_matches('>').cmp(other.trim_end_matches('>')));
        spelled.dedup();
        spelled
    }

    /// If there are more than `most`, the usual ones are shown.
    fn any_of(self, names: &[NameId], kind: Named, most: usize) -> String {
        let mut spelled = self.sorted(names, kind);
        if spelled.len() > most {
            spelled.sort_by_key(|name| rank(name));
        }
        listed(spelled, "or", most)
    }

    fn missing(self, missing: &Missing, kind: Named) -> String {
        if !missing.all {
            return self.any_of(&missing.names, kind, FEW);
        }
        self.all_of(&missing.names, kind)
    }

    pub fn all_of(self, names: &[NameId], kind: Named) -> String {
        let spelled = names.iter().map(|&name| self.spell(name, kind));
        listed(spelled.collect(), "and", FEW)
    }

    /// `names` in the order in which they are offered.
    pub fn usual_first(self, names: &[NameId], kind: Named) -> Vec<NameId> {
        let mut names = names.to_vec();
        names.sort_by_cached_key(|&name| {
            let spelled = self.spell(name, kind);
            (rank(&spelled), spelled)
        });
        names
    }

    /// Text or a phrase between two paragraphs is a common mistake. `holds_it` tells whether an element could take it.
    fn paragraph_remedy(
        self,
        expected: &NameClass,
        holds_it: impl Fn(NameId) -> bool,
    ) -> Option<String> {
        let mut names = expected.names.iter().copied();
        let paragraph =
            names.find(|&name| self.grammar.names.local(name) == "p" && holds_it(name))?;
        let paragraph = self.spell(paragraph, Named::Element);
        Some(format!(
            "put it in an element such as {paragraph}, or remove it"
        ))
    }

    /// All the names that may stand here, if they are too many for a message but fit a hint.
    fn longer_list(self, names: &[NameId], kind: Named) -> Option<String> {
        (FEW + 1..=MANY)
            .contains(&names.len())
            .then(|| format!("Allowed here: {}.", self.any_of(names, kind, MANY)))
    }
}

/// `speller` stands at the element.
pub(super) fn too_early(speller: Speller, parent: Option<Node>, needed: &[NameId]) -> Words {
    let (element, parent) = (name(speller.place), parent.map_or("", name));
    let first = match needed {
        [] => "something else".to_owned(),
        _ => speller.any_of(needed, Named::Element, FEW),
    };
    Words {
        message: format!(
            "<{element}> is not allowed yet in <{parent}>; {first} must come before it"
        ),
        hint: speller.longer_list(needed, Named::Element),
    }
}

pub(super) fn incomplete(speller: Speller, missing: &Missing) -> Words {
    let element = name(speller.place);
    if missing.names.is_empty() {
        return format!("<{element}> is incomplete").into();
    }
    Words {
        message: format!(
            "<{element}> is incomplete; add {}",
            speller.missing(missing, Named::Element)
        ),
        hint: speller
            .longer_list(&missing.names, Named::Element)
            .filter(|_| !missing.all),
    }
}

pub(super) fn missing_attributes(speller: Speller, missing: &Missing) -> Words {
    let what = if missing.all && missing.names.len() > 1 {
        "required attributes"
    } else {
        "a required attribute"
    };
    format!(
        "<{}> lacks {what}; add {}",
        name(speller.place),
        speller.missing(missing, Named::Attribute)
    )
    .into()
}

pub(super) fn missing_cause(speller: Speller, missing: &Missing, kind: Named) -> String {
    let names = if missing.all {
        speller.sorted(&missing.names, kind)
    } else {
        Vec::new()
    };
    format!("{} lacks {}", name(speller.place), names.join(" "))
}

/// `speller` stands at the parent.
pub(super) fn misplaced_text(
    speller: Speller,
    text: &str,
    expected: &NameClass,
    fits_later: bool,
) -> Words {
    let (text, parent) = (quoted(&normalize_space(text)), name(speller.place));
    let grammar = speller.grammar;
    let holds_text = |element: NameId| {
        grammar
            .contents_of(element)
            .iter()
            .any(|&content| grammar.patterns.traits(content).has_text)
    };
    let remedy = match (
        speller.paragraph_remedy(expected, holds_text),
        expected.names.len(),
    ) {
        (_, 1..) if fits_later => format!(
            "{} must come before it",
            speller.any_of(&expected.names, Named::Element, FEW)
        ),
        (Some(remedy), _) => remedy,
        (None, 1..=FEW) => format!(
            "expected {}",
            speller.any_of(&expected.names, Named::Element, FEW)
        ),
        (None, 0) => "remove it".to_owned(),
        (None, _) => "put it in an element, or remove it".to_owned(),
    };
    Words {
        message: format!("the text {text} is not allowed in <{parent}>; {remedy}"),
        hint: speller.longer_list(&expected.names, Named::Element),
    }
}
