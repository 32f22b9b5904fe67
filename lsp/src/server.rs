//! The loop of events.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};

use corpus_checks::live::{Directory, Scan};
use serde_json::{Value, json};

use crate::client::Client;
use crate::features::{self, Outcome, Reply};
use crate::protocol::{ErrorCode, Failure, uri_in};
use crate::workspace::{Address, Workspace};
use crate::{Options, diagnostics};

pub enum Event {
    Message(Value),
    /// What is wrong with a message that cannot be read.
    Damaged(String),
    /// A message was passed over, because it has too many bytes. It may have changed an open text.
    TooLarge {
        size: u64,
        may_be_change: bool,
    },
    /// The editor is gone.
    Closed,
    /// The saved files of this project may have changed.
    Saved(usize),
    Scanned(usize, Result<Arc<Scan>, Failure>),
    Listed(usize, Option<Arc<Directory>>),
    /// The job of the request with this id has ended.
    Done(Value, Result<Reply, Failure>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// A request that has no answer yet.
struct Pending {
    request: Value,
    /// The value of [`Server::changes`] when it came.
    changes: u64,
    /// If not, it waits for a scan.
    is_running: bool,
}

pub struct Server {
    outbox: Sender<String>,
    events: Sender<Event>,
    pub phase: Phase,
    pub client: Arc<Client>,
    pub workspace: Workspace,
    /// The open files whose diagnostics may be out of date, the most urgent first.
    stale: VecDeque<Address>,
    pending: Vec<Pending>,
    /// Whether a scan has ended since the requests that wait were tried.
    can_resume: bool,
    /// How often an open file has changed.
    pub changes: u64,
    requests_sent: u64,
}

/// Runs `work`, and makes a failure of a panic.
fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let message =
            "corpus had an internal error; please report it, and include the server's log";
        Err(Failure::new(ErrorCode::Internal, message))
    })
}

/// Runs `work` on another thread, and gives its outcome to `tell`.
pub fn in_background<T>(
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
    tell: impl Fn(Result<T, Failure>) + Clone + Send + 'static,
) {
    let (thread, from_thread) = (std::thread::Builder::new(), tell.clone());
    let thread = thread.stack_size(corpus_checks::STACK_SIZE);
    if let Err(error) = thread.spawn(move || from_thread(guarded(work))) {
        tell(Err(Failure::refused(error)));
    }
}

impl Server {
    pub fn new(options: Options, outbox: Sender<String>, events: Sender<Event>) -> Self {
        Self {
            outbox,
            workspace: Workspace::new(options, events.clone()),
            events,
            phase: Phase::Starting,
            client: Arc::default(),
            stale: VecDeque::new(),
            pending: Vec::new(),
            can_resume: false,
            changes: 0,
            requests_sent: 0,
        }
    }

    /// Tells whether the editor asked for a shutdown before it left.
    pub fn run(mut self, events: &Receiver<Event>) -> bool {
        let mut queue = VecDeque::new();
        loop {
            let is_idle = queue.is_empty() && self.stale.is_empty() && !self.can_resume;
            let first = is_idle.then(|| events.recv().unwrap_or(Event::Closed));
            for event in first.into_iter().chain(events.try_iter()) {
                match event {
                    Event::Message(message) if message["method"] == "$/cancelRequest" => {
                        self.cancel(&message["params"]["id"], &mut queue);
                    }
                    event => queue.push_back(event),
                }
            }
            let outcome = match queue.pop_front() {
                Some(Event::Closed) => break,
                Some(Event::Message(message)) if message["method"] == "exit" => break,
                Some(Event::TooLarge {
                    size,
                    may_be_change,
                }) => {
                    let fault = format!(
                        "The editor sent {size} bytes at once, which is more than corpus can hold"
                    );
                    if !may_be_change {
                        self.show(&format!("{fault}, so that file is not checked."));
                        continue;
                    }
                    // With an outdated text, each later edit could damage the file.
                    self.show(&format!(
                        "{fault}. Close that file, and start the language server again."
                    ));
                    break;
                }
                Some(event) => guarded(|| self.handle(event)),
                None => guarded(|| self.catch_up()),
            };
            match outcome {
                Err(failure) if failure.code == ErrorCode::InvalidParameters => {
                    let message = json!({ "type": 2, "message": failure.message });
                    self.notify("window/logMessage", message);
                }
                Err(failure) => self.show(&failure.message),
                Ok(()) => {}
            }
        }
        self.phase == Phase::ShutDown
    }

