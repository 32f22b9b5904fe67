//! Schematron Quick Fixes.
//!
//! They run after the rules, in a session of their own. So neither their errors nor their work can
//! change a finding, and a document without findings pays nothing for them.

mod activities;
mod entries;
mod error;
mod fixer;

use corpus_edit::Position;
use corpus_finding::Finding;
use corpus_xml::{Document, Limits, Location, NodeId, NodeKind};
use corpus_xpath::{DocumentPool, Input, MadeTrees, Session, Usage};

use crate::Schema;
use crate::template::{Expression, Name, Search, Source, Template, Variable};
pub use entries::{EntryFix, UserEntry};
pub use error::FixError;
use error::Outcome;
use fixer::Fixer;

/// The fixes of one document may take this fraction of `xpath-steps`.
const SHARE_OF_STEPS: usize = 4;

/// A fix with all that it calls.
#[derive(Default)]
pub(crate) struct QuickFix {
    pub id: String,
    /// The variables of the rule that it uses.
    pub of_rule: Vec<Variable>,
    /// `$sqf:current`, and the items that each give a fix.
    pub for_each: Option<(Input, Expression)>,
    /// Variables, parameters and user entries, in the order in which they are evaluated.
    pub bindings: Vec<Binding>,
    pub conditions: Vec<Expression>,
    pub title: Template,
    pub activities: Vec<Activity>,
}

impl QuickFix {
    fn entries(&self) -> impl Iterator<Item = (&Entry, &Variable)> {
        let each = self.bindings.iter();
        each.filter_map(|binding| Some((binding.entry.as_ref()?, &binding.variable)))
    }
}

pub(crate) struct Binding {
    /// For a user entry, it gives the default.
    pub variable: Variable,
    pub entry: Option<Entry>,
}

pub(crate) struct Entry {
    pub name: String,
    pub title: Template,
    pub has_default: bool,
}

pub(crate) struct Activity {
    /// Without it, the anchor is the node of the finding.
    pub anchors: Option<Expression>,
    pub condition: Option<Expression>,
    pub action: Action,
}

pub(crate) enum Action {
    Add(Position, NewContent),
    Delete,
    Replace(NewContent),
    ReplaceMatches(Search, Source),
}

pub(crate) struct NewContent {
    /// The one node to make, of which `source` gives the content.
    pub node_type: Option<NodeType>,
    pub target: Option<Name>,
    pub source: Source,
}

#[derive(Clone, Copy)]
pub(crate) enum NodeType {
    OfAnchor,
    Given(NodeKind),
}

/// A quick fix that cannot be compiled.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOutFix {
    /// The id by which an assertion names it.
    pub id: String,
    /// The element that is the cause.
    pub location: Location,
    /// What is wrong or not supported.
    pub reason: String,
}

/// A finding whose assertion has fixes.
pub(crate) struct Fixable<'a> {
    /// Its position among the findings.
    pub finding: usize,
    pub fixes: &'a [QuickFix],
    pub node: NodeId,
}

/// What fixes run on.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub schema: &'a Schema,
    pub document: &'a Document,
    pub pool: &'a DocumentPool,
    pub limits: &'a Limits,
}

/// What a session of fixes borrows.
struct Storage {
    limits: Limits,
    trees: MadeTrees,
}

impl Setting<'_> {
    /// Gives findings the fixes that need no user entry, until the budget is used up.
    pub fn add_fixes(self, fixable: &[Fixable], findings: &mut [Finding]) -> Usage {
        let storage = self.storage();
        let mut session = self.session(&storage);
        let mut fixer = Fixer::new(&mut session);
        for one in fixable {
            if fixer.evaluator.session.retain(0).is_err() {
                break;
            }
            let fixes = fixer.fixes(one.fixes, self.document.node(one.node));
            if !fixes.is_empty() {
                let finding = &mut findings[one.finding];
                *finding = finding.clone().with_fixes(fixes);
            }
        }
        session.finish()
    }

    fn storage(self) -> Storage {
        Storage {
            limits: Limits {
                xpath_steps: self.limits.xpath_steps / SHARE_OF_STEPS,
                ..self.limits.clone()
            },
            trees: MadeTrees::default(),
        }
    }
}

impl<'a> Setting<'a> {
    fn session(self, storage: &'a Storage) -> Session<'a> {
        let program = &self.schema.program;
        let session = Session::new(program, Some(self.document), self.pool, &storage.limits);
        session.making(&storage.trees)
    }
}
