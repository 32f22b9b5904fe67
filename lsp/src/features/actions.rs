//! Code actions.

use corpus_checks::Selection;
use corpus_checks::editing::{Amendment, Wanted, fix};
use corpus_finding::{Code, Finding};
use serde_json::{Value, json};

use super::{Handled, Outcome, Reply, Request, asking, failure, structure, workflow};
use crate::diagnostics;
use crate::protocol::{Answer, Failure, Range, field};

const QUICK_FIX: &str = "quickfix";
const ALL_FIXES: &str = "source.fixAll.corpus";
const REWRITE: &str = "refactor.rewrite";
pub const KINDS: [&str; 3] = [QUICK_FIX, ALL_FIXES, REWRITE];

pub const FIX_ALL: &str = "corpus.fixAll";
const FIX_ALL_TITLE: &str = "Make all safe fixes in this file";

/// In a selection, only so many findings get their fixes listed.
const MOST_FINDINGS: usize = 100;

pub(super) fn list(mut request: Request<'_>) -> Handled {
    let range: Range = field(request.parameters, "range")?;
    let only: Option<Vec<String>> = field(&request.parameters["context"], "only")?;
    let is_named = |kind: &str| {
        let covers =
            |it: &String| it.is_empty() || format!("{kind}.").starts_with(&format!("{it}."));
        only.iter().flatten().any(covers)
    };
    let is_wanted = |kind| only.is_none() || is_named(kind);
    let (review, mut actions) = (request.project.review(&request.path), Vec::new());
    if is_wanted(QUICK_FIX) {
        let mut findings = diagnostics::shown(&review.findings);
        findings
            .retain(|it| diagnostics::range_of(it, &request.path, &request.places).touches(range));
        for finding in findings.into_iter().take(MOST_FINDINGS) {
            actions.extend(fixes(finding, &review.document, &mut request)?);
        }
    }
    actions.sort_by_key(|action| action["isPreferred"] != true);
    // Editors also ask on their own for each selection, to show a light bulb. That is for fixes.
    let is_automatic = request.parameters["context"]["triggerKind"] == 2;
    if is_wanted(REWRITE) && (!is_automatic || is_named(REWRITE)) {
        actions.extend(
            structure::wrappings(&mut request)?
                .into_iter()
                .map(|wrapping| {
                    let title = format!(
                        "Wrap in <{}>",
                        wrapping["name"].as_str().unwrap_or_default()
                    );
                    json!({ "title": title, "kind": REWRITE, "edit": wrapping["edit"] })
                }),
        );
    }
    let has_safe_fix = |it: &Finding| {
        it.place.path == request.path && it.automatic_fix().is_some_and(|fix| fix.safe)
    };
    if !is_wanted(ALL_FIXES) || !review.findings.iter().any(has_safe_fix) {
        return Ok(Value::from(actions).into());
    }
    let mut all = json!({ "title": FIX_ALL_TITLE, "kind": ALL_FIXES });
    // Editors ask at each move of the cursor, and fixing takes many checks.
    if !is_named(ALL_FIXES) {
        let arguments = json!([{ "uri": request.uri() }]);
        all["command"] =
            json!({ "title": FIX_ALL_TITLE, "command": FIX_ALL, "arguments": arguments });
        actions.push(all);
        return Ok(Value::from(actions).into());
    }
    let fixing = fixing(request)?;
    Ok(Outcome::Job(Box::new(move || {
        all["edit"] = fixing()?;
        actions.push(all);
        Ok(Value::from(actions).into())
    })))
}

fn fixes(
    finding: &Finding,
    document: &str,
    request: &mut Request<'_>,
) -> Result<Vec<Value>, Failure> {
    let diagnostic = diagnostics::diagnostic(finding, &request.path, &request.places);
    let action =
        |title: &str| json!({ "title": title, "kind": QUICK_FIX, "diagnostics": [diagnostic] });
    let mut actions = Vec::new();
    for fix in finding.fixes() {
        let mut action = action(&fix.title);
        action["isPreferred"] = fix.safe.into();
        action["edit"] = request.places.edit(&fix.edits)?;
        actions.push(action);
    }
    for command in asking::commands(finding, document, request) {
        let mut action = action(command["title"].as_str().unwrap_or_default());
        action["command"] = command;
        actions.push(action);
    }
    let amend = (request.project.workbench.checker())
        .workflow_of(&request.path)
        .and_then(|it| it.amend.as_deref());
    if let Some(step) = amend.filter(|_| finding.code() == Code::ChangedAfterApproval) {
        let title = format!("Record the change as \"{step}\"");
        let mut action = action(&title);
        action["command"] = workflow::command(&title, &request.uri(), step);
        actions.push(action);
    }
    Ok(actions)
}

pub(super) fn apply_all(request: Request<'_>) -> Handled {
    let fixing = fixing(request)?;
    let apply = move || Ok(Reply::applying(FIX_ALL_TITLE, fixing()?));
    Ok(Outcome::Job(Box::new(apply)))
}

/// A job that gives the `WorkspaceEdit` of what `corpus fix` would do to the file.
fn fixing(request: Request<'_>) -> Result<impl FnOnce() -> Answer + use<>, Failure> {
    let Request {
        project,
        path,
        places,
        ..
    } = request;
    project.require_rules()?;
    let document = project.review(&path).document.clone();
    let drafting = project.drafting(Selection {
        files: vec![document],
        folders: Vec::new(),
    });
    let who = project.who();
    Ok(move || {
        let wanted = Wanted {
            allows_unsafe: false,
            is_selected: &|_, finding| finding.place.path == path,
            further_fix: &|_, _| None,
        };
        let fixed = fix(drafting()?, &wanted).map_err(Failure::refused)?;
        let finished = fixed.draft.finish(Amendment {
            who: who.as_deref(),
            note: "Corrected with corpus fix.",
            now: &jiff::ZonedDateTime::now(),
        });
        let finished = finished.map_err(|refusal| failure("nothing was fixed", refusal))?;
        places.changes(&finished.draft)
    })
}
