//! Applies its schemas to one document, and records what could not be checked.

use std::collections::{HashMap, HashSet};

use corpus_finding::{Code, Family, Finding, Severity};
use corpus_schematron::DocumentSwitches;
use corpus_xml::Document;

use super::grammar::Grammar;
use super::loading::LoadedSchema;
use super::{Schemas, choice, odd_document, problems, switching};
use crate::model::{DAY, Extent, FileResult, Purpose, SchemaUse};

/// Validates `document`, adds what was found and read to `result`, and gives the schemas.
pub(crate) fn apply(
    schemas: &Schemas,
    document: &Document,
    result: &mut FileResult,
) -> Vec<SchemaUse> {
    let settings = &*schemas.sources.settings;
    let is_odd = odd_document::check(document, schemas, result);
    let text = document.root().written().map(|whole| whole.source);
    let references = || corpus_xml::named_schemas(document);
    let mut choice = choice::choose(references, &result.path, Some(document), &schemas.sources);
    result.inputs.append(&mut choice.inputs);
    let wrong_root = corpus_xml::check_root(document).filter(|_| !choice.is_exempt);
    // An ODD has been checked by compiling it, and a wrong root is the better explanation.
    choice.problems.retain(|problem| match wrong_root {
        Some(_) => !choice.schemas.is_empty(),
        None => !is_odd || problem.code() != Code::NoSchema,
    });

    let mut run = Run {
        schemas,
        document,
        result,
        findings: Vec::new(),
        faults: Vec::new(),
        grammars: Tally::default(),
        root_is_accepted: false,
    };
    let has_schemas = !choice.schemas.is_empty();
    let (mut uses, mut nothing_ran, mut lacks_dtd) = (Vec::new(), true, false);
    for chosen in choice.schemas {
        let schema = schemas.get_chosen(&chosen);
        let switches = switching::for_document(&schema.rule_index, run.result, settings);
        let switches = switches.as_ref();
        let faults = problems::of_schema(&schema, &chosen.origin, text, switches, settings);
        let loaded = schema.is_usable(&faults);
        nothing_ran &= !loaded;
        // Under its own name, a document would seem to drop its schema when it is renamed.
        if !chosen.is_in_document() {
            uses.extend(chosen.uses(loaded));
        }
        lacks_dtd |= chosen.doctype.is_some() && !chosen.only_warns && schema.grammar.is_none();
        if chosen.doctype.is_some() {
            // The parser has warned of some of these.
            let is_repeated =
                |it: &Finding| !it.is_error() && faults.iter().any(|fault| fault.place == it.place);
            run.result.findings.retain(|it| !is_repeated(it));
        }
        if chosen.only_warns {
            run.advise(&schema, faults);
        } else {
            run.faults.extend(faults);
            run.apply(&schema, switches);
        }
    }
    let Run {
        findings,
        faults,
        grammars,
        root_is_accepted,
        ..
    } = run;

    let lacks_grammar = grammars.wanted > 0 && grammars.loaded == 0;
    result.skip(
        if lacks_grammar || nothing_ran {
            Extent::Whole
        } else {
            Extent::Part
        },
        faults,
    );
    for problem in choice.problems {
        let names_only_what_cannot_run = nothing_ran && problem.code() != Code::NoSchema;
        result.skip(
            if names_only_what_cannot_run {
                Extent::Whole
            } else {
                Extent::NoGrammar
            },
            [problem],
        );
    }
    // Only a grammar can tell that an unusual root is intended, and `--only` may leave grammars out.
    let runs_grammar = |family: &Family| family.is_grammar() && settings.runs(*family);
    let can_judge_root = !lacks_dtd && (!has_schemas || Family::ALL.iter().any(runs_grammar));
    match wrong_root {
        // All that the schemas found follows from this.
        Some(mistake) if can_judge_root && !root_is_accepted => {
            result.stop_at(settings.locator.with_paths(mistake))
        }
        _ => result.add(findings),
    }
    uses
}

/// How many of a document's schemas stand for a grammar, and what became of them.
#[derive(Default)]
struct Tally {
    wanted: usize,
    loaded: usize,
}

/// What the schemas of one document have given so far.
struct Run<'a> {
    schemas: &'a Schemas,
    document: &'a Document,
    result: &'a mut FileResult,
    /// The document's mistakes.
    findings: Vec<Finding>,
    /// The schemas' own.
    faults: Vec<Finding>,
    grammars: Tally,
    root_is_accepted: bool,
}

