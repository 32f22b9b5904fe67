//! The answers to requests, with one file for each group.

mod actions;
mod asking;
mod completion;
mod documents;
mod pointers;
mod structure;
mod workflow;

use std::sync::Arc;

use corpus_checks::assist::Typed;
use corpus_checks::editing::Refusal;
use corpus_checks::live::{Cursor, Directory, Page};
use corpus_finding::Point;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};

use crate::client::Client;
use crate::places::Places;
use crate::project::Project;
use crate::protocol::{ErrorCode, Failure, field, uri_in};
use crate::text::{Text, Units};
use crate::workspace::Workspace;

/// A refusal names so many of its reasons.
const MOST_REASONS: usize = 5;

#[derive(Default)]
pub struct Reply {
    /// As JSON text. A long list would take twenty times the memory as a `Value`.
    pub result: Box<RawValue>,
    /// The label and the `WorkspaceEdit` of a change that the editor is asked to make.
    pub edit: Option<(String, Value)>,
    /// What the user should be told.
    pub remarks: Vec<String>,
}

impl Reply {
    fn of(result: &impl Serialize) -> Self {
        Self {
            result: to_raw_value(result).unwrap_or_default(),
            ..Self::default()
        }
    }

    /// The list of `items`, of which only one at a time is a `Value`.
    fn list(items: impl Iterator<Item = Value>) -> Self {
        Self::of(&Vec::from_iter(items.map(|item| Self::of(&item).result)))
    }

    fn applying(label: impl Into<String>, edit: Value) -> Self {
        Self {
            edit: Some((label.into(), edit)),
            ..Self::default()
        }
    }
}

impl From<Value> for Reply {
    fn from(result: Value) -> Self {
        Self::of(&result)
    }
}

pub enum Outcome {
    Ready(Reply),
    /// The request is to be tried again when a scan has ended.
    AfterScan,
    /// This gives the reply, and may take long.
    Job(Box<dyn FnOnce() -> Result<Reply, Failure> + Send>),
}

impl From<Value> for Outcome {
    fn from(result: Value) -> Self {
        Self::Ready(result.into())
    }
}

type Handled = Result<Outcome, Failure>;

/// A request about an open file.
struct Request<'a> {
    /// For a command, its first argument.
    parameters: &'a Value,
    project: &'a mut Project,
    path: String,
    text: Arc<Text>,
    places: Places,
}

/// What questions about the text of an open file are answered from.
#[derive(Default)]
struct Sources {
    bytes: Arc<[u8]>,
    /// The document that includes the file.
    host: Option<String>,
    directory: Arc<Directory>,
    unsaved: Vec<Arc<Page>>,
}

impl Request<'_> {
    /// Enough for questions that are not about pointers.
    fn own_sources(&mut self) -> Sources {
        let host = self.project.workbench.host_of(&self.path);
        let checker = self.project.workbench.checker();
        let content = (checker.snapshot()).read(&self.path, checker.rules().limits().file_size);
        Sources {
            bytes: content.map(|content| content.bytes).unwrap_or_default(),
            host,
            ..Sources::default()
        }
    }

    fn sources(&mut self) -> Sources {
        let own = self.own_sources();
        Sources {
            directory: self.project.directory(),
            unsaved: (self.project).unsaved_pages(Some(own.host.as_ref().unwrap_or(&self.path))),
            ..own
        }
    }

    fn typed(&self, sources: &Sources) -> Typed<'_> {
        let checker = self.project.workbench.checker();
        Typed::new(checker, &self.path, &sources.bytes, sources.host.as_deref())
    }

    fn cursor<'a>(&'a self, sources: &'a Sources, point: Point) -> Cursor<'a> {
        Cursor {
            checker: self.project.workbench.checker(),
            directory: &sources.directory,
            unsaved: &sources.unsaved,
            host: sources.host.as_ref().unwrap_or(&self.path),
            path: &self.path,
            point,
        }
    }

    fn point(&self) -> Result<Point, Failure> {
        Ok(self.text.point(field(self.parameters, "position")?))
    }

    fn uri(&self) -> String {
        self.places.uri(&self.path)
    }

    /// Whether the first scan has yet to end.
    fn lacks_scan(&self) -> bool {
        self.project.workbench.scan().is_none() && self.project.is_busy()
    }
}

