//! The function library. Each module has a table of its functions.

mod aggregates;
mod analyze_string;
mod call;
mod dates;
mod files;
mod format_date;
mod format_integer;
mod format_number;
mod names;
mod nodes;
mod numbers;
mod regex_sites;
mod regexes;
mod sequences;
mod strings;
mod uris;

use std::ops::RangeInclusive;
use std::sync::Arc;

pub(crate) use call::Call;
pub use format_integer::NumberStyle;
pub use regex_sites::RegexSite;
pub(crate) use regexes::REGEX_GROUP;
pub use regexes::RegexGroups;

use crate::context::{FUNCTIONS, Site, expanded_name};
use crate::error::{Error, Result};
use crate::syntax::{Class, Uses};
use crate::value::Sequence;

type Outcome<'a> = Result<Sequence<'a>>;
type Body = for<'a> fn(&mut Call<'_, 'a>) -> Outcome<'a>;

pub(crate) struct Function {
    pub name: &'static str,
    pub arity: RangeInclusive<usize>,
    pub class: Class,
    /// What it depends on beside its arguments.
    pub uses: Uses,
    /// Whether its result comes from somewhere other than its arguments' content.
    pub is_foreign: bool,
    pub implied: Implied,
    pub body: Body,
}

/// The last argument of a call that has the fewest arguments allowed.
#[derive(Clone, Copy)]
pub(crate) enum Implied {
    Nothing,
    Item,
    /// The context item as a string.
    String,
    Root,
}

impl Function {
    /// A function whose result may be a number.
    const fn any(name: &'static str, arity: RangeInclusive<usize>, body: Body) -> Self {
        Self {
            name,
            arity,
            class: Class::Any,
            uses: Uses::NOTHING,
            is_foreign: false,
            implied: Implied::Nothing,
            body,
        }
    }

    /// A function whose result holds neither numbers nor nodes.
    const fn plain(name: &'static str, arity: RangeInclusive<usize>, body: Body) -> Self {
        Self {
            class: Class::Plain,
            ..Self::any(name, arity, body)
        }
    }

    const fn nodes(name: &'static str, arity: RangeInclusive<usize>, body: Body) -> Self {
        Self {
            class: Class::Nodes,
            ..Self::any(name, arity, body)
        }
    }

    /// Whether it gives the same for a node as for the node's text.
    pub fn only_reads_values(&self) -> bool {
        let tables = [
            strings::TABLE,
            regexes::TABLE,
            numbers::TABLE,
            aggregates::TABLE,
            uris::TABLE,
            format_integer::TABLE,
        ];
        let mut functions = tables.into_iter().flatten();
        matches!(
            self.name,
            "data" | "distinct-values" | "index-of" | "doc" | "doc-available"
        ) || functions.any(|function| function.name == self.name)
    }

    const fn implying(self, implied: Implied) -> Self {
        Self { implied, ..self }
    }

    const fn foreign(self) -> Self {
        Self {
            is_foreign: true,
            ..self
        }
    }

    const fn using(self, uses: Uses) -> Self {
        Self {
            uses,
            ..self.foreign()
        }
    }
}

/// A function at the place where it is called.
pub(crate) struct Callee {
    pub function: &'static Function,
    site: Arc<Site>,
    regex: RegexSite,
}

impl Callee {
    pub fn new(function: &'static Function, site: Arc<Site>) -> Self {
        Self {
            function,
            site,
            regex: RegexSite::default(),
        }
    }
}

static TABLES: [&[Function]; 14] = [
    strings::TABLE,
    sequences::TABLE,
    nodes::TABLE,
    regexes::TABLE,
    analyze_string::TABLE,
    numbers::TABLE,
    aggregates::TABLE,
    files::TABLE,
    dates::TABLE,
    names::TABLE,
    uris::TABLE,
    format_date::TABLE,
    format_integer::TABLE,
    format_number::TABLE,
];

pub(crate) fn find(namespace: &str, local: &str) -> Result<&'static Function> {
    let found = all().find(|function| namespace == FUNCTIONS && function.name == local);
    found.ok_or_else(|| {
        let name = expanded_name(
            if namespace == FUNCTIONS {
                ""
            } else {
                namespace
            },
            local,
        );
        Error::unsupported("XPST0017", format_args!("the function {name}()"))
    })
}

/// The name of the function that `local` is most likely a typo of.
pub(crate) fn nearest_name(local: &str) -> Option<&'static str> {
    corpus_xml::nearest(local, all().map(|function| function.name))
}

fn all() -> impl Iterator<Item = &'static Function> {
    TABLES.into_iter().flatten()
}
