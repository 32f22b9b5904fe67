//! RELAX NG as a [`Grammar`].

use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use corpus_finding::Family;
use corpus_relaxng::Validator;
use corpus_xml::{Document, Limits};

use super::grammar::{Grammar, Validation};
use crate::model::lock;

pub(super) struct RelaxNg {
    pub grammar: Arc<corpus_relaxng::Grammar>,
    /// Idle validators, each with the thread that used it last. Each has a warm cache, so they are
    /// reused and not rebuilt.
    validators: Mutex<Vec<(ThreadId, Box<Validator>)>>,
}

impl RelaxNg {
    pub fn new(grammar: impl Into<Arc<corpus_relaxng::Grammar>>) -> Self {
        Self {
            grammar: grammar.into(),
            validators: Mutex::default(),
        }
    }

    pub fn boxed(grammar: corpus_relaxng::Grammar) -> Box<dyn Grammar> {
        Box::new(Self::new(grammar))
    }

    pub fn with_validator<T>(&self, work: impl FnOnce(&mut Validator) -> T) -> T {
        let idle = || lock(&self.validators);
        let thread = thread::current().id();
        let reused = {
            // A thread's own validator is still in the cache of its processor.
            let mut idle = idle();
            let own = idle.iter().position(|(last, _)| *last == thread);
            (!idle.is_empty()).then(|| idle.swap_remove(own.unwrap_or(0)).1)
        };
        let mut validator =
            reused.unwrap_or_else(|| Box::new(Validator::new(self.grammar.clone())));
        let outcome = work(&mut validator);
        idle().push((thread, validator));
        outcome
    }
}

impl Grammar for RelaxNg {
    fn family(&self) -> Family {
        Family::RelaxNg
    }

    fn patterns(&self) -> &RelaxNg {
        self
    }

    fn validate(&self, document: &Document, limits: &Limits, _now: i64) -> Validation {
        self.with_validator(|validator| validator.check(document, limits).into())
    }
}
