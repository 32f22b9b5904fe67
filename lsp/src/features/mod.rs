//! The answers to requests, with one file for each group.

mod actions;
mod documents;
mod workflow;

use std::sync::Arc;

use corpus_checks::editing::Refusal;
use corpus_finding::Point;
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
    pub result: Value,
    /// The label and the `WorkspaceEdit` of a change that the editor is asked to make.
    pub edit: Option<(String, Value)>,
    /// What the user should be told.
    pub remarks: Vec<String>,
}

impl Reply {
    fn applying(label: impl Into<String>, edit: Value) -> Self {
        Self {
            edit: Some((label.into(), edit)),
            ..Self::default()
        }
    }
}

impl From<Value> for Reply {
    fn from(result: Value) -> Self {
        Self {
            result,
            ..Self::default()
        }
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

impl Request<'_> {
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
    json!({
        "positionEncoding": units.map(|(_, name)| name),
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "codeActionProvider": { "codeActionKinds": actions::KINDS },
        "codeLensProvider": {},
        "executeCommandProvider": { "commands": [workflow::MARK, actions::FIX_ALL] },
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
