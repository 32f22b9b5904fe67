//! Why a text is not a value of a type, in words for people.

use super::builtin::Builtin;
use super::derived::Dialect;
use super::{Datatype, Facet};
use crate::{RegexError, temporal};

#[derive(Clone, Debug)]
pub(super) enum Fault {
    /// The text does not look like the type at all.
    Form,
    Reason(&'static str),
    FirstCharacter(char),
    Character(char),
    Temporal(temporal::Fault),
    /// The facet with this index does not hold.
    Facet(usize),
    Undecided(RegexError),
}

/// A refused text. Nothing is worded until it is asked for.
#[derive(Clone, Debug)]
pub struct Rejection<'a> {
    pub(super) datatype: &'a Datatype,
    pub(super) fault: Fault,
}

impl Rejection<'_> {
    /// The fault as one of the list or union that the type is a part of.
    pub(super) fn into_plain(self) -> Fault {
        match self.fault {
            Fault::Undecided(_) => self.fault,
            _ => Fault::Form,
        }
    }

    /// The limit that kept the text from being checked, if it was not truly refused.
    pub fn limit(&self) -> Option<&RegexError> {
        match &self.fault {
            Fault::Undecided(error) => Some(error),
            _ => None,
        }
    }

    /// What is wrong, if the text comes near enough to the type for that to be said:
    /// "February has no day 30".
    pub fn reason(&self) -> Option<String> {
        let shown = |character: char| match character {
            ' ' => "a space".to_owned(),
            '!'..='~' => format!("\"{character}\""),
            _ => format!("\"{character}\" (U+{:04X})", u32::from(character)),
        };
        Some(match &self.fault {
            Fault::Form | Fault::Temporal(temporal::Fault::Form(_)) => return None,
            Fault::Reason(reason) => (*reason).to_owned(),
            Fault::FirstCharacter(character) => {
                format!("it must not start with {}", shown(*character))
            }
            Fault::Character(character) => format!("it must not contain {}", shown(*character)),
            Fault::Temporal(fault) => fault.to_string(),
            Fault::Facet(index) => match self.datatype.facets.get(*index)? {
                facet @ Facet::Pattern(..) if !facet.is_one_word() => return None,
                facet => format!("it must be {}", facet.describe(self.datatype)),
            },
            Fault::Undecided(error) => error.to_string(),
        })
    }

    /// Whether the text is of the built-in type, and only a facet refuses it.
    pub fn is_by_facet(&self) -> bool {
        matches!(self.fault, Fault::Facet(_))
    }
}

impl Datatype {
    /// What a value must be: "a date", "a number (at least 0, at most 1)".
    pub fn describe(&self) -> String {
        let facets: Vec<_> = self
            .facets
            .iter()
            .map(|facet| facet.describe(self))
            .collect();
        let noun = self.noun();
        match facets.as_slice() {
            [] => noun.into_owned(),
            [only] if self.noun == "text" && self.facets.iter().all(Facet::is_one_word) => {
                only.clone()
            }
            [_] if self.builtin == Builtin::AnyUri
                && self.facets.iter().all(Facet::is_one_word) =>
            {
                noun.into_owned()
            }
            [only] if matches!(self.facets[..], [Facet::Pattern(..)]) => {
                format!("{noun} {only}")
            }
            _ => format!("{noun} ({})", facets.join(", ")),
        }
    }

    /// A value of the built-in type, for the types whose form people get wrong.
    pub fn example(&self) -> Option<&'static str> {
        match self.builtin {
            Builtin::Temporal(kind) => Some(kind.example()),
            Builtin::Duration => Some("P2DT3H"),
            Builtin::Language => Some("grc-Latn"),
            Builtin::Boolean => Some("true or false"),
            Builtin::Decimal | Builtin::Float | Builtin::Double => Some("0.5"),
            _ => None,
        }
    }
}

impl Facet {
    /// Whether this is one of the TEI's patterns for a word, which mean nothing to most readers.
    fn is_one_word(&self) -> bool {
        matches!(self, Facet::Pattern(source, _) if [r"[^\p{C}\p{Z}]+", r"\S+"].contains(&&**source))
    }

    fn describe(&self, datatype: &Datatype) -> String {
        let unit = datatype.length_unit().unwrap_or_default();
        match self {
            Facet::Pattern(source, _)
                if source.contains(r"\p{C}")
                    && self.is_one_word()
                    && datatype.dialect == Dialect::Xerces =>
            {
                "one word without spaces or invisible characters".to_owned()
            }
            _ if self.is_one_word() => "one word without spaces".to_owned(),
            Facet::Pattern(source, _) => format!("matching {source}"),
            Facet::Enumeration(_) => "one of the listed values".to_owned(),
            Facet::Length(relation, length) => format!("{} {length} {unit} long", relation.words()),
            Facet::Bound(relation, bound) => format!("{} {bound}", relation.words()),
            Facet::TotalDigits(count) => format!("of at most {count} digits"),
            Facet::FractionDigits(count) => format!("of at most {count} decimal places"),
        }
    }
}