    fn cancel(&mut self, id: &Value, queue: &mut VecDeque<Event>) {
        let is_it = |event: &Event| matches!(event, Event::Message(it) if it.get("id") == Some(id) && it["method"].is_string());
        let queued = queue.iter().position(is_it).and_then(|at| queue.remove(at));
        if queued.is_some() || self.take_pending(id).is_some() {
            let failure = Failure::new(ErrorCode::Cancelled, "the request was cancelled");
            self.refuse(id, failure);
        }
    }

    fn take_pending(&mut self, id: &Value) -> Option<Pending> {
        let position = self.pending.iter().position(|it| it.request["id"] == *id)?;
        Some(self.pending.remove(position))
    }

    fn handle(&mut self, event: Event) -> Result<(), Failure> {
        match event {
            Event::Message(message) => return self.receive(message),
            Event::Damaged(reason) => {
                self.refuse(&Value::Null, Failure::new(ErrorCode::NotJson, reason));
            }
            Event::Saved(id) => self.look_again(id),
            Event::Scanned(id, scan) => {
                let project = self.workspace.projects.get_mut(&id);
                if project.is_some_and(|project| project.finish_scan(scan)) {
                    self.notify("corpus/documentsChanged", json!({}));
                }
                self.mark_stale(id);
                self.can_resume = true;
            }
            Event::Listed(id, directory) => {
                if let Some(project) = self.workspace.projects.get_mut(&id) {
                    project.finish_listing(directory);
                }
                self.can_resume = true;
            }
            Event::Done(id, reply) => match self.take_pending(&id) {
                Some(pending) if self.is_outdated(&pending) => self.refuse_outdated(&id),
                Some(_) => self.reply(&id, reply),
                None => {}
            },
            Event::Closed | Event::TooLarge { .. } => {}
        }
        Ok(())
    }

    pub fn look_again(&mut self, id: usize) {
        self.stale.extend(self.workspace.sort_again(id));
        if let Some(project) = self.workspace.projects.get_mut(&id) {
            let digest = project.workbench.checker().rules().digest();
            project.look_again();
            let has_new_rules = digest != project.workbench.checker().rules().digest();
            if has_new_rules && self.client.can("/workspace/codeLens/refreshSupport") {
                self.ask("workspace/codeLens/refresh", Value::Null);
            }
        }
        self.mark_stale(id);
        self.can_resume = true;
    }

    fn receive(&mut self, mut message: Value) -> Result<(), Failure> {
        let id = message.get("id").cloned();
        match (message["method"].as_str().map(str::to_owned), id) {
            (Some(_), Some(_)) => self.answer(message),
            (Some(method), None) if self.phase == Phase::Serving => {
                return self.take_note(&method, message["params"].take());
            }
            (Some(_), None) => {}
            (None, Some(_)) if message.get("result").or(message.get("error")).is_some() => {
                if message["result"]["applied"] == false {
                    self.show("The editor did not apply the change, so nothing was changed.");
                }
            }
            (None, id) => {
                let failure = Failure::new(ErrorCode::InvalidRequest, "a message has no method");
                self.refuse(&id.unwrap_or_default(), failure);
            }
        }
        Ok(())
    }

    fn answer(&mut self, request: Value) {
        let (id, parameters) = (request["id"].clone(), &request["params"]);
        let method = request["method"].as_str().unwrap_or_default();
        let outcome = guarded(|| match self.answer_about_life(method, parameters) {
            Some(answer) => answer.map(Outcome::from),
            None => features::answer(method, parameters, &mut self.workspace, &self.client),
        });
        let is_running = match outcome {
            Err(failure) => return self.refuse(&id, failure),
            Ok(Outcome::Ready(reply)) => return self.reply(&id, Ok(reply)),
            Ok(Outcome::AfterScan) => false,
            Ok(Outcome::Job(job)) => {
                let events = self.events.clone();
                in_background(job, move |it| {
                    drop(events.send(Event::Done(id.clone(), it)))
                });
                true
            }
        };
        self.pending.push(Pending {
            request,
            changes: self.changes,
            is_running,
        });
    }

