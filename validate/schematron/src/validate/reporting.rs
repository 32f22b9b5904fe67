//! Makes findings of the assertions that fail, and of the errors in expressions.

use corpus_finding::{Code, Finding};
use corpus_xml::{Anchor, Node, NodeKind, Severity, normalize_space};
use corpus_xpath::{Error, ErrorKind};

use super::{Run, Stopped};
use crate::FailedLookup;
use crate::fixes::Fixable;
use crate::problems::{excerpt, of_error, of_rule};
use crate::rules::{Assertion, Message, Part, Placed};
use crate::template::Broken;

/// The mean length that a finding may have when there are as many as the limit allows.
const BYTES_PER_FINDING: usize = 1000;
/// Stands between the parts of a cause. XML cannot contain it.
const CAUSE_SEPARATOR: char = '\u{1f}';

impl<'a> Run<'a> {
    #[cold]
    pub(super) fn fire(&mut self, assertion: &'a Assertion, node: Node<'a>) -> Result<(), Stopped> {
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
        let severity = assertion.severity.unwrap_or_else(|| severity_of(&message));
        let mut finding = self
            .finding(code, message, node, &assertion.test)
            .with_cause(self.cause(assertion, node));
        finding.severity = severity;
        finding.hint = (!hints.is_empty()).then(|| hints.join(" "));
        let is_in_document = finding.node.is_some();
        self.add(finding)?;
        if is_in_document && !assertion.fixes.is_empty() {
            self.fixable.push(Fixable {
                finding: self.findings.len() - 1,
                fixes: &assertion.fixes,
                node: node.id(),
            });
        }
        Ok(())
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
    pub(super) fn fail<T>(
        &mut self,
        error: &Error,
        source: &Placed<T>,
        node: Node<'a>,
    ) -> Result<(), Stopped> {
        const UNKNOWN_KEY: &str = "XTDE1260";
        let expression = excerpt(&source.text);
        match error.kind {
            _ if Broken::is_cause_of(error) => Ok(()),
            ErrorKind::Limit => {
                let message = format!(
                    "the remaining rules were not checked: in {expression}, {}",
                    error.message
                );
                let finding = self
                    .finding(Code::SchematronLimit, message, node, source)
                    .with_cause(error.message.clone());
                let finding = source
                    .anchor
                    .relate_to(finding, "the check stopped in this expression");
                Err(Stopped(Box::new(
                    self.with_place_of(error, finding, source),
                )))
            }
            ErrorKind::Invalid if error.code != UNKNOWN_KEY => {
                let message = format!("a rule could not be checked here: {error}, in {expression}");
                let cause = format!("{}{CAUSE_SEPARATOR}{error}", source.text);
                let finding = self
                    .finding(Code::SchematronEvaluation, message, node, source)
                    .with_cause(cause);
                let finding = source.anchor.relate_to(finding, "this expression failed");
                self.add(self.with_place_of(error, finding, source))
            }
            _ => {
                let mut problem = of_error(error, &source.text, &source.anchor);
                if let Some(xslt) = self.place_in_xslt(error, source) {
                    problem.set_range(xslt.range);
                }
                let problem = self.with_rule_of(source, problem);
                if error.kind == ErrorKind::Unavailable {
                    self.add_failed_lookup(problem, error, source);
                } else {
                    self.problems.add(problem);
                }
                Ok(())
            }
        }
    }

    /// Where the expression of `source` met an error, if that is in some XSLT that it ran.
    fn place_in_xslt<T>(&self, error: &Error, source: &Placed<T>) -> Option<Anchor> {
        let place = error
            .location
            .as_deref()
            .filter(|it| **it != source.anchor.location)?;
        let range = self.ranges.get(place).copied().unwrap_or_default();
        Some(Anchor::new(place.clone(), range))
    }

    fn with_place_of<T>(&self, error: &Error, finding: Finding, source: &Placed<T>) -> Finding {
        match self.place_in_xslt(error, source) {
            Some(xslt) => xslt.relate_to(finding, "it was running this XSLT"),
            None => finding,
        }
    }

    /// A web service may be asked for another URL at each node, which is still one problem.
    fn add_failed_lookup<T>(&mut self, mut problem: Finding, error: &Error, source: &Placed<T>) {
        let url = error.unavailable_url();
        if url.is_some()
            && !self
                .failed_on_web
                .insert((source.part, problem.place.clone()))
        {
            return;
        }
        let asked_at = error.location.as_deref().unwrap_or(&source.anchor.location);
        let lookup = self.index.lookup_for(source.part, asked_at);
        let (part, text) = lookup.map_or((source.part, &source.text), |own| (own.part, &own.text));
        let is_written_out = |url: &str| {
            ['\'', '"']
                .iter()
                .any(|mark| text.contains(&format!("({mark}{url}{mark})")))
        };
        if url.is_some_and(|url| !is_written_out(url)) {
            problem = problem.with_cause((text, &self.index.parts[part].context));
        }
        let position = self.problems.add(problem);
        if self
            .failed_lookups
            .last()
            .is_none_or(|last| last.problem < position)
        {
            self.failed_lookups.push(FailedLookup {
                problem: position,
                rules: self
                    .index
                    .names_to_switch_off(source.part, lookup, self.switches),
            });
        }
    }

    pub(super) fn with_rule_of<T>(&self, source: &Placed<T>, finding: Finding) -> Finding {
        self.index
            .named(of_rule(finding, source.rule_id.as_deref()), source.part)
    }

    fn finding<T>(
        &self,
        code: Code,
        message: String,
        node: Node<'a>,
        source: &Placed<T>,
    ) -> Finding {
        let mut finding = self.with_rule_of(source, anchor_of(node).finding(code, message));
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

/// As oXygen reads a message when no attribute names a severity.
fn severity_of(message: &str) -> Severity {
    match message.split_once(':') {
        Some(("Warning", _)) => Severity::Warning,
        Some(("Info", _)) => Severity::Info,
        _ => Severity::Error,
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
