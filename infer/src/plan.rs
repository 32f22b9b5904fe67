//! The rules that are proposed, and what a run of them has shown.

use std::collections::{HashMap, HashSet};

use corpus_checks::{Checker, Finding, Place, setting_uri, workers};
use corpus_finding::{Code, Family};
use corpus_xml::{Node, NodeId, NodeKind, uri};
use rayon::prelude::*;

use crate::draft::Draft;
use crate::globs::Patterns;
use crate::identity::Identity;
use crate::layout::{Collection, Layout, folder_of, root_of};
use crate::pointers::{Datatypes, Pointers, Targets};
use crate::run::Run;
use crate::schemas::{Choice, Chooser};
use crate::share::commonest;
use crate::survey::{File, step};
use crate::text_checks::TextChecks;
use crate::urls::Urls;
use crate::workflow::Workflows;
use crate::{Edits, paths};

/// A longer file is written with one line for each rule.
const MOST_LINES: usize = 140;

pub struct Plan<'a> {
    layout: &'a Layout<'a>,
    urls: &'a Urls,
    targets: Targets<'a>,
    collections: Vec<Rules<'a>>,
    workflows: Workflows,
    text_checks: TextChecks,
}

/// The rules of one collection.
struct Rules<'a> {
    collection: &'a Collection<'a>,
    patterns: Patterns,
    template: Option<&'a str>,
    schemas: Choice,
    identity: Identity<'a>,
    pointers: Pointers<'a>,
    /// How many documents the run found in it.
    documents: usize,
}

/// What a finding of the run is about.
enum Subject {
    Identifier(Code, Option<NodeId>),
    /// An element as an XPath step, and its attribute.
    Pointer(String, String),
}

impl<'a> Plan<'a> {
    /// `checker` knows the local copies of URLs.
    pub fn new(
        layout: &'a Layout<'a>,
        urls: &'a Urls,
        chooser: &Chooser<'a>,
        checker: &'a Checker,
        edits: Edits<'_>,
    ) -> Self {
        let targets = Targets::new(chooser.survey, layout, checker.rules());
        let survey = chooser.survey;
        let with_schemas = |collection: &'a Collection<'a>| {
            let files = &collection.files;
            let schemas = chooser.choose(files, collection.holds_registers);
            let grammar = match &schemas.schemas {
                Some(given) => given.first().map(|it| setting_uri(it)),
                None => {
                    commonest(files.iter().filter_map(|file| file.grammar())).map(str::to_owned)
                }
            };
            (
                collection,
                schemas,
                Datatypes::new(checker, chooser.trials, grammar),
            )
        };
        let chosen = Vec::from_iter(layout.collections.iter().map(with_schemas));
        let rules =
            |(collection, schemas, datatypes): (&'a Collection<'a>, Choice, Datatypes<'_>)| {
                let (files, are_registers) = (&collection.files, collection.holds_registers);
                let targets = &targets;
                let (identity, pointers) = rayon::join(
                    || {
                        if are_registers {
                            Identity::default()
                        } else {
                            Identity::of(files)
                        }
                    },
                    move || Pointers::of(files, targets, &datatypes),
                );
                Rules {
                    collection,
                    patterns: if are_registers {
                        Patterns::by_name(files)
                    } else {
                        Patterns::of(files, survey)
                    },
                    template: template_for(collection, layout),
                    schemas,
                    identity,
                    pointers,
                    documents: files.len(),
                }
            };
        let mut collections: Vec<_> = workers(|| chosen.into_par_iter().map(rules).collect());
        Identity::keep_apart(collections.iter_mut().map(|rules| &mut rules.identity));
        if let Some(first) = collections.first_mut() {
            let documents = layout.collections.iter().flat_map(|it| &it.files);
            let documents = documents.map(|file| file.path.as_str()).collect();
            first
                .patterns
                .disown(&Vec::from_iter(layout.omissions.by_products()), &documents);
        }
        Self {
            layout,
            urls,
            targets,
            collections,
            workflows: Workflows::infer(&layout.collections, edits),
            text_checks: TextChecks::all(),
        }
    }

    pub fn draft(&self) -> Draft {
        let full = self.write(Draft::default());
        if full.as_text().lines().count() <= MOST_LINES {
            return full;
        }
        self.write(Draft::compact())
    }

    fn write(&self, mut draft: Draft) -> Draft {
        draft.lasting_comment("`corpus init` wrote these rules based on your files. Change any rule that does not suit your project.");
        draft.line("version = 1");
        let documents = self.collections.iter().map(|rules| rules.documents).sum();
        self.layout.omissions.explain(documents, &mut draft);
        self.urls.write(&mut draft);
        self.text_checks.write(&mut draft);
        for rules in &self.collections {
            let collection = rules.collection;
            draft.heading(format!("Collection \"{}\"", collection.name));
            draft.table("[[collection]]");
            draft.text("name", &collection.name);
            draft.evidence(collection.description(rules.documents));
            draft.lines(&rules.patterns.settings());
            if let Some(template) = rules.template {
                draft.evidence(format!("`corpus new` will start from {template}."));
                draft.text("template", template);
            }
            rules.schemas.write(&mut draft);
            if let Some(name) = self.workflows.name_for(collection) {
                draft.text("workflow", name);
            }
            if !collection.holds_registers {
                rules.identity.write(&mut draft);
            }
            rules.pointers.write(&self.targets, &mut draft);
        }
        self.workflows.write(&mut draft);
        draft
    }

