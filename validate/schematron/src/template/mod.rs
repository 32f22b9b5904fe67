//! XSLT instructions that make nodes, as a tree, and their evaluation.

mod evaluator;
mod groups;
mod names;
mod trees;

use std::fmt;

use corpus_edit::{EditError, NewName};
use corpus_xpath::{Input, Query, RegexSite, StaticContext};

pub(crate) use evaluator::{Evaluator, Output};
pub(crate) use trees::Trees;

/// Instructions that run in turn. An attribute value template is one too, which makes only text.
pub(crate) type Template = Vec<Instruction>;

pub(crate) enum Instruction {
    Text(String),
    /// Text in which `$1` stands for a group of the match that is being replaced.
    Replacement(String),
    ValueOf(Value),
    /// Copies nodes, and makes text of other items.
    CopyOf(Expression),
    /// Copies the context item. An element gets this content in place of its own.
    Copy(Template),
    Element(Name, Template),
    Attribute(Name, Value),
    Comment(Value),
    /// A processing instruction, with its target.
    Pi(Template, Value),
    /// The first branch whose test holds, or that has none, runs.
    Choose(Vec<(Option<Expression>, Template)>),
    ForEach(Expression, Template),
    AnalyzeString(Box<Analysis>),
    Variable(Variable),
}

pub(crate) struct Expression {
    pub query: Query,
    /// The variables that it names.
    pub inputs: Vec<Input>,
}

/// What a `select` attribute gives, or else the content of its element.
pub(crate) enum Source {
    Select(Expression),
    Content(Template),
}

/// A string.
pub(crate) struct Value {
    pub source: Source,
    pub separator: Option<Template>,
}

pub(crate) struct Variable {
    pub input: Input,
    pub source: Source,
    /// Whether content gives its nodes one by one, and not as a tree.
    pub is_sequence: bool,
    /// Gives the value its declared type.
    pub conversion: Option<Expression>,
}

pub(crate) enum Name {
    Fixed(NewName),
    Computed(Box<ComputedName>),
}

pub(crate) struct ComputedName {
    pub name: Template,
    pub namespace: Option<Template>,
    /// Binds the prefixes that `name` may have.
    pub prefixes: StaticContext,
    /// The namespace of an element without a prefix, if the schema gives one.
    pub default_namespace: Option<String>,
}

pub(crate) struct Search {
    pub regex: Template,
    pub flags: Template,
    pub site: RegexSite,
    /// What `regex-group()` reads.
    pub groups: Input,
}

pub(crate) struct Analysis {
    pub text: Expression,
    pub search: Search,
    pub matching: Template,
    pub other: Template,
}

/// Why a quick fix gives no edits.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FixError {
    /// The reason, as a clause.
    pub message: String,
}

impl FixError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
        }
    }
}

impl fmt::Display for FixError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for FixError {}

impl From<corpus_xpath::Error> for FixError {
    fn from(error: corpus_xpath::Error) -> Self {
        Self::new(error.to_string())
    }
}

impl From<EditError> for FixError {
    fn from(error: EditError) -> Self {
        Self::new(format!("the file cannot be changed: {error}"))
    }
}

pub(crate) type Outcome<T = ()> = Result<T, FixError>;
