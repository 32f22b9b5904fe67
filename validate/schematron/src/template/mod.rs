//! XSLT instructions as a tree, and their evaluation. Functions, variables, messages and quick fixes
//! all use it.

mod calls;
mod evaluator;
mod groups;
mod loops;
mod names;
mod numbering;
mod output;
mod trees;

use corpus_edit::NewName;
use corpus_xml::Location;
use corpus_xpath::{
    Counting, Error, ErrorKind, Input, Pattern, Query, RegexSite, RoutineId, StaticContext,
    ValueType,
};

pub(crate) use calls::{Body, BodyKind, Broken, Parameter};
pub(crate) use evaluator::Evaluator;
use output::Output;

/// Instructions that run in turn. An attribute value template is one too, which makes only text.
pub(crate) type Template = Vec<Instruction>;

pub(crate) enum Instruction {
    Text(String),
    /// Text in which `$1` stands for a group of the match that is being replaced.
    Replacement(String),
    ValueOf(Value),
    /// Gives items as they are.
    Sequence(Source),
    /// Gives copies of nodes, and other items as they are.
    CopyOf(Expression),
    /// Copies the context item. An element gets this content in place of its own.
    Copy(Template),
    Document(Template),
    Element(Name, Template),
    Attribute(Name, Value),
    Comment(Value),
    /// A processing instruction, with its target.
    Pi(Template, Value),
    /// The first branch whose test holds, or that has none, runs.
    Choose(Vec<(Option<Expression>, Template)>),
    ForEach(Box<Loop>),
    AnalyzeString(Box<Analysis>),
    Number(Box<Numbering>),
    Variable(Box<Variable>),
    /// Runs a named template, with these values for its parameters.
    Call(RoutineId, Vec<(String, Computation)>),
    /// An `xsl:message` that fails with its text, if the first template says so.
    Terminate(Template, Source, Location),
}

pub(crate) struct Expression {
    pub query: Query,
    /// The element that it is written on.
    pub location: Location,
}

/// What a `select` attribute gives, or else the content of its element.
pub(crate) enum Source {
    Select(Box<Expression>),
    Content(Template),
}

/// A string.
pub(crate) struct Value {
    pub source: Source,
    pub separator: Option<Template>,
}

/// The value of a variable, a parameter or a function.
pub(crate) struct Computation {
    pub source: Source,
    /// Whether content gives its items one by one, and not as a tree.
    pub is_sequence: bool,
    pub declared: Option<ValueType>,
    pub location: Location,
}

pub(crate) struct Variable {
    pub input: Input,
    pub value: Computation,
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
    pub text: Computation,
    pub search: Search,
    /// What `current()` reads.
    pub current: Input,
    pub matching: Template,
    pub other: Template,
}

/// `xsl:for-each`, `xsl:for-each-group` or `xsl:perform-sort`.
pub(crate) struct Loop {
    pub select: Expression,
    /// With what `current-group()` and `current-grouping-key()` read.
    pub grouping: Option<(Grouping, [Input; 2])>,
    pub sorts: Vec<Sort>,
    /// What `current()` reads.
    pub current: Input,
    pub body: Template,
}

pub(crate) enum Grouping {
    By(Expression),
    Adjacent(Expression),
    StartingWith(Pattern),
    EndingWith(Pattern),
}

pub(crate) struct Sort {
    pub key: Computation,
    pub order: Template,
    pub data_type: Template,
    /// Whether it follows XSLT 1.0, where a key is the text of its first item.
    pub is_compatible: bool,
}

/// `xsl:number`. A template is empty if its attribute is not there.
pub(crate) struct Numbering {
    pub value: Option<Expression>,
    pub select: Option<Expression>,
    pub counting: Counting,
    pub format: Template,
    pub ordinal: Template,
    pub language: Template,
    pub grouping_separator: Template,
    pub grouping_size: Template,
    pub start_at: Template,
}

/// The error is boxed, so that deep recursion takes little stack.
pub(crate) type Outcome<T = ()> = Result<T, Box<Error>>;

/// An error that every XSLT processor would raise.
#[cold]
fn error(code: &'static str, message: impl Into<String>) -> Box<Error> {
    Box::new(Error {
        code: code.into(),
        message: message.into(),
        offset: 0,
        kind: ErrorKind::Invalid,
        location: None,
    })
}

/// Gives an error its place, unless it has a more exact one.
#[cold]
fn placed(error: impl Into<Box<Error>>, location: &Location) -> Box<Error> {
    let mut error = error.into();
    error
        .location
        .get_or_insert_with(|| Box::new(location.clone()));
    error
}
