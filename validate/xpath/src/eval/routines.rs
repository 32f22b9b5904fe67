//! Running routines: the limit on their depth, and variables that are evaluated when first needed.

use super::expressions::foreign_query;
use super::{ContextItem, Focus, Items, Session};
use crate::error::{Error, ErrorKind, Result};
use crate::routine::Invocation;
use crate::syntax::Expr;
use crate::value::Sequence;
use crate::{Input, Routine, RoutineId};

/// How many calls may be in progress.
const DEEPEST_CALL: usize = 5000;
/// The stack that they may take, which matters if each has deeply nested expressions. Threads that
/// check documents have 64 MiB, and the rest is for what happens between two calls.
const MOST_STACK: usize = 32 << 20;
const CALL_STEPS: usize = 30;

#[derive(Default)]
pub(super) struct Calls<'a> {
    depth: usize,
    /// Where the stack was when the outermost routine began.
    stack_start: Option<usize>,
    /// By slot.
    inputs: Vec<InputState<'a>>,
}

/// What there is to know of an input beside its value.
#[derive(Default)]
struct InputState<'a> {
    pending: Option<Pending<'a>>,
    /// What its value adds to the retained memory.
    bytes: usize,
}

enum Pending<'a> {
    Routine(&'a dyn Routine, ContextItem<'a>),
    Failure(Box<Error>),
}

/// The values that inputs had before a call, which may be a call of the same routine.
#[must_use]
pub struct SavedInputs<'a>(Vec<(usize, Sequence<'a>, InputState<'a>)>);

fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

#[cold]
fn too_deep(limit: &str) -> Box<Error> {
    let message = format!(
        "functions call one another too deeply; does the recursion end? (fixed limit `call-depth` = {limit})"
    );
    Error::of_kind(ErrorKind::Limit, "XPDY0130", message)
}

impl<'a> Session<'a> {
    /// What a routine of the program was defined as.
    pub fn routine(&self, id: RoutineId) -> Result<&'a dyn Routine> {
        let routine = self.program.routines.get(id.0).and_then(Option::as_deref);
        routine.ok_or_else(foreign_query)
    }

    /// Does `work` as one more call in progress, unless there are too many.
    pub fn as_call<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.calls.depth >= DEEPEST_CALL {
            return Err(too_deep(&DEEPEST_CALL.to_string()));
        }
        self.calls.depth += 1;
        let result = self.nested(work);
        self.calls.depth -= 1;
        result
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.budget.spend(CALL_STEPS)?;
        let (outer_start, here) = (self.calls.stack_start, stack_position());
        if outer_start.is_some_and(|start| start.abs_diff(here) > MOST_STACK) {
            return Err(too_deep(&format!("{} MiB of stack", MOST_STACK >> 20)));
        }
        self.calls.stack_start = outer_start.or(Some(here));
        let current = self.current;
        let result = work(self);
        (self.current, self.calls.stack_start) = (current, outer_start);
        result
    }

    #[inline(never)]
    pub(super) fn invoke(
        &mut self,
        invocation: &Invocation,
        arguments: &'a [Expr],
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        let routine = self.routine(invocation.routine)?;
        let result = self.keeping_result(|session| {
            let mut values = Vec::with_capacity(arguments.len());
            for argument in arguments {
                values.push(Items(session.evaluate(argument, focus)?));
            }
            let context = ContextItem(focus.clone());
            let wants_text = invocation.wants_text;
            let result = session.as_call(|it| routine.run(it, values, &context, wants_text));
            Ok(result?.0)
        });
        Ok(result?.0)
    }

    /// Does work of which only the result still takes memory, and tells how much that is.
    pub(super) fn keeping_result(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Sequence<'a>>,
    ) -> Result<(Sequence<'a>, usize)> {
        let value = self.with_scratch_memory(work)?;
        // A shared list is paid for by its other owner, and weighing it would take time.
        let bytes = if value.is_shared() { 0 } else { value.weight() };
        self.budget.working += bytes;
        self.budget.allocate(0)?;
        Ok((value, bytes))
    }

    /// Gives `input` these items.
    pub fn set_items(&mut self, input: Input, items: Items<'a>) {
        self.replace_input(input.0, items.0, None);
    }

    /// Lets `routine` compute the value of `input` when that is first needed.
    pub fn defer(&mut self, input: Input, routine: &'a dyn Routine, context: &ContextItem<'a>) {
        let pending = Pending::Routine(routine, context.clone());
        self.replace_input(input.0, Sequence::Empty, Some(pending));
    }

    /// Lets the expressions that read `input` fail.
    pub fn set_error(&mut self, input: Input, error: Box<Error>) {
        self.replace_input(input.0, Sequence::Empty, Some(Pending::Failure(error)));
    }

    /// Whether some expression does more with the value of `input` than read its text.
    pub fn needs_nodes(&self, input: Input) -> bool {
        self.program.slots_with_nodes.contains(&input.0)
    }

    /// Empties `inputs` until [`Self::restore`].
    pub fn save(&mut self, inputs: &[Input]) -> SavedInputs<'a> {
        let mut saved = Vec::with_capacity(inputs.len());
        for &Input(slot) in inputs {
            if let Some(value) = self.slots.get_mut(slot).map(std::mem::take) {
                saved.push((slot, value, std::mem::take(self.input_state(slot))));
            }
        }
        SavedInputs(saved)
    }

    /// Gives inputs their earlier values again.
    pub fn restore(&mut self, SavedInputs(saved): SavedInputs<'a>) {
        for (slot, value, state) in saved {
            self.replace_input(slot, value, None);
            *self.input_state(slot) = state;
        }
    }

    fn input_state(&mut self, slot: usize) -> &mut InputState<'a> {
        let states = &mut self.calls.inputs;
        if states.len() <= slot {
            states.resize_with(slot + 1, InputState::default);
        }
        &mut states[slot]
    }

    fn replace_input(&mut self, slot: usize, value: Sequence<'a>, pending: Option<Pending<'a>>) {
        if let Some(place) = self.slots.get_mut(slot) {
            let is_still_held = std::mem::replace(place, value).is_shared();
            let old = std::mem::replace(self.input_state(slot), InputState { pending, bytes: 0 });
            self.budget.retained -= old.bytes;
            if is_still_held {
                self.budget.working += old.bytes;
            }
        }
    }

    /// The value of a slot that is empty, perhaps only because it was not needed yet.
    #[inline(never)]
    pub(super) fn pending_value(&mut self, slot: usize) -> Result<Sequence<'a>> {
        let state = self.calls.inputs.get_mut(slot);
        let outcome = match state.and_then(|state| state.pending.take()) {
            None => return Ok(Sequence::Empty),
            Some(Pending::Failure(error)) => Err(error),
            Some(Pending::Routine(routine, context)) => {
                let wants_text = !self.needs_nodes(Input(slot));
                self.with_scratch_memory(|session| {
                    session.keeping_result(|session| {
                        let run = |it: &mut Self| routine.run(it, Vec::new(), &context, wants_text);
                        Ok(session.nested(run)?.0)
                    })
                })
            }
        };
        let (value, bytes) = outcome.inspect_err(|error| {
            self.set_error(Input(slot), error.clone());
        })?;
        self.slots[slot] = value.clone();
        self.input_state(slot).bytes = bytes;
        self.budget.retained += bytes;
        Ok(value)
    }
}
