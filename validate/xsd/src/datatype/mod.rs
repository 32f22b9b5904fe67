//! The datatype library: built-in types restricted by facets.

mod builtin;
mod rejection;

use std::borrow::Cow;
use std::cmp::Ordering;

use corpus_xml::{Limits, nearest};

use crate::number::Decimal;
use crate::{Regex, RegexError};
pub use builtin::is_language;
use builtin::{Builtin, TYPES};
use rejection::Fault;
pub use rejection::Rejection;

/// What some types need to know of the place where a value stands.
pub trait ValueContext {
    /// The namespace bound to `prefix`; the empty prefix asks for the default namespace.
    fn namespace(&self, prefix: &str) -> Option<&str>;
    /// Whether the document's DTD declares an unparsed entity of this name.
    fn is_unparsed_entity(&self, name: &str) -> bool;
}

/// A place without namespaces or entities.
impl ValueContext for () {
    fn namespace(&self, _: &str) -> Option<&str> {
        None
    }

    fn is_unparsed_entity(&self, _: &str) -> bool {
        false
    }
}

/// The part that a type plays in a document's cross-references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IdKind {
    Id,
    Reference,
    References,
}

/// A built-in type of XML Schema with its facets.
#[derive(Debug)]
pub struct Datatype {
    name: &'static str,
    noun: &'static str,
    builtin: Builtin,
    facets: Vec<Facet>,
}

#[derive(Debug)]
enum Facet {
    Pattern(String, Box<Regex>),
    Length(Relation, usize),
    Bound(Relation, String),
    TotalDigits(usize),
    FractionDigits(usize),
}

#[derive(Clone, Copy, Debug)]
enum Relation {
    Below,
    AtMost,
    Exactly,
    AtLeast,
    Above,
}

impl Relation {
    fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Below => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Exactly => order.is_eq(),
            Self::AtLeast => order.is_ge(),
            Self::Above => order.is_gt(),
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::Below => "less than",
            Self::AtMost => "at most",
            Self::Exactly => "exactly",
            Self::AtLeast => "at least",
            Self::Above => "more than",
        }
    }
}

impl Datatype {
    /// The built-in type of this name. The error is a message for people.
    pub fn named(name: &str) -> Result<Datatype, String> {
        match TYPES.iter().find(|entry| entry.0 == name) {
            Some(&(name, builtin, noun)) => Ok(Datatype {
                name,
                noun,
                builtin,
                facets: Vec::new(),
            }),
            None => Err(format!("XML Schema has no type {name:?}")),
        }
    }

    /// The built-in type that `name` is most likely a typo of.
    pub fn nearest_name(name: &str) -> Option<&'static str> {
        nearest(name, TYPES.iter().map(|entry| entry.0))
    }

    /// Adds a `pattern` facet, and gives its [`Regex::size`].
    pub fn add_pattern(&mut self, pattern: &str, limits: &Limits) -> Result<usize, RegexError> {
        let regex = Regex::schema(pattern, limits)?;
        let size = regex.size();
        self.facets
            .push(Facet::Pattern(pattern.to_owned(), Box::new(regex)));
        Ok(size)
    }

    /// Adds any other facet. The error is a message for people.
    pub fn add_facet(&mut self, name: &str, value: &str) -> Result<(), String> {
        let count = |least: i128| {
            let count = Decimal::parse_integer(crate::trim(value)).map(Decimal::saturated);
            let count = count.filter(|count| *count >= least);
            let count =
                count.ok_or_else(|| format!("{name} must be a whole number from {least} up"));
            count.map(|count| usize::try_from(count).unwrap_or(usize::MAX))
        };
        let bound = || match self.check(value, &()) {
            Ok(()) => Ok(crate::trim(value).to_owned()),
            Err(_) => Err(format!("{name} must be {}", self.describe())),
        };
        let (measured, ordered) = (
            self.builtin.length_unit().is_some(),
            self.builtin.is_ordered(),
        );
        let facet = match name {
            "length" if measured => Facet::Length(Relation::Exactly, count(0)?),
            "minLength" if measured => Facet::Length(Relation::AtLeast, count(0)?),
            "maxLength" if measured => Facet::Length(Relation::AtMost, count(0)?),
            "minInclusive" if ordered => Facet::Bound(Relation::AtLeast, bound()?),
            "minExclusive" if ordered => Facet::Bound(Relation::Above, bound()?),
            "maxInclusive" if ordered => Facet::Bound(Relation::AtMost, bound()?),
            "maxExclusive" if ordered => Facet::Bound(Relation::Below, bound()?),
            "totalDigits" if self.builtin.is_decimal() => Facet::TotalDigits(count(1)?),
            "fractionDigits" if self.builtin.is_decimal() => Facet::FractionDigits(count(0)?),
            "enumeration" => {
                return Err("enumeration is not a parameter; use a choice of values".into());
            }
            _ => return Err(format!("the type {} has no parameter {name:?}", self.name)),
        };
        self.facets.push(facet);
        Ok(())
    }

    /// The name of the built-in type.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Which part the type plays in cross-references, if any.
    pub fn id_kind(&self) -> Option<IdKind> {
        match self.name {
            "ID" => Some(IdKind::Id),
            "IDREF" => Some(IdKind::Reference),
            "IDREFS" => Some(IdKind::References),
            _ => None,
        }
    }

    /// Whether this is one of the eight types of dates and times.
    pub fn is_temporal(&self) -> bool {
        matches!(self.builtin, Builtin::Temporal(_))
    }

    /// Whether `text` is a value of this type.
    pub fn check(&self, text: &str, context: &dyn ValueContext) -> Result<(), Rejection<'_>> {
        self.check_normalized(&self.builtin.normalize(text), context)
            .map_err(|fault| Rejection {
                datatype: self,
                fault,
            })
    }

    /// A spelling of the value of `text` that all equal values share, and no others.
    /// `None` if `text` is not a value of this type.
    pub fn key<'a>(&self, text: &'a str, context: &dyn ValueContext) -> Option<Cow<'a, str>> {
        let text = self.builtin.normalize(text);
        self.check_normalized(&text, context).ok()?;
        Some(self.builtin.key(&text, context).map_or(text, Cow::Owned))
    }

    fn check_normalized(&self, text: &str, context: &dyn ValueContext) -> Result<(), Fault> {
        self.builtin.check(text, context)?;
        for (index, facet) in self.facets.iter().enumerate() {
            let holds = match facet {
                Facet::Pattern(_, regex) => regex.is_match(text).map_err(Fault::Undecided)?,
                Facet::Length(relation, length) => {
                    relation.holds(self.builtin.length(text).cmp(length))
                }
                Facet::Bound(relation, bound) => self
                    .builtin
                    .compare(text, bound)
                    .is_some_and(|order| relation.holds(order)),
                Facet::TotalDigits(most) => {
                    Decimal::parse(text).is_some_and(|n| n.total_digits() <= *most)
                }
                Facet::FractionDigits(most) => {
                    Decimal::parse(text).is_some_and(|n| n.fraction_digits() <= *most)
                }
            };
            if !holds {
                return Err(Fault::Facet(index));
            }
        }
        Ok(())
    }
}
