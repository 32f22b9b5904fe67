//! Works out what a quick fix offers at a node.

use corpus_edit::{Editor, Habits};
use corpus_finding::{Edit, Fix};
use corpus_xml::{Node, normalize_space, shortened};
use corpus_xpath::{ContextItem, Item, Session};

use super::{FixError, Outcome, QuickFix};
use crate::template::{Evaluator, Template};

/// How many items of `use-for-each` are tried.
const MOST_VARIANTS: usize = 50;
const LONGEST_TITLE: usize = 300;

pub(super) struct Fixer<'s, 'a> {
    pub evaluator: Evaluator<'s, 'a>,
    habits: Habits,
}

/// One fix that a quick fix may give.
pub(super) struct Variant<'a> {
    pub fix: &'a QuickFix,
    pub node: Node<'a>,
    /// Its item of `use-for-each`.
    current: Option<Item<'a>>,
}

impl<'a> Variant<'a> {
    pub fn context(&self) -> ContextItem<'a> {
        ContextItem::new(self.node, 1, 1)
    }
}

impl<'s, 'a> Fixer<'s, 'a> {
    pub fn new(session: &'s mut Session<'a>) -> Self {
        Self {
            evaluator: Evaluator::new(session),
            habits: Habits::default(),
        }
    }

    /// The fixes that need no user entry and can run.
    pub fn fixes(&mut self, quick_fixes: &'a [QuickFix], node: Node<'a>) -> Vec<Fix> {
        let mut fixes = Vec::new();
        let allocated = self.evaluator.session.allocated();
        for fix in quick_fixes {
            if fix.entries().next().is_none() {
                for variant in self.variants(fix, node) {
                    fixes.extend(self.fix(&variant, &[]));
                }
            }
            self.evaluator.session.release(allocated);
        }
        fixes
    }

    /// Evaluates the variables of the rule too, which all variants share.
    pub fn variants(&mut self, fix: &'a QuickFix, node: Node<'a>) -> Vec<Variant<'a>> {
        let at = ContextItem::new(node, 1, 1);
        for variable in &fix.of_rule {
            self.evaluator.bind(variable, &at);
        }
        let variant = |current| Variant { fix, node, current };
        let Some((_, items)) = &fix.for_each else {
            return vec![variant(None)];
        };
        let items = self.evaluator.select(items, &at).unwrap_or_default();
        let each = items.iter().take(MOST_VARIANTS);
        each.map(|item| variant(Some(item))).collect()
    }

    /// Evaluates the variables of `variant`, and gives its title if its conditions hold. An entry
    /// that is not among `values` has its default.
    pub fn offer(&mut self, variant: &Variant<'a>, values: &[(&str, &str)]) -> Outcome<String> {
        let (fix, at) = (variant.fix, variant.context());
        self.evaluator.anchor = Some(variant.node);
        if let Some((current, _)) = &fix.for_each {
            self.evaluator
                .session
                .set(*current, variant.current.clone());
        }
        for binding in &fix.bindings {
            let entry = binding.entry.as_ref();
            match entry.and_then(|entry| values.iter().find(|(name, _)| *name == entry.name)) {
                Some((_, value)) => self.evaluator.bind_to_text(&binding.variable, value),
                None => self.evaluator.bind(&binding.variable, &at),
            }
        }
        for condition in &fix.conditions {
            if !self.evaluator.test(condition, &at)? {
                return Err(FixError::new("the fix does not apply here"));
            }
        }
        self.title(&fix.title, &fix.id, &at)
    }

    pub fn title(
        &mut self,
        title: &'a Template,
        id: &str,
        at: &ContextItem<'a>,
    ) -> Outcome<String> {
        let text = self.evaluator.text(title, at)?;
        let text = normalize_space(&text);
        let text = if text.is_empty() { id } else { &text };
        Ok(shortened(text, LONGEST_TITLE))
    }

    pub fn fix(&mut self, variant: &Variant<'a>, values: &[(&str, &str)]) -> Outcome<Fix> {
        let title = self.offer(variant, values)?;
        let mut changes = Vec::new();
        for activity in &variant.fix.activities {
            self.add_changes(activity, variant.node, &mut changes)?;
        }
        let mut editor = Editor::default();
        let outcome = editor.change(&changes, &mut self.habits);
        self.evaluator.session.spend(self.habits.steps())?;
        outcome?;
        let edits = editor.finish();
        if edits.is_empty() {
            return Err(FixError::new("the fix would change nothing"));
        }
        let size = |edit: &Edit| size_of::<Edit>() + edit.path.len() + edit.text.len();
        let bytes = title.len() + edits.iter().map(size).sum::<usize>();
        self.evaluator.session.retain(bytes)?;
        Ok(Fix::new(title, edits))
    }
}
