//! The compiled form of a schema's rules.

use corpus_xml::{Anchor, Severity};
use corpus_xpath::{Dispatcher, Pattern, Query};

use crate::fixes::QuickFix;
use crate::switches::PartId;

/// The rules that run in one walk of a document.
pub(crate) struct RuleSet {
    /// In the schema's order, so that those of one pattern stand together.
    pub rules: Vec<Rule>,
    pub dispatcher: Dispatcher,
    /// The documents to walk in place of the one that is validated.
    pub documents: Option<Placed<Query>>,
}

impl RuleSet {
    pub fn new(rules: Vec<Rule>, documents: Option<Placed<Query>>) -> Self {
        Self {
            dispatcher: Dispatcher::new(rules.iter().map(|rule| &rule.context.compiled)),
            rules,
            documents,
        }
    }
}

pub(crate) struct Rule {
    /// The number of its pattern. Only the first rule of a pattern that matches a node fires on it.
    pub pattern: usize,
    pub context: Placed<Pattern>,
    /// Whether `context` matches more than was written, because that could not be compiled.
    pub is_widened: bool,
    pub assertions: Vec<Assertion>,
}

/// An `assert` or a `report`.
pub(crate) struct Assertion {
    pub is_report: bool,
    pub test: Placed<Query>,
    /// `None` if the beginning of the message decides.
    pub severity: Option<Severity>,
    pub message: Message,
    pub diagnostics: Vec<Message>,
    /// The address of more documentation.
    pub see: Option<String>,
    /// Best first.
    pub fixes: Vec<QuickFix>,
}

pub(crate) type Message = Vec<Part>;

pub(crate) enum Part {
    Text(String),
    Value(Box<Placed<Query>>),
}

/// Something compiled, with its text and its place in the schema.
pub(crate) struct Placed<T> {
    pub compiled: T,
    /// With white space normalized.
    pub text: String,
    pub anchor: Anchor,
    /// The id of its assertion, else of its rule, else of its pattern.
    pub rule_id: Option<String>,
    /// The part of the schema that it belongs to.
    pub part: PartId,
}