    /// Whether its positions, or those of its result, may be wrong by now.
    fn is_outdated(&self, pending: &Pending) -> bool {
        pending.changes != self.changes && uri_in(&pending.request["params"]).is_some()
    }

    fn refuse_outdated(&self, id: &Value) {
        let message = "the text has changed in the meantime; try again";
        self.refuse(id, Failure::new(ErrorCode::ContentModified, message));
    }

    /// Does one piece of the work that no message waits for, or else goes on with the requests that waited.
    fn catch_up(&mut self) -> Result<(), Failure> {
        if let Some((id, path)) = self.stale.pop_front() {
            let project = self.workspace.projects.get_mut(&id);
            if let Some(news) = project.and_then(|it| diagnostics::news(it, &path, &self.client)) {
                self.notify("textDocument/publishDiagnostics", news);
            }
        } else if std::mem::take(&mut self.can_resume) {
            for pending in Vec::from_iter(self.pending.extract_if(.., |it| !it.is_running)) {
                if self.is_outdated(&pending) {
                    self.refuse_outdated(&pending.request["id"]);
                } else {
                    self.answer(pending.request);
                }
            }
        }
        Ok(())
    }

    /// Has all open files of a project checked again.
    pub fn mark_stale(&mut self, id: usize) {
        let project = self.workspace.projects.get(&id);
        for path in project.iter().flat_map(|project| project.open.keys()) {
            if !self.stale.iter().any(|it| it.0 == id && it.1 == *path) {
                self.stale.push_back((id, path.clone()));
            }
        }
    }

    /// Has this file checked first, and then the others, which may depend on it.
    pub fn mark_edited(&mut self, address: Address) {
        self.mark_stale(address.0);
        self.stale.retain(|known| *known != address);
        self.stale.push_front(address);
    }

    fn reply(&mut self, id: &Value, reply: Result<Reply, Failure>) {
        let reply = match reply {
            Ok(reply) => reply,
            Err(failure) => return self.refuse(id, failure),
        };
        if let Some((label, edit)) = reply.edit {
            self.ask(
                "workspace/applyEdit",
                json!({ "label": label, "edit": edit }),
            );
        }
        if !reply.remarks.is_empty() {
            self.show(&reply.remarks.join("\n"));
        }
        let result = reply.result.get();
        let pieces = [
            r#"{"id":"#,
            &id.to_string(),
            r#","jsonrpc":"2.0","result":"#,
            result,
            "}",
        ];
        let _ = self.outbox.send(pieces.concat());
    }

    fn send(&self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        if let Some(members) = message.as_object_mut() {
            members.retain(|name, value| name != "params" || !value.is_null());
        }
        let _ = self.outbox.send(message.to_string());
    }

    fn refuse(&self, id: &Value, failure: Failure) {
        let error = json!({ "code": failure.code as i32, "message": failure.message });
        self.send(json!({ "id": id, "error": error }));
    }

    pub fn notify(&self, method: &str, parameters: Value) {
        self.send(json!({ "method": method, "params": parameters }));
    }

    fn ask(&mut self, method: &str, parameters: Value) {
        self.requests_sent += 1;
        self.send(json!({ "id": self.requests_sent, "method": method, "params": parameters }));
    }

    fn show(&self, warning: &str) {
        // VS Code makes a link of `[text](address)` in a message, and the text may be a document's.
        let message = warning.replace("](", "] (");
        self.notify(
            "window/showMessage",
            json!({ "type": 2, "message": message }),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::Answer;

    #[test]
    fn a_panic_becomes_the_answer_to_its_request() {
        let (sender, outcomes) = std::sync::mpsc::channel::<Answer>();
        in_background(|| panic!("a bug"), move |it| drop(sender.send(it)));
        let failure = outcomes.recv().unwrap().unwrap_err();
        assert_eq!(failure.code, ErrorCode::Internal);
    }
}
