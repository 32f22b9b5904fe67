//! A small editor that talks to the real server. It counts in UTF-16.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{BINARY, Folder};

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Editor {
    pub folder: Folder,
    server: Child,
    input: Option<ChildStdin>,
    messages: Receiver<Value>,
    requests: u64,
    /// The version and the text of each open file, by path.
    open: HashMap<String, (u64, String)>,
    /// The latest parameters of `publishDiagnostics`, by URI.
    published: HashMap<String, Value>,
    /// The server's requests and other notifications.
    pub heard: Vec<Value>,
}

pub fn capabilities() -> Value {
    json!({
        "workspace": { "workspaceEdit": { "documentChanges": true, "resourceOperations": ["rename"] } },
        "textDocument": {
            "hover": { "contentFormat": ["markdown"] },
            "completion": { "completionItem": { "snippetSupport": true } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "rename": { "prepareSupport": true },
        },
    })
}

/// The offset at which each line starts.
fn line_starts(text: &str) -> Vec<usize> {
    let ends = text.match_indices(['\n', '\r']);
    let ends = ends.filter(|(at, end)| *end == "\n" || !text[at + 1..].starts_with('\n'));
    [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect()
}

pub fn position(text: &str, offset: usize) -> Value {
    let starts = line_starts(text);
    let line = starts.partition_point(|start| *start <= offset) - 1;
    json!({ "line": line, "character": text[starts[line]..offset].encode_utf16().count() })
}

pub fn offset(text: &str, position: &Value) -> usize {
    let start = line_starts(text)[position["line"].as_u64().unwrap() as usize];
    let units = text[start..]
        .encode_utf16()
        .take(position["character"].as_u64().unwrap() as usize);
    start + String::from_utf16(&Vec::from_iter(units)).unwrap().len()
}

pub fn slice<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

pub fn edited(text: &str, edits: &[Value]) -> String {
    let each = edits.iter().map(|edit| {
        let [start, end] = ["start", "end"].map(|end| offset(text, &edit["range"][end]));
        (start..end, edit["newText"].as_str().unwrap())
    });
    let (mut edits, mut result) = (Vec::from_iter(each), text.to_owned());
    edits.sort_by_key(|(range, _)| range.start);
    for (range, new) in edits.into_iter().rev() {
        result.replace_range(range, new);
    }
    result
}

/// The text at `key` in each of `list`.
pub fn each<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    let items = list
        .as_array()
        .unwrap_or_else(|| panic!("no list: {list}"))
        .iter();
    items
        .map(|it| {
            it.pointer(&format!("/{key}"))
                .and_then(Value::as_str)
                .unwrap_or("")
        })
        .collect()
}

impl Editor {
    /// A server that is not initialized.
    pub fn spawn(folder: &Folder) -> Self {
        Self::spawn_command(folder, folder.command(BINARY))
    }

    pub fn spawn_command(folder: &Folder, mut command: Command) -> Self {
        command.arg("--offline");
        Self::spawn_online(folder, command)
    }

    pub fn spawn_online(folder: &Folder, mut command: Command) -> Self {
        command.args(["lsp", "--stdio"]);
        let mut server = (command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()).unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 {
                let length = header
                    .strip_prefix("Content-Length: ")
                    .expect("only the protocol");
                let mut body = vec![0; length.trim().parse::<usize>().unwrap() + 2];
                if output.read_exact(&mut body).is_ok() {
                    let _ = sender.send(serde_json::from_slice(&body).unwrap());
                }
                header.clear();
            }
        });
        Self {
            folder: folder.clone(),
            input: server.stdin.take(),
            server,
            messages,
            requests: 0,
            open: HashMap::new(),
            published: HashMap::new(),
            heard: Vec::new(),
        }
    }

    pub fn start(folder: &Folder) -> Self {
        Self::start_with(folder, json!({}))
    }

    /// `given` replaces some parameters of `initialize`.
    pub fn start_with(folder: &Folder, given: Value) -> Self {
        Self::spawn(folder).initialized(given)
    }

    pub fn initialized(mut self, mut given: Value) -> Self {
        for (name, usual) in [
            ("rootUri", json!(self.uri(""))),
            ("capabilities", capabilities()),
        ] {
            given.as_object_mut().unwrap().entry(name).or_insert(usual);
        }
        self.ask("initialize", given);
        self.notify("initialized", json!({}));
        self
    }

    /// A `path` with a colon is a URI already.
    pub fn uri(&self, path: &str) -> String {
        if path.contains(':') {
            return path.to_owned();
        }
        format!(
            "file://{}/{}",
            self.folder.path.display(),
            path.replace(' ', "%20")
        )
    }

    pub fn write_raw(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        self.write_raw(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": parameters }));
    }

    /// Takes in the next message, and gives it if it is a response.
    #[track_caller]
    fn listen(&mut self) -> Option<Value> {
        let Ok(message) = self.messages.recv_timeout(PATIENCE) else {
            panic!("the server is silent after {:#?}", self.published);
        };
        match message["method"].as_str() {
            Some("textDocument/publishDiagnostics") => {
                let uri = message["params"]["uri"].as_str().unwrap();
                self.published
                    .insert(uri.to_owned(), message["params"].clone());
            }
            Some(_) => self.heard.push(message),
            None => return Some(message),
        }
        None
    }

    #[track_caller]
    pub fn response(&mut self) -> Value {
        loop {
            if let Some(response) = self.listen() {
                return response;
            }
        }
    }

    /// The whole response.
    #[track_caller]
    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.requests += 1;
        self.send(json!({ "jsonrpc": "2.0", "id": self.requests, "method": method, "params": parameters }));
        let response = self.response();
        assert_eq!(response["id"], self.requests, "{response}");
        response
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, parameters: Value) -> Value {
        let response = self.request(method, parameters);
        response
            .get("result")
            .unwrap_or_else(|| panic!("{method}: {response}"))
            .clone()
    }

    /// The message of the error with which it is answered.
    #[track_caller]
    pub fn refusal(&mut self, method: &str, parameters: Value) -> String {
        let response = self.request(method, parameters);
        response["error"]["message"]
            .as_str()
            .unwrap_or_else(|| panic!("{response}"))
            .to_owned()
    }

    pub fn text(&self, path: &str) -> &str {
        &self.open[path].1
    }

    /// Opens a file as it is saved.
    pub fn open(&mut self, path: &str) -> &mut Self {
        self.set(path, &self.folder.read(path))
    }

    /// Opens a file with this text, or replaces all of its text.
    pub fn set(&mut self, path: &str, text: &str) -> &mut Self {
        if self.open.contains_key(path) {
            return self.change(path, json!({ "text": text }), text.to_owned());
        }
        self.open.insert(path.to_owned(), (1, text.to_owned()));
        let document =
            json!({ "uri": self.uri(path), "languageId": "xml", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self
    }

    fn change(&mut self, path: &str, change: Value, text: String) -> &mut Self {
        let version = self.open[path].0 + 1;
        self.open.insert(path.to_owned(), (version, text));
        let document = json!({ "uri": self.uri(path), "version": version });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
        self
    }

    pub fn splice(&mut self, path: &str, bytes: std::ops::Range<usize>, new: &str) -> &mut Self {
        let mut text = self.text(path).to_owned();
        let range =
            json!({ "start": position(&text, bytes.start), "end": position(&text, bytes.end) });
        text.replace_range(bytes, new);
        self.change(path, json!({ "range": range, "text": new }), text)
    }

    #[track_caller]
    pub fn replace(&mut self, path: &str, old: &str, new: &str) -> &mut Self {
        let start = self.text(path).find(old).expect(old);
        self.splice(path, start..start + old.len(), new)
    }

    pub fn close(&mut self, path: &str) -> &mut Self {
        self.open.remove(path);
        self.notify("textDocument/didClose", self.about(path));
        self
    }

    pub fn about(&self, path: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(path) } })
    }

    /// Parameters with the position of `|` in `around`, and with the range up to a second `|`.
    #[track_caller]
    pub fn at(&self, path: &str, around: &str) -> Value {
        let (text, pieces) = (self.text(path), Vec::from_iter(around.split('|')));
        let start = text.find(&pieces.concat()).expect(around) + pieces[0].len();
        let end = start + if pieces.len() > 2 { pieces[1].len() } else { 0 };
        let mut parameters = self.about(path);
        parameters["position"] = position(text, start);
        parameters["range"] = json!({ "start": position(text, start), "end": position(text, end) });
        parameters["context"] = json!({ "diagnostics": [], "includeDeclaration": true });
        parameters
    }

    #[track_caller]
    pub fn ask_at(&mut self, method: &str, path: &str, around: &str) -> Value {
        self.ask(&format!("textDocument/{method}"), self.at(path, around))
    }

    /// The first diagnostics of the present version that are complete and pass `is_expected`.
    #[track_caller]
    pub fn diagnostics_if(&mut self, path: &str, is_expected: impl Fn(&Value) -> bool) -> Value {
        let (uri, version) = (self.uri(path), json!(self.open.get(path).map(|it| it.0)));
        loop {
            let latest = self
                .published
                .get(&uri)
                .filter(|it| it["version"] == version);
            let list = latest.map(|it| &it["diagnostics"]);
            if let Some(list) =
                list.filter(|it| !each(it, "code").contains(&"pending") && is_expected(it))
            {
                return list.clone();
            }
            self.listen();
        }
    }

    #[track_caller]
    pub fn diagnostics(&mut self, path: &str) -> Value {
        self.diagnostics_if(path, |_| true)
    }

    /// Waits until the diagnostics have these codes.
    #[track_caller]
    pub fn shows(&mut self, path: &str, codes: &[&str]) -> Value {
        self.diagnostics_if(path, |list| each(list, "code") == codes)
    }

    /// Makes a `WorkspaceEdit`: in the open texts, and else on disk.
    pub fn apply(&mut self, edit: &Value) {
        let root = self.uri("");
        let path = |uri: &Value| {
            uri.as_str()
                .unwrap()
                .strip_prefix(&root)
                .unwrap()
                .to_owned()
        };
        for change in edit["documentChanges"].as_array().unwrap() {
            if change["kind"] == "rename" {
                let [old, new] =
                    ["oldUri", "newUri"].map(|key| self.folder.path.join(path(&change[key])));
                std::fs::rename(old, new).unwrap();
                continue;
            }
            let (path, edits) = (
                path(&change["textDocument"]["uri"]),
                change["edits"].as_array().unwrap(),
            );
            assert_eq!(
                change["textDocument"]["version"],
                json!(self.open.get(&path).map(|it| it.0))
            );
            if self.open.contains_key(&path) {
                self.set(&path, &edited(self.text(&path), edits));
            } else {
                self.folder
                    .write(&path, edited(&self.folder.read(&path), edits));
            }
        }
    }

    /// Runs a `Command`, and makes the edit that the server asks for.
    #[track_caller]
    pub fn run(&mut self, command: &Value) {
        self.heard.clear();
        self.ask("workspace/executeCommand", command.clone());
        let request = self
            .heard
            .iter()
            .find(|it| it["method"] == "workspace/applyEdit")
            .unwrap()
            .clone();
        self.send(json!({ "jsonrpc": "2.0", "id": request["id"], "result": { "applied": true } }));
        self.apply(&request["params"]["edit"]);
    }

    /// Closes the server's input, and gives its exit code.
    pub fn exit_code(&mut self) -> i32 {
        self.input = None;
        self.server.wait().unwrap().code().unwrap()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
