//! `schemas`, for documents that name no grammar that can be checked.

use corpus_checks::{Finding, Target, setting_uri, workers};
use corpus_finding::Code;
use corpus_xml::{SchemaKind, uri};
use rayon::prelude::*;

use crate::draft::{Draft, list_setting};
use crate::share::{Share, commonest, tally};
use crate::survey::{File, Kind, Survey};
use crate::urls::Urls;
use crate::{InferError, Project, paths};

const TEI_ALL: &str = "https://www.tei-c.org/release/xml/tei/custom/schema/relaxng/tei_all.rng";
pub const PIN_ADVICE: &str = "Run `corpus schema pin` to copy the remote schemas into the repository; a server needs them there.";
/// Each grammar is tried on so many documents.
const SAMPLE: usize = 20;
const MOST_GRAMMARS: usize = 12;
/// With more errors in each document, a grammar is for something else.
const MOST_ERRORS_EACH: usize = 3;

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

/// How a sample of documents fared against a grammar.
pub struct Trial<'a> {
    pub grammar: &'a str,
    pub valid: Share,
    errors: usize,
    /// The message that came most often.
    usual_error: Option<String>,
    loaded: bool,
}

/// The RELAX NG schemas and ODDs of the repository.
pub fn grammars(survey: &Survey) -> impl Iterator<Item = &str> {
    let is_grammar = |path: &&String| {
        matches!(paths::extension(path).as_str(), "rng" | "rnc" | "odd")
            || survey.file(path).is_some_and(|file| file.kind == Kind::Odd)
    };
    survey.paths.iter().filter(is_grammar).map(String::as_str)
}

/// The grammar under which a sample of `files` fares best. An ODD wins over what was made from it.
pub fn best_fit<'a>(
    mut grammars: Vec<&'a str>,
    files: &[&File],
    urls: &Urls,
    project: &Project,
) -> Result<Option<Trial<'a>>, InferError> {
    let parsed: Vec<&&File> = files.iter().filter(|file| file.parsed).collect();
    let sample: Vec<_> = parsed
        .iter()
        .step_by(parsed.len().div_ceil(SAMPLE).max(1))
        .collect();
    let is_odd = |grammar: &str| !paths::extension(grammar).starts_with("rn");
    grammars.sort_by_key(|grammar| (grammar.matches('/').count(), *grammar));
    let mut trials = Vec::new();
    for grammar in grammars
        .into_iter()
        .take(MOST_GRAMMARS)
        .filter(|_| !sample.is_empty())
    {
        let checker = project.checker_with_schemas(&urls.settings(), vec![setting_uri(grammar)])?;
        let check =
            |file: &&&&File| Some(checker.check_bytes(&file.path, &project.read(&file.path)?));
        let results: Vec<_> = workers(|| sample.par_iter().filter_map(check).collect());
        let is_error = |finding: &&Finding| finding.code().family().is_grammar();
        let findings = || results.iter().flat_map(|result| &result.findings);
        let loaded = !results.iter().any(|result| result.is_unchecked());
        // An ODD may need only the TEI's specifications, which `corpus check` downloads.
        let awaits_download =
            is_odd(grammar) && findings().any(|finding| finding.code() == Code::SchemaUnavailable);
        let valid = Share::of(&results, |result| {
            loaded && result.findings.iter().filter(is_error).count() == 0
        });
        let usual_error =
            commonest(findings().filter(is_error).map(|finding| &finding.message)).cloned();
        let trial = Trial {
            grammar,
            valid,
            errors: findings().filter(is_error).count(),
            usual_error,
            loaded,
        };
        if awaits_download
            || (loaded && (valid.at_least(50) || trial.errors <= valid.total * MOST_ERRORS_EACH))
        {
            trials.push(trial);
        }
    }
    // The TEI's own schemas admit more than the project's, so they come last among equals.
    let is_stock = |grammar: &str| paths::name(grammar).starts_with("tei_");
    let rank = |trial: &Trial<'_>| {
        (
            !trial.loaded,
            !trial.valid.at_least(50),
            is_stock(trial.grammar),
            trial.valid.rest(),
            trial.errors,
            !is_odd(trial.grammar),
        )
    };
    Ok(trials.into_iter().min_by_key(rank))
}