impl Run<'_> {
    fn apply(&mut self, schema: &LoadedSchema, switches: Option<&DocumentSwitches>) {
        let settings = &*self.schemas.sources.settings;
        self.result.inputs.extend(schema.inputs.iter().cloned());
        self.grammars.wanted += usize::from(schema.stands_for_grammar);
        if let Some(grammar) = &schema.grammar {
            self.grammars.loaded += 1;
            if !settings.runs(grammar.family()) {
                self.root_is_accepted = true;
            } else {
                let findings = self.validate(&**grammar);
                self.record(findings);
            }
        }
        if let Some(rules) = &schema.rules
            && settings.runs(Family::Schematron)
        {
            self.run_rules(rules, switches);
        }
    }

    /// Applies a grammar that cannot make the document fail. `faults` are its own.
    fn advise(&mut self, schema: &LoadedSchema, faults: Vec<Finding>) {
        let settings = &*self.schemas.sources.settings;
        let lowered = |mut found: Finding| {
            found.severity = found.severity.max(Severity::Warning);
            found
        };
        self.result.inputs.extend(schema.inputs.iter().cloned());
        if schema.grammar.is_none()
            && self.grammars.loaded == 0
            && let Some(reason) = faults.iter().find(|fault| fault.is_error())
        {
            self.result.note_gap(Extent::NoGrammar, reason, false);
        }
        self.faults.extend(faults.into_iter().map(lowered));
        let grammar = schema.grammar.as_ref();
        if let Some(grammar) = grammar.filter(|grammar| settings.runs(grammar.family())) {
            let findings = self.validate(&**grammar);
            let known: HashSet<_> = self.findings.iter().filter_map(|it| it.node).collect();
            let is_new = |found: &Finding| found.node.is_none_or(|node| !known.contains(&node));
            self.record(findings.into_iter().filter(is_new).map(lowered).collect());
        }
    }

    fn validate(&mut self, grammar: &dyn Grammar) -> Vec<Finding> {
        let limits = self.schemas.sources.settings.limits();
        let outcome = grammar.validate(self.document, limits, self.schemas.now);
        self.root_is_accepted |= grammar.accepts_root(self.document, &outcome.findings);
        if outcome.used_clock {
            self.limit_to_today();
        }
        outcome.findings
    }

    fn limit_to_today(&mut self) {
        let today = self.schemas.now.div_euclid(DAY) * DAY;
        self.result.limit_in_time(Some(today), Some(today + DAY));
    }

    fn run_rules(
        &mut self,
        rules: &corpus_schematron::Schema,
        switches: Option<&DocumentSwitches>,
    ) {
        let Schemas { sources, pool, .. } = self.schemas;
        let mut outcome =
            rules.check_with(switches, self.document, pool, sources.settings.limits());
        for lookup in &outcome.failed_lookups {
            outcome.problems[lookup.problem].hint =
                switching::hint(&lookup.rules, &sources.settings);
        }
        let reads = outcome.reads.iter();
        self.result
            .inputs
            .extend(reads.map(|uri| sources.input(Purpose::Lookup, uri)));
        if outcome.used_clock {
            self.limit_to_today();
        }
        let problems = outcome.problems.into_iter();
        self.faults
            .extend(problems.map(|problem| sources.settings.locator.with_paths(problem)));
        self.record(outcome.findings);
    }

    /// Keeps the findings of one schema, but not a fault that an earlier schema has found too.
    fn record(&mut self, findings: Vec<Finding>) {
        if findings.is_empty() {
            return;
        }
        let settings = &*self.schemas.sources.settings;
        let locator = &settings.locator;
        // An override may lower the rule of one schema, and not that of the other.
        let rank = |found: &Finding| {
            let severity = settings.severity_in(&self.result.path, found);
            (severity.is_none(), severity)
        };
        let known: HashMap<_, _> = self
            .findings
            .iter()
            .map(|found| (found.fault_key(), rank(found)))
            .collect();
        let adds_something = |found: &Finding| {
            known
                .get(&found.fault_key())
                .is_none_or(|earlier| rank(found) < *earlier)
        };
        let located = findings
            .into_iter()
            .map(|found| locator.about(self.document, found));
        let further: Vec<Finding> = located.filter(adds_something).collect();
        self.findings.extend(further);
    }
}
