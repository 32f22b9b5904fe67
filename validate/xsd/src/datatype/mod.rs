//! The datatype library: built-in types restricted by facets.

mod builtin;
mod derived;
mod rejection;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::HashSet;
use std::sync::Arc;

use corpus_xml::{Limits, nearest};

use crate::number::Decimal;
use crate::{Regex, RegexError};
pub use builtin::is_language;
use builtin::{Builtin, TYPES};
use derived::{Dialect, Variety, WhiteSpace};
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

/// A built-in type of XML Schema, a list or a union, with its facets.
#[derive(Clone, Debug)]
pub struct Datatype {
    name: &'static str,
    noun: &'static str,
    builtin: Builtin,
    facets: Vec<Facet>,
    dialect: Dialect,
    white_space: WhiteSpace,
    variety: Variety,
}

#[derive(Clone, Debug)]
enum Facet {
    Pattern(Arc<str>, Arc<Regex>),
    Enumeration(Arc<HashSet<String>>),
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
                dialect: Dialect::Jing,
                white_space: builtin.white_space(),
                variety: Variety::Atomic,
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
        let regex = Regex::facet(pattern, self.dialect == Dialect::Jing, limits)?;
        let size = regex.size();
        self.facets
            .push(Facet::Pattern(pattern.into(), Arc::new(regex)));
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
        let bound = || {
            // In an XML Schema, an exclusive bound may repeat that of the base type.
            let may_repeat = self.dialect == Dialect::Xerces && name.ends_with("Exclusive");
            match self.check(value, &()) {
                Err(it) if !(may_repeat && it.is_by_facet()) => {
                    Err(format!("{name} must be {}", self.describe()))
                }
                _ => Ok(crate::trim(value).to_owned()),
            }
        };
        let (measured, ordered) = (self.length_unit().is_some(), self.builtin.is_ordered());
        let facet = match name {
            // XML Schema allows these on a qualified name, and gives them no meaning there.
            "length" | "minLength" | "maxLength"
                if self.builtin == Builtin::QName && self.dialect == Dialect::Xerces =>
            {
                return count(0).map(drop);
            }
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
            _ if self.dialect == Dialect::Xerces => {
                return Err(format!("{name} does not apply to {}", self.noun()));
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
        self.check_normalized(&self.normalize(text), context)
            .map_err(|fault| Rejection {
                datatype: self,
                fault,
            })
    }

    /// A spelling of the value of `text` that all equal values share, and no others.
    /// `None` if `text` is not a value of this type.
    pub fn key<'a>(&self, text: &'a str, context: &dyn ValueContext) -> Option<Cow<'a, str>> {
        let text = self.normalize(text);
        self.check_normalized(&text, context).ok()?;
        Some(self.other_key(&text, context).map_or(text, Cow::Owned))
    }

    fn check_normalized(&self, text: &str, context: &dyn ValueContext) -> Result<(), Fault> {
        let text = &*self.check_form(text, context)?;
        let decimal = || match self.dialect {
            Dialect::Jing => Decimal::parse(text),
            Dialect::Xerces => Decimal::parse(text).map(Decimal::without_trailing_zeros),
        };
        for (index, facet) in self.facets.iter().enumerate() {
            let holds = match facet {
                Facet::Pattern(_, regex) => regex.is_match(text).map_err(Fault::Undecided)?,
                Facet::Enumeration(keys) => {
                    keys.contains(self.other_key(text, context).as_deref().unwrap_or(text))
                }
                Facet::Length(relation, length) => relation.holds(self.length(text).cmp(length)),
                Facet::Bound(relation, bound) => self
                    .builtin
                    .compare(text, bound, self.dialect)
                    .is_some_and(|order| relation.holds(order)),
                Facet::TotalDigits(most) => decimal().is_some_and(|n| n.total_digits() <= *most),
                Facet::FractionDigits(most) => {
                    decimal().is_some_and(|n| n.fraction_digits() <= *most)
                }
            };
            if !holds {
                return Err(Fault::Facet(index));
            }
        }
        Ok(())
    }
}
