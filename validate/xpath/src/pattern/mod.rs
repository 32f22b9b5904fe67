//! XSLT match patterns, which are tested from the node upward.

mod dispatch;
mod matching;

use std::sync::Arc;

pub use dispatch::Dispatcher;

use crate::error::{Error, Result};
use crate::optimize::Optimizer;
use crate::program::{Program, Scope};
use crate::syntax::{Axis, Class, Expr, NodeTest, Operation, Uses};

/// A match pattern of a [`Program`].
pub struct Pattern {
    matcher: Arc<Matcher>,
    /// What its predicates depend on, beside the nodes that they test.
    pub(crate) uses: Uses,
    /// Whether it reads no variable that may change within a session.
    pub(crate) is_constant: bool,
}

enum Matcher {
    Anything,
    Root,
    AnyOf(Vec<Arc<Matcher>>),
    /// A node that is reached by `axis` from one that matches `origin`.
    Step {
        origin: Arc<Matcher>,
        axis: Axis,
        test: NodeTest,
        condition: Condition,
    },
    /// A node that the expression selects from the root.
    Selected(Expr),
}

enum Condition {
    Predicates(Vec<Expr>),
    /// Positions matter, so the whole step is evaluated from the origin.
    Among(Expr),
}

impl Pattern {
    pub(crate) fn new(expr: Expr, program: &mut Program) -> Result<Self> {
        if expr.traits.class == Class::Plain || matches!(expr.operation, Operation::Literal(_)) {
            return Err(Error::new("XTSE0340", "a pattern must select nodes"));
        }
        let (uses, is_constant) = (expr.traits.uses, expr.traits.free_slot.is_none());
        let matcher = Builder {
            optimizer: Optimizer::new(program),
        }
        .start(expr, true);
        Ok(Self {
            matcher,
            uses,
            is_constant,
        })
    }
}

struct Builder<'p> {
    optimizer: Optimizer<'p>,
}

impl Builder<'_> {
    /// Builds the matcher for the start of a pattern. `is_last` says that no step follows.
    fn start(&mut self, mut expr: Expr, is_last: bool) -> Arc<Matcher> {
        match (&expr.operation, expr.operands.as_slice()) {
            (Operation::Root, _) => Arc::new(Matcher::Root),
            (Operation::ContextItem, _) => Arc::new(Matcher::Anything),
            (Operation::Union, _) => Arc::new(Matcher::AnyOf(
                expr.operands
                    .into_iter()
                    .map(|branch| self.start(branch, is_last))
                    .collect(),
            )),
            (Operation::Path, [_, right]) if is_downward(right) => match expr.take_operands() {
                Some([left, right]) => {
                    let origin = self.start(left, false);
                    self.follow(origin, right, is_last)
                }
                None => self.selected(expr),
            },
            (Operation::Filter, [_, predicate]) if !predicate.is_positional() => {
                match expr.take_operands() {
                    Some([source, predicate]) => {
                        let origin = self.start(source, is_last);
                        self.step(
                            origin,
                            Axis::Itself,
                            NodeTest::ANY,
                            vec![predicate],
                            is_last,
                        )
                    }
                    None => self.selected(expr),
                }
            }
            (Operation::Step(_, test), _) if test.kind == Some(corpus_xml::NodeKind::Document) => {
                let test = test.clone();
                self.step(
                    Arc::new(Matcher::Root),
                    Axis::Itself,
                    test,
                    expr.operands,
                    is_last,
                )
            }
            _ if is_downward(&expr) => self.follow(Arc::new(Matcher::Anything), expr, is_last),
            _ => self.selected(expr),
        }
    }

    /// Builds the matcher for what a downward expression selects from the nodes that match `origin`.
    fn follow(&mut self, origin: Arc<Matcher>, expr: Expr, is_last: bool) -> Arc<Matcher> {
        let count = expr.operands.len();
        let operands = expr.operands.into_iter();
        match expr.operation {
            Operation::Step(axis, test) => {
                self.step(origin, axis, test, operands.collect(), is_last)
            }
            Operation::Union => Arc::new(Matcher::AnyOf(
                operands
                    .map(|branch| self.follow(origin.clone(), branch, is_last))
                    .collect(),
            )),
            Operation::Filter => {
                let mut operands = operands;
                let source = operands.next().map_or(origin.clone(), |source| {
                    self.follow(origin, source, is_last)
                });
                self.step(
                    source,
                    Axis::Itself,
                    NodeTest::ANY,
                    operands.collect(),
                    is_last,
                )
            }
            _ => operands.enumerate().fold(origin, |origin, (index, step)| {
                self.follow(origin, step, is_last && index + 1 == count)
            }),
        }
    }

    fn step(
        &mut self,
        origin: Arc<Matcher>,
        axis: Axis,
        test: NodeTest,
        predicates: Vec<Expr>,
        is_last: bool,
    ) -> Arc<Matcher> {
        if predicates.iter().any(Expr::is_positional) {
            let step = Expr::new(Operation::Step(axis, test.clone()), predicates);
            let step = match step.traits.follows_item_alone() {
                true => self.optimizer.remember(step, Scope::Node),
                false => self.optimizer.optimize(step),
            };
            return Arc::new(Matcher::Step {
                origin,
                axis,
                test,
                condition: Condition::Among(step),
            });
        }
        // Every node has the root above it, so a leading `//` says nothing.
        let (origin, axis) = match (&*origin, axis) {
            (Matcher::Root | Matcher::Anything, Axis::Descendant) => {
                (Arc::new(Matcher::Anything), Axis::Child)
            }
            (Matcher::Root | Matcher::Anything, Axis::DescendantAttribute) => {
                (Arc::new(Matcher::Anything), Axis::Attribute)
            }
            _ => (origin, axis),
        };
        let predicates = predicates.into_iter().map(|predicate| match is_last {
            true => self.optimizer.optimize(predicate),
            false => self.optimizer.remember_predicate(predicate),
        });
        Arc::new(Matcher::Step {
            origin,
            axis,
            test,
            condition: Condition::Predicates(predicates.collect()),
        })
    }

    /// The general case, by the definition of patterns: the nodes of `root(.)//(expr)`.
    fn selected(&mut self, expr: Expr) -> Arc<Matcher> {
        let root = Expr::leaf(Operation::Root);
        let all = match expr.traits.uses.any(Uses::ITEM) {
            true => Expr::deep_path(root, expr),
            false => Expr::path(root, expr),
        };
        Arc::new(Matcher::Selected(self.optimizer.optimize(all)))
    }
}

/// Whether an expression only steps down from the context node, so that it can be retraced.
fn is_downward(expr: &Expr) -> bool {
    match (&expr.operation, expr.operands.as_slice()) {
        (Operation::Step(axis, _), _) => {
            axis.goes_down() || matches!(axis, Axis::Attribute | Axis::Itself)
        }
        (Operation::Path | Operation::Union, operands) => operands.iter().all(is_downward),
        (Operation::Filter, [source, predicate]) => {
            is_downward(source) && !predicate.is_positional()
        }
        _ => false,
    }
}
