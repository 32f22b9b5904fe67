//! The instructions that expressions run: functions, named templates, and the content of variables
//! and messages.

use std::any::Any;

use corpus_xpath::{
    ContextItem, Error, ErrorKind, Input, Item, Items, Routine, RoutineId, Session,
};

use super::output::Made;
use super::{Computation, Evaluator, Outcome, Output, Variable, error};

const IN_FUNCTION: &str = "in the function ";

pub(crate) struct Body {
    pub kind: BodyKind,
    /// All that its instructions set, which a recursive call must not disturb.
    pub inputs: Vec<Input>,
    /// Copies of the variables of its rule.
    pub of_rule: Vec<Variable>,
    pub parameters: Vec<Parameter>,
    pub result: Computation,
}

pub(crate) enum BodyKind {
    /// With its name as it is written.
    Function(String),
    /// A named template, or the content of a variable or a key.
    Content,
    /// Part of a message, of which only the text counts.
    Text,
}

pub(crate) struct Parameter {
    pub name: String,
    /// Its value is the default.
    pub variable: Variable,
}

/// Stands for a body that cannot be compiled. That has been reported as a problem of the schema.
pub(crate) struct Broken;

impl Broken {
    const CODE: &str = "XTSE0000";

    pub fn is_cause_of(error: &Error) -> bool {
        error.code == Self::CODE
    }

    fn error() -> Box<Error> {
        let mut error = error(Self::CODE, "it calls a function that cannot be compiled");
        error.kind = ErrorKind::Unsupported;
        error
    }
}

impl Routine for Broken {
    fn run<'a>(
        &'a self,
        _: &mut Session<'a>,
        _: Vec<Items<'a>>,
        _: &ContextItem<'a>,
        _: bool,
    ) -> Outcome<Items<'a>> {
        Err(Self::error())
    }
}

impl Routine for Computation {
    fn run<'a>(
        &'a self,
        session: &mut Session<'a>,
        _: Vec<Items<'a>>,
        context: &ContextItem<'a>,
        wants_text: bool,
    ) -> Outcome<Items<'a>> {
        let value = Evaluator::new(session).compute(self, context, wants_text);
        value.map_err(|error| super::placed(error, &self.location))
    }
}

impl Routine for Body {
    fn run<'a>(
        &'a self,
        session: &mut Session<'a>,
        mut arguments: Vec<Items<'a>>,
        context: &ContextItem<'a>,
        wants_text: bool,
    ) -> Outcome<Items<'a>> {
        let mut evaluator = Evaluator::new(session);
        // A wrong argument is the fault of the caller, and so gets no place here.
        for (parameter, argument) in self.parameters.iter().zip(&mut arguments) {
            *argument = evaluator.conform(std::mem::take(argument), &parameter.variable.value)?;
        }
        let saved = evaluator.session.save(&self.inputs);
        for (parameter, argument) in self.parameters.iter().zip(arguments) {
            let input = parameter.variable.input;
            evaluator.session.set_items(input, argument);
        }
        for variable in &self.of_rule {
            evaluator.declare(variable, context);
        }
        let result = match &self.kind {
            BodyKind::Function(name) => evaluator
                .compute(&self.result, &ContextItem::absent(), wants_text)
                .map_err(|error| self.named_in(name, error)),
            BodyKind::Content => evaluator.compute(&self.result, context, wants_text),
            BodyKind::Text => (evaluator.string(&self.result.source, context))
                .map(|text| Item::string(&text).into()),
        };
        session.restore(saved);
        result
    }
}

impl Body {
    /// Lets the message name the innermost function, unless it does so already.
    #[cold]
    fn named_in(&self, name: &str, mut error: Box<Error>) -> Box<Error> {
        let is_about_result = error.location.is_none();
        if error.kind == ErrorKind::Invalid
            && !is_about_result
            && !error.message.starts_with(IN_FUNCTION)
            && error.code != "XTTE0780"
        {
            let advice = match &*error.code {
                "XPDY0002" | "XTDE1360" => "; give the node to the function as a parameter",
                _ => "",
            };
            error.message = format!("{IN_FUNCTION}{name}(), {}{advice}", error.message);
        }
        super::placed(error, &self.result.location)
    }
}

impl<'a> Evaluator<'_, 'a> {
    /// Runs a named template.
    #[inline(never)]
    pub(super) fn call(
        &mut self,
        template: RoutineId,
        arguments: &'a [(String, Computation)],
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        let routine: &dyn Any = self.session.routine(template)?;
        let body: &'a Body = routine.downcast_ref().ok_or_else(Broken::error)?;
        let before = self.session.allocated();
        let mut values = Vec::with_capacity(body.parameters.len());
        for Parameter { name, variable } in &body.parameters {
            values.push(match arguments.iter().find(|(given, _)| given == name) {
                Some((_, argument)) => {
                    let value = self.compute(argument, at, false)?;
                    Some(self.conform(value, &variable.value)?)
                }
                None => None,
            });
        }
        let taken = self.session.allocated().saturating_sub(before);
        let saved = self.session.save(&body.inputs);
        let outcome = self.session.as_call(|session| {
            let mut evaluator = Evaluator::new(session);
            for (Parameter { variable, .. }, value) in body.parameters.iter().zip(values) {
                match value {
                    Some(value) => evaluator.session.set_items(variable.input, value),
                    None => evaluator.declare(variable, at),
                }
            }
            if body.result.declared.is_none() {
                return evaluator.give(&body.result.source, at, output);
            }
            let items = evaluator.compute(&body.result, at, false)?;
            evaluator.push(output, Made::Items(items))
        });
        self.session.restore(saved);
        self.give_back(taken);
        outcome
    }
}
