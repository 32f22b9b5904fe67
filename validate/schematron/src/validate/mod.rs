//! Running rules on a document.

mod reporting;

use std::collections::{HashMap, HashSet};

use corpus_finding::{Code, Finding, Place, TextRange};
use corpus_xml::{Document, Limits, Location, Node};
use corpus_xpath::{DocumentPool, MadeTrees, Session};

use crate::fixes::{self, Fixable};
use crate::problems::{Problems, excerpt};
use crate::rules::{Assertion, Rule, RuleSet};
use crate::switches::{DocumentSwitches, PartId, RuleIndex, Switches};
use crate::{FailedLookup, Schema, Validation};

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
}