/// `what` is refused for these reasons.
fn refused(what: &str, reasons: impl Iterator<Item = String>) -> Failure {
    let mut reasons = Vec::from_iter(reasons);
    if reasons.len() > MOST_REASONS {
        let more = reasons.drain(MOST_REASONS..).count();
        reasons.push(format!("and {more} more"));
    }
    Failure::refused(format!("{what}: {}", reasons.join(";\n")))
}

fn failure(what: &str, refusal: Refusal) -> Failure {
    match refusal {
        Refusal::Impossible(reason) => refused(what, [reason].into_iter()),
        Refusal::Failing(findings) => refused(what, findings.iter().map(ToString::to_string)),
    }
}

pub fn capabilities(client: &Client) -> Value {
    let units = Units::NAMES.into_iter().find(|it| it.0 == client.units);
    let can_prepare = client.can("/textDocument/rename/prepareSupport");
    json!({
        "positionEncoding": units.map(|(_, name)| name),
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "codeActionProvider": { "codeActionKinds": actions::KINDS },
        "codeLensProvider": {},
        "completionProvider": { "triggerCharacters": completion::TRIGGERS },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": if can_prepare { json!({ "prepareProvider": true }) } else { json!(true) },
        "documentLinkProvider": {},
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "linkedEditingRangeProvider": true,
        "executeCommandProvider": { "commands": [workflow::MARK, actions::FIX_ALL, asking::FIX] },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    })
}

pub fn answer(
    method: &str,
    parameters: &Value,
    workspace: &mut Workspace,
    client: &Arc<Client>,
) -> Handled {
    let is_command = method == "workspace/executeCommand";
    let command = parameters["command"].as_str().filter(|_| is_command);
    let handler: fn(Request<'_>) -> Handled = match command.unwrap_or(method) {
        "corpus/documents" => return Ok(documents::list(workspace, client)),
        "workspace/symbol" => return pointers::symbols(parameters, workspace, client),
        "corpus/wrappers" => structure::wrappers,
        "textDocument/completion" => completion::list,
        "textDocument/definition" => pointers::definition,
        "textDocument/documentLink" => structure::links,
        "textDocument/documentSymbol" => structure::outline,
        "textDocument/hover" => pointers::hover,
        "textDocument/linkedEditingRange" => structure::both_tags,
        "textDocument/prepareRename" => pointers::prepare_rename,
        "textDocument/references" => pointers::references,
        "textDocument/rename" => pointers::rename,
        asking::FIX if is_command => asking::fix,
        "corpus/steps" => workflow::steps,
        "textDocument/codeAction" => actions::list,
        "textDocument/codeLens" => workflow::lenses,
        workflow::MARK if is_command => workflow::mark,
        actions::FIX_ALL if is_command => actions::apply_all,
        unknown if is_command => {
            let message = format!("there is no command `{unknown}`");
            return Err(Failure::new(ErrorCode::InvalidParameters, message));
        }
        _ => {
            let message = format!("the method `{method}` is not supported");
            return Err(Failure::new(ErrorCode::UnknownMethod, message));
        }
    };
    let invalid = |message: &str| Failure::new(ErrorCode::InvalidParameters, message);
    let uri = uri_in(parameters).ok_or_else(|| invalid("the parameter `uri` is missing"))?;
    let Some((_, project, path)) = workspace.find(uri) else {
        if method.starts_with("textDocument/") {
            return Ok(Value::Null.into());
        }
        return Err(invalid("the document is not open"));
    };
    handler(Request {
        parameters: command.map_or(parameters, |_| &parameters["arguments"][0]),
        text: project.open[&path].text.clone(),
        places: project.places(client),
        project,
        path,
    })
}
