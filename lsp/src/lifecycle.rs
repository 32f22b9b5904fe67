//! The start and the end of a session, and the editor's notifications.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::client::Client;
use crate::features;
use crate::project::OpenFile;
use crate::protocol::{Answer, Change, ErrorCode, Failure, field};
use crate::server::{Phase, Server};
use crate::text::Text;

fn uris(folders: &Value) -> impl Iterator<Item = &str> {
    let each = folders.as_array().into_iter().flatten();
    each.filter_map(|folder| folder["uri"].as_str())
}

impl Server {
    /// The answer to a request that starts or ends the session, or that comes at the wrong time.
    pub fn answer_about_life(&mut self, method: &str, parameters: &Value) -> Option<Answer> {
        let refuse = |code, message| Err(Failure::new(code, message));
        Some(match (self.phase, method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(parameters)),
            (Phase::Starting, _) => refuse(ErrorCode::NotInitialized, "send `initialize` first"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server is shut down"),
            (_, "initialize") => refuse(ErrorCode::InvalidRequest, "the server runs already"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ => return None,
        })
    }

    fn initialize(&mut self, parameters: &Value) -> Value {
        self.phase = Phase::Serving;
        self.client = Arc::new(Client::new(parameters));
        (self.workspace).configure(&parameters["initializationOptions"]);
        let mut folders = Vec::from_iter(uris(&parameters["workspaceFolders"]));
        if folders.is_empty() {
            folders.extend(parameters["rootUri"].as_str());
        }
        (folders.into_iter()).for_each(|uri| self.workspace.add_folder(uri));
        json!({
            "capabilities": features::capabilities(&self.client),
            "serverInfo": { "name": "corpus", "version": env!("CARGO_PKG_VERSION") },
        })
    }

    pub fn take_note(&mut self, method: &str, mut parameters: Value) -> Result<(), Failure> {
        // A text can be too large to be copied.
        let text = parameters
            .pointer_mut("/textDocument/text")
            .map(Value::take);
        let document = &parameters["textDocument"];
        let projects = Vec::from_iter(self.workspace.projects.keys().copied());
        match method {
            "textDocument/didOpen" => {
                let text = match text {
                    Some(Value::String(text)) => text,
                    _ => field(document, "text")?,
                };
                let file = OpenFile {
                    uri: field(document, "uri")?,
                    version: document["version"].as_i64().unwrap_or(0),
                    text: Arc::new(Text::new(text, self.client.units)),
                };
                let address = self.workspace.open(file)?;
                self.mark_edited(address);
            }
            "textDocument/didChange" => {
                let changes: Vec<Change> = field(&parameters, "contentChanges")?;
                let uri: String = field(document, "uri")?;
                let Some((id, project, path)) = self.workspace.find(&uri) else {
                    return Ok(());
                };
                let mut file = project.open[&path].clone();
                file.version = (document["version"].as_i64()).unwrap_or(file.version);
                file.text = file.text.changed(changes);
                project.set_text(&path, file);
                self.changes += 1;
                self.mark_edited((id, path));
            }
            "textDocument/didClose" => {
                let uri: String = field(document, "uri")?;
                if let Some(id) = self.workspace.close(&uri) {
                    let nothing = json!({ "uri": uri, "diagnostics": [] });
                    self.notify("textDocument/publishDiagnostics", nothing);
                    self.mark_stale(id);
                }
            }
            "textDocument/didSave" => {
                for project in self.workspace.projects.values() {
                    project.downloads.forget_quick_failures();
                }
                projects.into_iter().for_each(|id| self.look_again(id));
            }
            "workspace/didChangeWatchedFiles" => {
                projects.into_iter().for_each(|id| self.look_again(id));
            }
            "workspace/didChangeConfiguration" => {
                self.workspace.configure(&parameters["settings"]["corpus"]);
                projects.into_iter().for_each(|id| self.mark_stale(id));
                self.notify("corpus/documentsChanged", json!({}));
            }
            "workspace/didChangeWorkspaceFolders" => {
                let event = &parameters["event"];
                uris(&event["removed"]).for_each(|uri| self.workspace.remove_folder(uri));
                uris(&event["added"]).for_each(|uri| self.workspace.add_folder(uri));
                projects.into_iter().for_each(|id| self.look_again(id));
                self.notify("corpus/documentsChanged", json!({}));
            }
            _ => {}
        }
        Ok(())
    }
}