    /// Whether the rules still give a finding of the latest run.
    pub fn keeps(&self, finding: &Finding) -> bool {
        !self.text_checks.is_off(finding.code())
    }

    /// Takes in the numbers of `run`. Gives whether a rule was withdrawn, so that they no longer hold.
    pub fn learn_from(&mut self, run: &Run) -> bool {
        let mut documents: HashMap<&str, usize> = HashMap::new();
        let mut breaking: HashMap<&str, usize> = HashMap::new();
        for result in run.evaluation.documents() {
            let name = result
                .document
                .iter()
                .find_map(|it| it.collection.as_deref())
                .unwrap_or_default();
            let is_broken = |it: &Finding| it.is_error() && it.code().family() == Family::Workflow;
            *documents.entry(name).or_default() += 1;
            *breaking.entry(name).or_default() +=
                usize::from(result.findings.iter().any(is_broken));
        }
        let mut has_changed = self.text_checks.learn_from(&run.evaluation);
        has_changed |= self
            .workflows
            .withdraw_broken(|name| breaking.get(name).copied().unwrap_or(0));
        for rules in &mut self.collections {
            rules.documents = documents.get(&*rules.collection.name).copied().unwrap_or(0);
            has_changed |= rules.learn_from(run);
        }
        has_changed
    }
}

impl Rules<'_> {
    fn learn_from(&mut self, run: &Run) -> bool {
        let (files, pointers) = (self.collection.files.par_iter(), &self.pointers);
        let found = files.map(|file| (*file, subjects(file, pointers, run)));
        let found: Vec<_> = workers(|| found.filter(|(_, all)| !all.is_empty()).collect());
        self.identity.forget_run();
        self.pointers.forget_run();
        for (file, subjects) in found {
            for subject in subjects {
                match subject {
                    Subject::Identifier(code, node) => {
                        self.identity.count(file, code, |it| Some(it) == node)
                    }
                    Subject::Pointer(element, attribute) => {
                        self.pointers.count(&element, &attribute)
                    }
                }
            }
        }
        self.identity.withdraw_surprises() | self.pointers.withdraw_surprises()
    }
}

/// What each identity and pointer error of `file` is about. A finding has only a place, so the file is read again.
fn subjects(file: &File, pointers: &Pointers<'_>, run: &Run) -> Vec<Subject> {
    let is_counted = |it: &&Finding| {
        matches!(
            it.code(),
            Code::IdentifierMissing
                | Code::IdentifierMismatch
                | Code::IdentifierDuplicate
                | Code::Dangling
                | Code::BadPrefix
        )
    };
    let result = run.evaluation.result(&file.path).into_iter();
    let findings = Vec::from_iter(
        result
            .flat_map(|it| run.evaluation.findings_of(it))
            .filter(is_counted),
    );
    if findings.is_empty() {
        return Vec::new();
    }
    let content = run
        .checker
        .snapshot()
        .read(&file.path, run.checker.rules().limits().file_size);
    let parsed = content.map(|it| run.checker.parse_file(&file.path, &it.bytes).0);
    let Ok(Ok(document)) = parsed else {
        return Vec::new();
    };
    let identifiers: HashSet<NodeId> = file.identifiers.iter().map(|it| it.node).collect();
    let is_pointer =
        |node: Node<'_>| node.kind() == NodeKind::Attribute && pointers.checks(node.local_name());
    let nodes = document
        .nodes()
        .filter(|it| identifiers.contains(&it.id()) || is_pointer(*it));
    let place = |node: Node<'_>| {
        let location = node.location();
        let path = match run.checker.rules().locate(&location.uri) {
            corpus_checks::Target::Path(path) => path,
            _ => uri::to_path(&location.uri).unwrap_or_else(|| location.uri.to_string()),
        };
        Place::at(&path, location.point())
    };
    let nodes: HashMap<Place, Node<'_>> = nodes.map(|node| (place(node), node)).collect();
    let subject = |finding: &Finding| {
        let node = nodes.get(&finding.place);
        if finding.code().family() == Family::Identity {
            return Some(Subject::Identifier(finding.code(), node.map(|it| it.id())));
        }
        Some(Subject::Pointer(
            step(node?.parent()?),
            node?.local_name().to_owned(),
        ))
    };
    findings.into_iter().filter_map(subject).collect()
}

/// The only template that lies with the documents of `collection`, or that there is at all.
fn template_for<'a>(collection: &Collection<'_>, layout: &Layout<'a>) -> Option<&'a str> {
    let (home, root) = (folder_of(&collection.files), root_of(&collection.files));
    let is_only_collection = layout
        .collections
        .iter()
        .filter(|it| !it.holds_registers)
        .count()
        == 1;
    let suits = |file: &&File| {
        let is_near = !home.is_empty() && paths::folder(&file.path).starts_with(home);
        file.parsed && file.root.as_deref() == root && (is_near || is_only_collection)
    };
    match Vec::from_iter(layout.omissions.templates().filter(suits))[..] {
        [file] if !collection.holds_registers => Some(&file.path),
        _ => None,
    }
}
