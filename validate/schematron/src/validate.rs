//! Running rules on a document.

use corpus_finding::{Code, Finding};
use corpus_xml::{Anchor, Document, Limits, Node, NodeKind, normalize_space};
use corpus_xpath::{DocumentPool, Error, ErrorKind, MadeTrees, Session};

use crate::problems::{Problems, excerpt, of_rule};
use crate::rules::{Assertion, Message, Part, Placed, Rule, RuleSet};
use crate::{Schema, Validation};

/// The mean length that a finding may have when there are as many as the limit allows.
const BYTES_PER_FINDING: usize = 1000;
/// Stands between the parts of a cause. XML cannot contain it.
const CAUSE_SEPARATOR: char = '\u{1f}';

pub(crate) fn validate(
    schema: &Schema,
    document: &Document,
    pool: &DocumentPool,
    limits: &Limits,
) -> Validation {
    let trees = MadeTrees::default();
    let mut run = Run {
        session: Session::new(&schema.program, Some(document), pool, limits).making(&trees),
        document,
        limits,
        findings: Vec::new(),
        finding_bytes: 0,
        problems: Problems::default(),
    };
    if let Err(Stopped(limit)) = schema.rule_sets.iter().try_for_each(|set| run.apply(set)) {
        run.findings.push(*limit);
    }
    let usage = run.session.finish();
    Validation {
        findings: run.findings,
        problems: run.problems.into_vec(),
        reads: usage.reads.into_iter().collect(),
        used_clock: usage.used_clock,
    }
}

/// A limit has ended the run, with this finding.
struct Stopped(Box<Finding>);

struct Run<'a> {
    session: Session<'a>,
    document: &'a Document,
    limits: &'a Limits,
    findings: Vec<Finding>,
    finding_bytes: usize,
    problems: Problems,
}

impl<'a> Run<'a> {
    fn apply(&mut self, set: &'a RuleSet) -> Result<(), Stopped> {
        let Some(query) = &set.documents else {
            return self.walk(set, self.document);
        };
        let root = self.document.root();
        match self.session.select(&query.compiled, Some(root)) {
            Ok(roots) => roots
                .iter()
                .filter_map(|root| root.as_node())
                .try_for_each(|root| self.walk(set, root.document())),
            Err(error) => self.fail(&error, query, root),
        }
    }

    fn walk(&mut self, set: &'a RuleSet, document: &'a Document) -> Result<(), Stopped> {
        set.dispatcher.walk(document, |node, candidates| {
            let mut settled_pattern = None;
            for rule in candidates
                .iter()
                .filter_map(|position| set.rules.get(*position))
            {
                if settled_pattern != Some(rule.pattern) && self.try_rule(rule, node)? {
                    settled_pattern = Some(rule.pattern);
                }
            }
            Ok(())
        })
    }

    /// Tells whether the rule takes the node, or may do so for all that is known.
    fn try_rule(&mut self, rule: &'a Rule, node: Node<'a>) -> Result<bool, Stopped> {
        match self.session.matches(&rule.context.compiled, node) {
            Ok(false) => return Ok(false),
            Ok(true) => {}
            Err(error) => return self.fail(&error, &rule.context, node).map(|()| true),
        }
        for assertion in &rule.assertions {
            match self.session.test(&assertion.test.compiled, Some(node)) {
                Ok(truth) if truth == assertion.is_report => self.fire(assertion, node)?,
                Ok(_) => {}
                Err(error) => self.fail(&error, &assertion.test, node)?,
            }
        }
        Ok(true)
    }

    #[cold]
    fn fire(&mut self, assertion: &'a Assertion, node: Node<'a>) -> Result<(), Stopped> {
        let message = self.write(&assertion.message, node)?;
        let mut hints = Vec::new();
        if message.is_empty() {
            hints.push(format!(
                "The schema gives no message for its test {}.",
                excerpt(&assertion.test.text)
            ));
        }
        for diagnostic in &assertion.diagnostics {
            hints.push(self.write(diagnostic, node)?);
        }
        hints.extend(assertion.see.iter().map(|address| format!("See {address}")));
        let code = if assertion.is_report {
            Code::Report
        } else {
            Code::Assert
        };
        let mut finding = self
            .finding(code, message, node, &assertion.test)
            .with_cause(self.cause(assertion, node));
        finding.severity = assertion.severity;
        finding.hint = (!hints.is_empty()).then(|| hints.join(" "));
        self.add(finding)
    }

