//! House rules: `[[collection.rule]]`, for a project that does not write Schematron.

mod running;

use corpus_config::{Collection, ConfigError, HouseRule, Setting};
use corpus_finding::Family;
use corpus_xml::{Document, ns};
use corpus_xpath::{DocumentPool, Program, Query, StaticContext};

use crate::model::{DAY, FileResult, Purpose};
use crate::settings::{Compiler, TemplatePart, template_parts};
use crate::sources::Sources;

/// The house rules of one collection.
///
/// A name without a prefix is TEI's, as in `corpus query`. Otherwise a rule that lacks `tei:` would
/// select nothing, and pass. In a document without a namespace, such a name has none either.
pub(crate) struct HouseRules {
    with_tei_names: RuleSet,
    with_plain_names: RuleSet,
}

struct RuleSet {
    program: Program,
    rules: Vec<Rule>,
}

struct Rule {
    written: HouseRule,
    select: Query,
    test: Option<Query>,
    message: Vec<MessagePart>,
}

enum MessagePart {
    Text(String),
    Value(Box<Query>),
}

impl HouseRules {
    pub fn compile(collection: &Collection, compiler: &Compiler<'_>) -> Result<Self, ConfigError> {
        let compile = |namespace| -> Result<RuleSet, ConfigError> {
            let (mut program, context) = (Program::default(), compiler.reading_context(namespace));
            let each = collection.rule.iter();
            let rules = each.map(|rule| Rule::compile(rule, &mut program, &context, compiler));
            Ok(RuleSet {
                rules: rules.collect::<Result<_, _>>()?,
                program,
            })
        };
        Ok(Self {
            with_tei_names: compile(ns::TEI)?,
            with_plain_names: compile("")?,
        })
    }

    /// Adds to `result` what the rules find in `document`, and what they read. `now` is the Unix time of `pool`.
    pub fn check(
        &self,
        document: &Document,
        sources: &Sources,
        pool: &DocumentPool,
        now: i64,
        result: &mut FileResult,
    ) {
        let set = match document.root_element() {
            Some(root) if root.namespace().is_empty() => &self.with_plain_names,
            _ => &self.with_tei_names,
        };
        if set.rules.is_empty() || !sources.settings.runs(Family::Rule) {
            return;
        }
        let usage = running::run(set, document, pool, &sources.settings, result);
        let reads = usage.reads.iter();
        result
            .inputs
            .extend(reads.map(|uri| sources.input(Purpose::Lookup, uri)));
        if usage.used_clock {
            let today = now.div_euclid(DAY) * DAY;
            result.limit_in_time(Some(today), Some(today + DAY));
        }
    }
}

impl Rule {
    fn compile(
        written: &HouseRule,
        program: &mut Program,
        context: &StaticContext,
        compiler: &Compiler<'_>,
    ) -> Result<Self, ConfigError> {
        let mut xpath = |setting: &Setting, source: &str| {
            let compiled = program.compile(source, context);
            compiled.map_err(|error| compiler.xpath_error(setting, source, &error))
        };
        let select = xpath(&written.select, &written.select)?;
        let test = written.test.as_ref().map(|test| xpath(test, test));
        let test = test.transpose()?;
        let mut message = Vec::new();
        for part in template_parts(&written.message, compiler)? {
            message.push(match part {
                TemplatePart::Text(text) => MessagePart::Text(text.to_owned()),
                TemplatePart::XPath(source) => {
                    MessagePart::Value(Box::new(xpath(&written.message, source)?))
                }
                TemplatePart::Field(inside) => {
                    let advice = format!(
                        "`{{{inside}}}` has no `=`; write `{{= {inside}}}` for the value of an XPath, or `{{= '{{'}}` for a brace"
                    );
                    return Err(compiler.error(&written.message, advice));
                }
            });
        }
        Ok(Self {
            written: written.clone(),
            select,
            test,
            message,
        })
    }
}
