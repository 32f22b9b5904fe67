//! Hover, definition, references and rename, and the symbols of the corpus.

use std::sync::Arc;

use corpus_checks::editing::{self, Amendment, Name, References, Remark, Renaming};
use corpus_checks::live::{Goal, Mention};
use corpus_checks::{Selection, join_path};
use corpus_finding::{Point, TextRange};
use serde_json::{Value, json};

use super::{Handled, Outcome, Reply, Request, Sources, failure, refused};
use crate::client::Client;
use crate::protocol::{ErrorCode, Failure, field};
use crate::workspace::Workspace;

const MOST_SYMBOLS: usize = 200;
const MOST_DOUBTS: usize = 5;
const FORMATS: &str = "/textDocument/hover/contentFormat";

/// The numbers of `SymbolKind`.
const FILE: u8 = 1;
const OBJECT: u8 = 19;

/// Its name and dates, or else its key.
pub(super) fn heading(goal: &Goal) -> String {
    let name = Some(&*goal.entry.name).filter(|name| !name.is_empty());
    match (name.unwrap_or(goal.label()), &*goal.entry.dates) {
        (name, "") => name.to_owned(),
        (name, dates) => format!("{name} ({dates})"),
    }
}

fn pointer(request: &Request<'_>, sources: &Sources, point: Point) -> Option<Mention> {
    let typed = request.typed(sources);
    let node = typed.in_whole_document(typed.node_at(point)?)?;
    request.cursor(sources, point).pointer(node.document())
}

/// The pointer or identifier at the cursor. `Err` is the answer to give at once.
fn mention(request: &mut Request<'_>) -> Result<Option<Mention>, Handled> {
    let point = request.point().map_err(Err)?;
    if request.project.lacks_directory() {
        return Err(Ok(Outcome::AfterScan));
    }
    let sources = request.sources();
    Ok(pointer(request, &sources, point).or_else(|| request.cursor(&sources, point).identifier()))
}

pub(super) fn hover(mut request: Request<'_>) -> Handled {
    let (point, sources) = (request.point()?, request.sources());
    let show = |range: TextRange, paragraphs: &[&str]| {
        let contents = request.places.client.markup(FORMATS, paragraphs, true);
        Ok(json!({ "contents": contents, "range": request.text.range(range) }).into())
    };
    if let Some(Mention { range, goals, .. }) = pointer(&request, &sources, point) {
        let paragraphs = goals.iter().flat_map(|goal| {
            let (entry, path) = (&goal.entry, goal.path());
            let place = match &*entry.element {
                "" => path.to_owned(),
                element => format!("<{element}> in {path}, line {}", entry.range.start.line),
            };
            [heading(goal), place]
        });
        let paragraphs = Vec::from_iter(paragraphs);
        if !paragraphs.is_empty() {
            return show(
                range,
                &Vec::from_iter(paragraphs.iter().map(String::as_str)),
            );
        } else if request.project.lacks_directory() {
            return Ok(Outcome::AfterScan);
        }
    }
    let Some(hover) = request.typed(&sources).hover(point) else {
        return Ok(Value::Null.into());
    };
    let mut paragraphs = vec![hover.title.as_str()];
    paragraphs.extend(hover.description.as_deref());
    paragraphs.extend(hover.notes.iter().map(String::as_str));
    show(hover.range, &paragraphs)
}

pub(super) fn definition(mut request: Request<'_>) -> Handled {
    let goals = match mention(&mut request) {
        Ok(mention) => mention.map(|it| it.goals).unwrap_or_default(),
        Err(answer) => return answer,
    };
    let locations = goals
        .iter()
        .map(|it| request.places.location(it.path(), it.entry.range));
    Ok(Value::from_iter(locations).into())
}

pub(super) fn references(mut request: Request<'_>) -> Handled {
    let goal = match mention(&mut request) {
        Ok(mention) => mention.and_then(|it| it.goals.into_iter().next()),
        Err(answer) => return answer,
    };
    let Some(goal) = goal else {
        return Ok(Value::Null.into());
    };
    let has_declaration = request.parameters["context"]["includeDeclaration"] == true;
    let (checker, places) = (request.project.frozen_checker(), request.places);
    Ok(Outcome::Job(Box::new(move || {
        let survey = editing::Survey::new(&checker).map_err(editing::Refusal::from);
        let references = survey.and_then(|survey| References::to(&survey, &goal.name()));
        let references = references.map_err(|it| failure("the pointers cannot be listed", it))?;
        let own = has_declaration.then(|| places.location(goal.path(), goal.entry.range));
        let found = references.found.iter();
        let locations = own
            .into_iter()
            .chain(found.map(|it| places.location(&it.path, it.range)));
        let unsearched = (!references.unsearched.is_empty()).then(|| {
            let files = references.unsearched.into_iter();
            refused(
                "These files cannot be read, so they were not searched",
                files,
            )
            .message
        });
        Ok(Reply {
            remarks: Vec::from_iter(unsearched),
            ..Reply::list(locations)
        })
    })))
}