    /// A message's text. A value that is not available is reported and left out.
    fn write(&mut self, message: &'a Message, node: Node<'a>) -> Result<String, Stopped> {
        let mut text = String::new();
        for part in message {
            match part {
                Part::Text(fixed) => text.push_str(fixed),
                Part::Value(query) => match self.session.value_of(&query.compiled, node) {
                    Ok(value) => text.push_str(&value),
                    Err(error) => self.fail(&error, query, node)?,
                },
            }
        }
        Ok(normalize_space(&text).into_owned())
    }

    /// The test and the message, without the values that come from elsewhere than the node itself.
    fn cause(&mut self, assertion: &'a Assertion, node: Node<'a>) -> String {
        let mut cause = assertion.test.text.clone();
        for part in &assertion.message {
            cause.push(CAUSE_SEPARATOR);
            match part {
                Part::Text(fixed) => cause.push_str(&normalize_space(fixed)),
                // Any error here was reported when the message was written.
                Part::Value(query) => cause.push_str(&normalize_space(
                    &self
                        .session
                        .own_value_of(&query.compiled, node)
                        .unwrap_or_default(),
                )),
            }
        }
        cause
    }

    /// Reports an error as a fault of the document, of the schema or of neither.
    #[cold]
    fn fail<T>(
        &mut self,
        error: &Error,
        source: &Placed<T>,
        node: Node<'a>,
    ) -> Result<(), Stopped> {
        const UNKNOWN_KEY: &str = "XTDE1260";
        let expression = excerpt(&source.text);
        match error.kind {
            ErrorKind::Limit => {
                let message = format!(
                    "the remaining rules were not checked: in {expression}, {}",
                    error.message
                );
                let finding = self
                    .finding(Code::SchematronLimit, message, node, source)
                    .with_cause(error.message.clone());
                Err(Stopped(Box::new(source.anchor.relate_to(
                    finding,
                    "the check stopped in this expression",
                ))))
            }
            ErrorKind::Invalid if error.code != UNKNOWN_KEY => {
                let message = format!("a rule could not be checked here: {error}, in {expression}");
                let cause = format!("{}{CAUSE_SEPARATOR}{error}", source.text);
                let finding = self
                    .finding(Code::SchematronEvaluation, message, node, source)
                    .with_cause(cause);
                self.add(source.anchor.relate_to(finding, "this expression failed"))
            }
            _ => {
                self.problems.add_error(
                    error,
                    &source.text,
                    &source.anchor,
                    source.rule_id.as_deref(),
                );
                Ok(())
            }
        }
    }

    fn finding<T>(
        &self,
        code: Code,
        message: String,
        node: Node<'a>,
        source: &Placed<T>,
    ) -> Finding {
        let mut finding = of_rule(
            anchor_of(node).finding(code, message),
            source.rule_id.as_deref(),
        );
        finding.node = std::ptr::eq(node.document(), self.document).then(|| node.id().into());
        finding
    }

    fn add(&mut self, finding: Finding) -> Result<(), Stopped> {
        let most = self.limits.findings_per_file;
        self.finding_bytes += finding.message.len() + finding.hint.as_ref().map_or(0, String::len);
        if self.findings.len() < most
            && self.finding_bytes
                <= most
                    .max(BYTES_PER_FINDING)
                    .saturating_mul(BYTES_PER_FINDING)
        {
            self.findings.push(finding);
            return Ok(());
        }
        let message = format!(
            "there are more findings, which are not listed (limit `findings-per-file` = {most})"
        );
        let mut limit = Finding::new(Code::SchematronLimit, finding.place.clone(), message)
            .with_range(finding.range())
            .with_cause("findings-per-file");
        limit.node = finding.node;
        Err(Stopped(Box::new(limit)))
    }
}

/// A text is reported at its element's start tag.
fn anchor_of(node: Node) -> Anchor {
    let own = node.anchor();
    let (NodeKind::Text, Some(parent)) = (node.kind(), node.parent()) else {
        return own;
    };
    let mut anchor = parent.anchor();
    // An entity or an include may have brought the text from another file.
    if own.location.uri == anchor.location.uri && !node.value().trim_ascii().is_empty() {
        anchor.range = own.range;
    }
    anchor
}
