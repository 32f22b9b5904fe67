//! Runs the house rules on one document.

use std::sync::Arc;

use corpus_config::{Level, Setting};
use corpus_finding::{Code, Finding, Place, Point, Severity};
use corpus_xml::{Document, Node, NodeKind, normalize_space, shortened, uri};
use corpus_xpath::{DocumentPool, Error, ErrorKind, MadeTrees, Session, Usage};

use super::{MessagePart, Rule, RuleSet};
use crate::model::{Allowance, Extent, FileResult, Purpose};
use crate::settings::Settings;

/// One `{= XPath}` can quote the whole document.
const LONGEST_VALUE: usize = 200;
const LONGEST_MESSAGE: usize = 1000;

pub(super) fn run(
    set: &RuleSet,
    document: &Document,
    pool: &DocumentPool,
    settings: &Settings,
    result: &mut FileResult,
) -> Usage {
    let trees = MadeTrees::default();
    let parts = result.inputs.iter();
    let parts = parts.filter(|input| input.purpose == Purpose::Part);
    let path_of = |part: &str| uri::to_path(part).unwrap_or_else(|| settings.locator.display(part));
    let mut run = Run {
        session: Session::new(&set.program, Some(document), pool, settings.limits()).making(&trees),
        document,
        settings,
        parts: parts.map(|it| (it.uri.clone(), path_of(&it.uri))).collect(),
        allowance: Allowance::new(result, settings.limits()),
        unavailable: Vec::new(),
        result,
    };
    // A run that stops has said why.
    let _ = set.rules.iter().try_for_each(|rule| run.apply(rule));
    run.allowance.settle(Code::HouseRuleLimit, run.result);
    run.result.skip(Extent::Part, run.unavailable);
    run.session.finish()
}

/// A limit has ended the run.
struct Stopped;

struct Run<'a> {
    session: Session<'a>,
    document: &'a Document,
    settings: &'a Settings,
    /// The URI and path of each file that the document includes.
    parts: Vec<(Arc<str>, String)>,
    allowance: Allowance,
    /// One fault for each rule that could not read a file.
    unavailable: Vec<Finding>,
    result: &'a mut FileResult,
}

impl<'a> Run<'a> {
    fn apply(&mut self, rule: &'a Rule) -> Result<(), Stopped> {
        let written = &rule.written;
        // An override can tell an included file from its document.
        let is_off_in = |file: &str| {
            let paths = [self.result.path.as_str(), file];
            self.settings.level_of_house_rule(written, &paths) == Level::Off
        };
        let is_off = is_off_in(&self.result.path);
        let parts = self.parts.iter();
        let exceptions = parts.filter(|(_, path)| is_off_in(path) != is_off);
        let exceptions: Vec<Arc<str>> = exceptions.map(|(uri, _)| uri.clone()).collect();
        if is_off && exceptions.is_empty() {
            return Ok(());
        }

        let root = self.document.root();
        let items = match self.session.select(&rule.select, Some(root)) {
            Ok(items) => items,
            Err(error) => return self.fail(rule, &written.select, root, &error),
        };
        for item in items {
            let node = item.as_node();
            let Some(node) = node.filter(|node| std::ptr::eq(node.document(), self.document))
            else {
                let message = format!(
                    "the rule \"{}\" failed to run: its `select` gives something that is no element, attribute or text of this document; put conditions in `test`",
                    written.name
                );
                let finding = self.finding(Code::HouseRuleEvaluation, rule, root, message);
                return self.add(finding.with_cause(written.name.as_str()));
            };
            let is_exception = !exceptions.is_empty() && exceptions.contains(&node.location().uri);
            if is_off == is_exception {
                self.test(rule, node)?;
            }
        }
        Ok(())
    }

    fn test(&mut self, rule: &'a Rule, node: Node<'a>) -> Result<(), Stopped> {
        let written = &rule.written;
        if let Some((test, setting)) = rule.test.as_ref().zip(written.test.as_ref()) {
            match self.session.test(test, Some(node)) {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(error) => return self.fail(rule, setting, node, &error),
            }
        }
        let message = self.message(rule, node)?;
        let severity = match written.severity {
            Some(Level::Warning) => Severity::Warning,
            Some(Level::Info) => Severity::Info,
            _ => Severity::Error,
        };
        // The message may be reworded and may quote other places. Another wrong value is another fault.
        let own_value = (node.kind() == NodeKind::Attribute).then(|| normalize_space(node.value()));
        let cause = (written.name.as_str(), own_value.unwrap_or_default());
        let finding = self.finding(Code::HouseRuleFailed, rule, node, message);
        self.add(finding.with_severity(severity).with_cause(cause))
    }

    /// A value that cannot be computed is reported and left out.
    fn message(&mut self, rule: &'a Rule, node: Node<'a>) -> Result<String, Stopped> {
        let mut text = String::new();
        for part in &rule.message {
            match part {
                MessagePart::Text(fixed) => text.push_str(fixed),
                MessagePart::Value(query) => match self.session.value_of(query, node) {
                    Ok(value) => text.push_str(&shortened(&normalize_space(&value), LONGEST_VALUE)),
                    Err(error) => self.fail(rule, &rule.written.message, node, &error)?,
                },
            }
        }
        Ok(match &*normalize_space(&text) {
            "" => format!("this breaks the rule \"{}\"", rule.written.name),
            text => shortened(text, LONGEST_MESSAGE),
        })
    }

    /// Reports that an XPath in `setting` failed on `node`.
    fn fail(
        &mut self,
        rule: &Rule,
        setting: &Setting,
        node: Node<'a>,
        error: &Error,
    ) -> Result<(), Stopped> {
        let name = rule.written.name.as_str();
        let text = &self.settings.config.text;
        let (line, column) = text.position(setting);
        let hint = format!("The XPath is in {}, line {line}.", text.file());
        match error.kind {
            ErrorKind::Limit => {
                let message = format!(
                    "the remaining house rules were not checked: in the rule \"{name}\", {}",
                    error.message
                );
                let finding = self.finding(Code::HouseRuleLimit, rule, node, message);
                self.add(finding.with_cause(&error.message).with_hint(hint))?;
                Err(Stopped)
            }
            ErrorKind::Unavailable => {
                if self.unavailable.last().and_then(Finding::rule) != Some(name) {
                    let message = format!("the rule \"{name}\" was not checked: {}", error.message);
                    let place = Place::at(text.file(), Point::new(line, column));
                    let fault = Finding::new(Code::SchemaUnavailable, place, message);
                    self.unavailable
                        .push(fault.with_rule(name).with_cause(("house rule", name)));
                }
                Ok(())
            }
            ErrorKind::Invalid | ErrorKind::Unsupported => {
                let message = format!("the rule \"{name}\" failed to run here: {error}");
                let finding = self.finding(Code::HouseRuleEvaluation, rule, node, message);
                self.add(finding.with_cause((name, &*error.code)).with_hint(hint))
            }
        }
    }

    fn finding(&self, code: Code, rule: &Rule, node: Node<'a>, message: String) -> Finding {
        let shown = match node.kind() {
            NodeKind::Document => self.document.root_element(),
            NodeKind::Namespace => node.parent(),
            _ => None,
        };
        let finding = shown.unwrap_or(node).finding(code, message);
        let finding = finding.with_rule(rule.written.name.as_str());
        self.settings.locator.about(self.document, finding)
    }

    fn add(&mut self, finding: Finding) -> Result<(), Stopped> {
        self.result.findings.push(finding);
        if self.allowance.is_exceeded(self.result) {
            return Err(Stopped);
        }
        Ok(())
    }
}
