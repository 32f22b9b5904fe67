//! A bound on the size of one compilation.
//!
//! A small ODD can stand for a huge schema, through inheritance, counted repeats and modules that
//! include each other. Each step that multiplies its input pays for what it makes.

use std::cell::Cell;

use corpus_xml::{Document, Limits, Node};

use crate::markup::tei_name;
use crate::problems::{Problems, Stopped};

/// Roughly the memory that one pattern takes, in bytes.
const PATTERN_SIZE: usize = 256;

/// Declarations are compared with each other, so one counts for many patterns.
const PATTERNS_PER_DECLARATION: usize = 16;

pub struct Budget<'a> {
    problems: &'a Problems,
    limit: usize,
    /// In patterns. `None` once it has been overdrawn.
    left: Cell<Option<usize>>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &Limits, problems: &'a Problems) -> Self {
        let limit = limits.xinclude_total;
        Budget {
            problems,
            limit,
            left: Cell::new(Some(limit / PATTERN_SIZE)),
        }
    }

    /// Pays for patterns made from `origin`.
    pub fn spend(&self, patterns: usize, origin: Node) -> Result<(), Stopped> {
        let left = self.left.get().ok_or(Stopped)?.checked_sub(patterns);
        self.left.set(left);
        left.map(drop).ok_or_else(|| {
            self.problems.over_limit(
                origin,
                format!(
                    "the schema grows too large (limit `xinclude-total` = {})",
                    self.limit
                ),
            )
        })
    }

    pub fn spend_on_text(&self, text: &str, origin: Node) -> Result<(), Stopped> {
        self.spend(1 + text.len() / PATTERN_SIZE, origin)
    }

    pub fn spend_on_declarations(&self, document: &Document) -> Result<(), Stopped> {
        let is_declaration = |node: &Node| {
            let name = tei_name(*node);
            name.ends_with("Spec") || matches!(name, "attDef" | "attRef" | "memberOf" | "moduleRef")
        };
        document
            .root()
            .descendants()
            .filter(is_declaration)
            .try_for_each(|node| self.spend(PATTERNS_PER_DECLARATION, node))
    }

    pub fn check(&self) -> Result<(), Stopped> {
        self.left.get().map(drop).ok_or(Stopped)
    }
}
