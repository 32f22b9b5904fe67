//! `schemas`: the grammar that the files name, or else a local one that fits them.

mod trials;

use corpus_checks::{Rules, Target};
use corpus_xml::{SchemaKind, uri};

pub use self::trials::{SMALL_SAMPLE, State, Trial, Trials, Tried};
use crate::draft::{Draft, list_setting};
use crate::layout::root_of;
use crate::share::{Share, commonest, tally};
use crate::survey::{File, Survey};

const TEI_ALL: &str = "https://www.tei-c.org/release/xml/tei/custom/schema/relaxng/tei_all.rng";
pub const PIN_ADVICE: &str = "Run `corpus schema pin` to copy the remote schemas into the repository; a server needs them there.";

/// What a collection says about its schemas.
#[derive(Default)]
pub struct Choice {
    /// `None` leaves it to each document.
    pub schemas: Option<Vec<String>>,
    reason: String,
    advice: Option<&'static str>,
    /// Whether the documents can be validated without a download.
    pub is_local: bool,
}

/// Chooses the schemas of one collection.
pub struct Chooser<'a> {
    pub survey: &'a Survey,
    pub trials: &'a Trials<'a>,
    /// They know the local copies of URLs.
    pub rules: &'a Rules,
}

fn shown(schema: &str) -> String {
    uri::to_path(schema).unwrap_or_else(|| schema.to_owned())
}

impl Chooser<'_> {
    fn is_there(&self, schema: &str) -> bool {
        match self.rules.locate(schema) {
            Target::Path(path) => self.survey.has(&path),
            other => matches!(other, Target::Pinned(_)),
        }
    }

    pub fn choose(&self, files: &[&File], are_registers: bool) -> Choice {
        // A DTD is not tried on its own, because each DOCTYPE may switch on other parts of it.
        let with_doctype = Share::of(files, |file| file.follows_doctype());
        if with_doctype.at_least(50) {
            let reason = match with_doctype.total {
                1 => "The file is checked against its own DOCTYPE.".to_owned(),
                _ => format!("{with_doctype} files are checked against their own DOCTYPE."),
            };
            return Choice {
                reason,
                is_local: true,
                ..Choice::default()
            };
        }
        let Some(usual) = commonest(files.iter().filter_map(|file| file.grammar())) else {
            return self.local(files, are_registers, "No file names a grammar.");
        };
        let naming = Share::of(files, |file| file.grammar().is_some());
        let (name, is_local) = (shown(usual), self.is_there(usual));
        let is_relax_ng = files
            .iter()
            .flat_map(|file| file.grammars())
            .any(|it| it == usual);
        let is_tei =
            root_of(files).is_some_and(|root| corpus_checks::DOCUMENT_ROOTS.contains(&root));
        let is_lost = !is_local && !matches!(self.rules.locate(usual), Target::Remote(_));
        let is_unusable = || is_local && self.trials.run(&name, files, 1).state == State::Unusable;
        if is_tei && (is_lost || (!is_relax_ng && is_unusable())) {
            let why = if is_lost {
                "is not in the repository"
            } else {
                "cannot be used"
            };
            let lack = format!("{naming} files name a grammar, most often {name}, which {why}.");
            let choice = self.local(files, are_registers, &lack);
            if choice.is_local {
                return choice;
            }
        }
        if naming.at_least(50) {
            let reason = match naming.total {
                1 => format!("The file names its own schema, {name}."),
                _ => format!("{naming} files name their own schemas, most often {name}."),
            };
            return Choice {
                reason,
                is_local,
                ..Choice::default()
            };
        }
        let lack = format!("Only {naming} files name a grammar, most often {name}.");
        if is_lost
            || (is_local
                && !self
                    .trials
                    .best([name.as_str()].into_iter(), files)
                    .is_some_and(|it| it.fits()))
        {
            return self.local(
                files,
                are_registers,
                &format!("{lack} It does not fit the others."),
            );
        }
        Choice {
            schemas: Some(with_rules(&name, files)),
            reason: format!("{lack} It is used for all of them."),
            advice: (!is_local).then_some(PIN_ADVICE),
            is_local,
        }
    }

    /// For files whose own grammar is not used. `lack` says why.
    fn local(&self, files: &[&File], are_registers: bool, lack: &str) -> Choice {
        let best = self.trials.best(self.trials.grammars(), files);
        let chosen = |trial: &Trial<'_>, reason, advice| Choice {
            schemas: Some(with_rules(trial.grammar, files)),
            reason,
            advice,
            is_local: true,
        };
        let none = match &best {
            Some(trial @ Trial { grammar, valid, .. }) if trial.fits() => {
                let reason = format!(
                    "{lack} {grammar} fits best: {valid} sampled files are valid against it."
                );
                return chosen(trial, reason, None);
            }
            Some(trial @ Trial { grammar, .. }) if trial.awaits_download() && !are_registers => {
                let reason = format!(
                    "{lack} The repository has {grammar}, which was not tried because it needs a download."
                );
                return chosen(trial, reason, Some(PIN_ADVICE));
            }
            Some(
                trial @ Trial {
                    grammar,
                    valid,
                    usual_error: Some(error),
                    ..
                },
            ) if trial.nearly_fits() => format!(
                "{lack} {grammar} comes nearest, but {valid} sampled files are valid against it. The most common error is: {error}."
            ),
            _ => format!("{lack} No grammar in the repository fits."),
        };
        let is_tei = matches!(root_of(files), Some("TEI" | "teiCorpus"));
        if are_registers || !is_tei {
            let has_rules = files
                .iter()
                .any(|it| it.schemas_of(SchemaKind::Schematron).next().is_some());
            let (schemas, outcome) = if has_rules && !are_registers {
                (None, "So only the rules that the files name are used.")
            } else {
                (
                    Some(Vec::new()),
                    "So the files only need to be well-formed.",
                )
            };
            return Choice {
                schemas,
                reason: format!("{none} {outcome}"),
                ..Choice::default()
            };
        }
        Choice {
            schemas: Some(with_rules(TEI_ALL, files)),
            reason: format!("{none} So TEI All is used."),
            advice: Some(PIN_ADVICE),
            is_local: false,
        }
    }
}

/// `schemas` replaces all that a document names, so the usual Schematron rules go into it.
fn with_rules(grammar: &str, files: &[&File]) -> Vec<String> {
    let named = tally(
        files
            .iter()
            .flat_map(|file| file.schemas_of(SchemaKind::Schematron)),
    );
    let usual = named
        .into_iter()
        .filter(|(_, count)| count * 2 > files.len());
    let rules = usual
        .map(|(schema, _)| shown(schema))
        .filter(|it| it != grammar);
    [grammar.to_owned()].into_iter().chain(rules).collect()
}

impl Choice {
    pub fn write(&self, draft: &mut Draft) {
        draft.reason(&self.reason);
        if let Some(schemas) = &self.schemas {
            draft.line(&list_setting("schemas", schemas));
        }
        self.advice
            .into_iter()
            .for_each(|advice| draft.advise(advice));
    }
}