pub fn choose(
    files: &[&File],
    are_registers: bool,
    survey: &Survey,
    urls: &Urls,
    project: &Project,
) -> Result<Choice, InferError> {
    let checker = project.checker(&urls.settings())?;
    let is_there = |schema: &str| match checker.rules().locate(schema) {
        Target::Path(path) => survey.has(&path),
        other => matches!(other, Target::Pinned(_)),
    };
    let shown = |schema: &str| uri::to_path(schema).unwrap_or_else(|| schema.to_owned());
    let naming = Share::of(files, |file| file.grammars().next().is_some());
    if let Some(usual) =
        commonest(files.iter().flat_map(|file| file.grammars())).filter(|_| naming.at_least(50))
    {
        let reason = match naming.total {
            1 => format!("The file names its own schema, {}.", shown(usual)),
            _ => format!(
                "{naming} files name their own schemas, most often {}.",
                shown(usual)
            ),
        };
        return Ok(Choice {
            reason,
            is_local: is_there(usual),
            ..Choice::default()
        });
    }

    let foreign = commonest(files.iter().flat_map(|file| {
        file.schemas_of(SchemaKind::Xsd)
            .chain(file.schemas_of(SchemaKind::Dtd))
    }));
    let lack = match foreign {
        Some(schema) => format!(
            "The files name {}, but corpus cannot check against XSD or a DTD.",
            shown(schema)
        ),
        None if naming.count == 0 => "No file names a grammar.".to_owned(),
        None => format!("Only {naming} files name a grammar."),
    };
    // `schemas` replaces all that a document names, so the usual Schematron rules go into it.
    let named_rules = tally(
        files
            .iter()
            .flat_map(|file| file.schemas_of(SchemaKind::Schematron)),
    );
    let usual_rules = named_rules
        .into_iter()
        .filter(|(_, count)| count * 2 > files.len())
        .map(|(schema, _)| shown(schema));
    let with_rules = |grammar: &str| {
        Some(
            std::iter::once(grammar.to_owned())
                .chain(usual_rules)
                .collect(),
        )
    };
    let best = best_fit(grammars(survey).collect(), files, urls, project)?
        .filter(|trial| !are_registers || trial.valid.at_least(50));
    Ok(match best {
        Some(Trial {
            grammar,
            valid,
            usual_error,
            loaded: true,
            ..
        }) => {
            let mut reason =
                format!("{lack} {grammar} fits best: {valid} sampled files are valid against it.");
            if let Some(error) = usual_error.filter(|_| !valid.at_least(50)) {
                reason += &format!(" The most common error is: {error}.");
            }
            Choice {
                schemas: with_rules(grammar),
                reason,
                advice: None,
                is_local: true,
            }
        }
        Some(Trial { grammar, .. }) => {
            let reason = format!(
                "{lack} The repository has {grammar}, which was not tried because it needs a download."
            );
            Choice {
                schemas: with_rules(grammar),
                reason,
                advice: Some(PIN_ADVICE),
                is_local: true,
            }
        }
        None if foreign.is_some() => {
            let advice = "Add the project's ODD or RELAX NG schema and name it under `schemas`. Until then, the documents count as unchecked.";
            Choice {
                reason: format!("{lack} The repository has no ODD or RELAX NG schema that fits."),
                advice: Some(advice),
                ..Choice::default()
            }
        }
        None if are_registers => {
            let reason = format!(
                "{lack} No grammar in the repository fits, so the files only need to be well-formed."
            );
            Choice {
                schemas: Some(Vec::new()),
                reason,
                ..Choice::default()
            }
        }
        None => {
            let reason = format!("{lack} No grammar in the repository fits, so TEI All is used.");
            Choice {
                schemas: with_rules(TEI_ALL),
                reason,
                advice: Some(PIN_ADVICE),
                is_local: false,
            }
        }
    })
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