/// The one thing that can be renamed at the cursor, and where its name is. `Err` is the answer to give at once.
fn subject(request: &mut Request<'_>) -> Result<(TextRange, Goal), Handled> {
    let refuse = |reason| Err(Failure::refused(reason));
    let Some(Mention { range, goals, .. }) = mention(request)? else {
        return Err(refuse(
            "only an identifier, or a pointer to one or to a document, can be renamed; the file must be well-formed",
        ));
    };
    match <[Goal; 1]>::try_from(goals) {
        Ok([goal]) => Ok((range, goal)),
        Err(goals) if goals.is_empty() => Err(refuse("this pointer has no target in the corpus")),
        Err(_) => Err(refuse(
            "this key is defined in several places; rename it in one of them",
        )),
    }
}

pub(super) fn prepare_rename(mut request: Request<'_>) -> Handled {
    match subject(&mut request) {
        Ok((range, goal)) => {
            Ok(json!({ "range": request.text.range(range), "placeholder": goal.label() }).into())
        }
        Err(answer) => answer,
    }
}

fn line(remark: &Remark) -> String {
    format!(
        "{}:{}: {}",
        remark.place.path, remark.place.line, remark.message
    )
}

pub(super) fn rename(mut request: Request<'_>) -> Handled {
    let typed = field::<String>(request.parameters, "newName")?
        .trim()
        .to_owned();
    if typed.is_empty() {
        return Err(Failure::new(
            ErrorCode::InvalidParameters,
            "the new name is empty",
        ));
    }
    request.project.require_rules()?;
    let goal = match subject(&mut request) {
        Ok((_, goal)) => goal,
        Err(answer) => return answer,
    };
    // A new file name is meant from the folder of the old one.
    let folder = goal.host.rsplit_once('/').map_or("", |(folder, _)| folder);
    let file = join_path(folder, typed.split('#').next().unwrap_or_default());
    let (corpus, places) = (&request.project.corpus, request.places);
    if corpus
        .git()
        .is_some_and(|git| git.hides_files(corpus.prefix()))
    {
        return Err(Failure::refused(
            "this is a sparse checkout, so a rename could break files that are not here; run `git sparse-checkout disable`",
        ));
    }
    let new = Name::new(&typed, corpus.relative_path(&corpus.root().join(file)));
    let (drafting, who) = (
        request.project.drafting(Selection::default()),
        request.project.who(),
    );
    let corpus = corpus.reopen();
    Ok(Outcome::Job(Box::new(move || {
        let what = format!("{} cannot be renamed", goal.label());
        let commits = corpus.committed_snapshots().map_err(Failure::refused)?;
        let draft = drafting()?.with_committed(commits);
        let survey = editing::Survey::new(draft.checker()).map_err(editing::Refusal::from);
        let renaming = survey.and_then(|it| editing::rename(&draft, &it, &goal.name(), &new));
        let renamed = match renaming {
            Ok(Renaming::Possible(renamed)) => renamed,
            Ok(Renaming::Blocked(obstacles)) => {
                return Err(refused(&what, obstacles.iter().map(line)));
            }
            Err(refusal) => return Err(failure(&what, refusal)),
        };
        let moved = renamed.draft.changes();
        let paths = moved.filter_map(|it| it.path.as_ref().filter(|new| **new != it.old_path));
        if let Some(path) = Vec::from_iter(paths)
            .into_iter()
            .find(|path| corpus.ignores(path))
        {
            return Err(Failure::refused(format!(
                "{what}: git ignores {path}; choose another path"
            )));
        }
        let (old, new) = renamed.names.first().cloned().unwrap_or_default();
        let finished = renamed.draft.finish(Amendment {
            who: who.as_deref(),
            note: &format!("Renamed {old} to {new}"),
            now: &jiff::ZonedDateTime::now(),
        });
        let finished = finished.map_err(|refusal| failure(&what, refusal))?;
        Ok(Reply {
            remarks: renamed.doubts.iter().take(MOST_DOUBTS).map(line).collect(),
            ..places.changes(&finished.draft)?.into()
        })
    })))
}

pub(super) fn symbols(
    parameters: &Value,
    workspace: &mut Workspace,
    client: &Arc<Client>,
) -> Handled {
    let query: String = field(parameters, "query")?;
    workspace.find_corpora();
    if workspace.projects.values().any(|it| it.lacks_directory()) {
        return Ok(Outcome::AfterScan);
    }
    let projects = workspace.projects.values_mut();
    let corpora = Vec::from_iter(
        projects.map(|it| (it.directory(), it.unsaved_pages(None), it.places(client))),
    );
    Ok(Outcome::Job(Box::new(move || {
        let mut symbols = Vec::new();
        for (directory, unsaved, places) in &corpora {
            symbols.extend(directory.search(unsaved, &query, MOST_SYMBOLS).iter().map(|goal| {
                let name = Some(heading(goal)).filter(|name| name != goal.label());
                json!({
                    "name": name.map_or(goal.label().to_owned(), |it| format!("{it} · {}", goal.label())),
                    "kind": if goal.entry.key.is_empty() { FILE } else { OBJECT },
                    "containerName": goal.path(),
                    "location": places.location(goal.path(), goal.entry.range),
                })
            }));
        }
        Ok(Value::from(symbols).into())
    })))
}
