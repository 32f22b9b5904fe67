//! Running rules on a document.

use std::collections::{HashMap, HashSet};

use corpus_finding::{Code, Finding, Place, TextRange};
use corpus_xml::{Anchor, Document, Limits, Location, Node, NodeKind, Severity, normalize_space};
use corpus_xpath::{DocumentPool, Error, ErrorKind, MadeTrees, Session};

use crate::fixes::{self, Fixable};
use crate::problems::{Problems, excerpt, of_error, of_rule};
use crate::rules::{Assertion, Message, Part, Placed, Rule, RuleSet};
use crate::switches::{DocumentSwitches, PartId, RuleIndex, Switches};
use crate::template::Broken;
use crate::{FailedLookup, Schema, Validation};

/// The mean length that a finding may have when there are as many as the limit allows.
const BYTES_PER_FINDING: usize = 1000;
/// Stands between the parts of a cause. XML cannot contain it.
const CAUSE_SEPARATOR: char = '\u{1f}';

pub(crate) fn validate(
    schema: &Schema,
    switches: Option<&DocumentSwitches>,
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
        fixable: Vec::new(),
        problems: Problems::default(),
        index: &schema.index,
        ranges: &schema.ranges,
        switches,
        failed_lookups: Vec::new(),
        failed_on_web: HashSet::new(),
    };
    if let Err(Stopped(limit)) = schema.rule_sets.iter().try_for_each(|set| run.apply(set)) {
        run.findings.push(*limit);
    }
    let mut usage = run.session.finish();
    if !run.fixable.is_empty() {
        let fixer = fixes::Setting {
            schema,
            document,
            pool,
            limits,
        };
        let of_fixes = fixer.add_fixes(&run.fixable, &mut run.findings);
        usage.reads.extend(of_fixes.reads);
        usage.used_clock |= of_fixes.used_clock;
    }
    Validation {
        findings: run.findings,
        problems: run.problems.into_vec(),
        reads: usage.reads.into_iter().collect(),
        used_clock: usage.used_clock,
        failed_lookups: run.failed_lookups,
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
    fixable: Vec<Fixable<'a>>,
    problems: Problems,
    index: &'a RuleIndex,
    ranges: &'a HashMap<Location, TextRange>,
    switches: Option<&'a DocumentSwitches>,
    failed_lookups: Vec<FailedLookup>,
    /// Each part that could not read a URL, with the place of the expression that asked for it.
    failed_on_web: HashSet<(PartId, Place)>,
}

impl<'a> Run<'a> {
    fn apply(&mut self, set: &'a RuleSet) -> Result<(), Stopped> {
        let Some(query) = &set.documents else {
            return self.walk(set, self.document);
        };
        if self
            .switches
            .is_some_and(|switches| switches.is_off_everywhere(query.part))
        {
            return Ok(());
        }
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
            if let Some(switches) = self.switches_at(node) {
                let rules = candidates
                    .iter()
                    .filter_map(|position| set.rules.get(*position));
                return self.try_switched_rules(rules, switches, node);
            }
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
        self.test(&rule.assertions, node).map(|()| true)
    }

    /// The switches for the file that `node` comes from.
    fn switches_at(&self, node: Node) -> Option<&'a Switches> {
        let switches = self.switches?;
        if switches.included.is_empty() {
            return Some(&switches.own);
        }
        let file = node.location().uri;
        let included = switches.included.iter().find(|(uri, _)| **uri == *file);
        Some(included.map_or(&switches.own, |(_, switches)| switches))
    }

    /// A rule that is off still keeps its nodes from the later rules of its pattern. Its context may
    /// read a file, so it is evaluated only when such a rule would take the node.
    fn try_switched_rules(
        &mut self,
        rules: impl Iterator<Item = &'a Rule>,
        switches: &'a Switches,
        node: Node<'a>,
    ) -> Result<(), Stopped> {
        let is_on = |assertion: &&Assertion| !switches.is_off(assertion.test.part);
        let mut settled_pattern = None;
        let mut skipped: Vec<&Rule> = Vec::new();
        for rule in rules {
            if settled_pattern == Some(rule.pattern) {
                continue;
            }
            skipped.retain(|earlier| earlier.pattern == rule.pattern);
            if switches.is_off(rule.context.part) {
                skipped.push(rule);
                continue;
            }
            let outcome = self.session.matches(&rule.context.compiled, node);
            if matches!(outcome, Ok(false)) {
                continue;
            }
            settled_pattern = Some(rule.pattern);
            if self.is_taken_by_one_of(&skipped, rule, node)? {
                continue;
            }
            match outcome {
                Ok(_) => self.test(rule.assertions.iter().filter(is_on), node)?,
                Err(error) => self.fail(&error, &rule.context, node)?,
            }
        }
        Ok(())
    }

    /// Where that cannot be known, it is `later` that was not checked.
    fn is_taken_by_one_of(
        &mut self,
        skipped: &[&'a Rule],
        later: &'a Rule,
        node: Node<'a>,
    ) -> Result<bool, Stopped> {
        for earlier in skipped {
            match self.session.matches(&earlier.context.compiled, node) {
                Ok(false) => continue,
                Ok(true) if earlier.is_widened => {
                    let message = format!(
                        "the rule for {} cannot be checked: an earlier rule of its pattern is switched off, and the context of that rule cannot be compiled",
                        excerpt(&later.context.text)
                    );
                    let problem = later.context.anchor.finding(Code::SchemaInvalid, message);
                    self.problems
                        .add(self.with_rule_of(&later.context, problem));
                }
                Ok(true) => {}
                Err(error) => self.fail(&error, &later.context, node)?,
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn test(
        &mut self,
        assertions: impl IntoIterator<Item = &'a Assertion>,
        node: Node<'a>,
    ) -> Result<(), Stopped> {
        for assertion in assertions {
            match self.session.test(&assertion.test.compiled, Some(node)) {
                Ok(truth) if truth == assertion.is_report => self.fire(assertion, node)?,
                Ok(_) => {}
                Err(error) => self.fail(&error, &assertion.test, node)?,
            }
        }
        Ok(())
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
    fn fail<T>(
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

    fn with_rule_of<T>(&self, source: &Placed<T>, finding: Finding) -> Finding {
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
