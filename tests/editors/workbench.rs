//! VS Code with the packaged extension, served by `code-server` and used through Chromium.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::LazyLock;

use serde_json::{Value, json};

use super::installed;
use crate::dashboard::chromium::Browser;
use crate::first_contact::checkout;
use crate::support::daemon::eventually;
use crate::support::{BINARY, Folder, Run};

/// The package and the screenshots stay here.
fn results() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("vscode")
}

static VSIX: LazyLock<String> = LazyLock::new(|| {
    let mut release = Command::new(checkout().join("packaging/release"));
    release.env("CARGO_NET_OFFLINE", "true");
    release.args(["--only-vsix", "--binary", BINARY, "--out"]);
    let run = Run::of(release.arg(results())).exits(0);
    run.stdout.trim().to_owned()
});

fn user_settings() -> Value {
    json!({
        "corpus.offline": true,
        "telemetry.telemetryLevel": "off",
        "extensions.autoCheckUpdates": false,
        "chat.disableAIFeatures": true,
        "git.enabled": false,
        "remote.autoForwardPorts": false,
        "files.autoSave": "off",
        "security.workspace.trust.startupPrompt": "never",
        "workbench.startupEditor": "none",
        "workbench.secondarySideBar.defaultVisibility": "hidden",
        "workbench.reduceMotion": "on",
        "editor.stickyScroll.enabled": false,
        "editor.fontSize": 13,
        "workbench.hover.delay": 600_000,
        "editor.minimap.enabled": false,
        "editor.cursorBlinking": "solid",
    })
}

fn code_server(home: &Folder) -> Command {
    let mut command = home.command(installed("bin/node").to_str().unwrap());
    command
        .arg(installed("share/code-server/out/node/entry.js"))
        .arg("--user-data-dir")
        .arg(&home.path)
        .arg("--extensions-dir")
        .arg(home.path.join("extensions"))
        .env("EXTENSIONS_GALLERY", "{}");
    command
}

/// `code-server` and its helpers, which end when this is dropped.
struct Service(Child);

impl Drop for Service {
    fn drop(&mut self) {
        let group = format!("-{}", self.0.id());
        let _ = Command::new("kill").args(["-KILL", "--", &group]).status();
        let _ = self.0.wait();
    }
}

#[derive(PartialEq)]
pub enum Trust {
    Trusted,
    Restricted,
}

/// One window. If a test fails, what the window shows is printed and saved as a picture.
pub struct Workbench {
    browser: Browser,
    _service: Service,
    home: Folder,
}

impl Workbench {
    pub fn open(edition: &Folder, trust: Trust) -> Self {
        let home = edition.sibling("vscode");
        home.write("User/settings.json", user_settings().to_string());
        Run::of(code_server(&home).args(["--install-extension", &VSIX]))
            .exits(0)
            .says("successfully installed");

        let mut command = code_server(&home);
        command.args(["--bind-addr", "127.0.0.1:0", "--auth", "none"]);
        command.args(["--disable-telemetry", "--disable-update-check"]);
        command.arg("--disable-proxy");
        if trust == Trust::Trusted {
            command.arg("--disable-workspace-trust");
        }
        // A search of this `PATH` would look in the current folder first, as Windows does.
        command.env("PATH", format!(".:{}", std::env::var("PATH").unwrap()));
        let log = File::create(home.path.join("log")).unwrap();
        command.stdout(log.try_clone().unwrap()).stderr(log);
        let service = Service(command.process_group(0).spawn().unwrap());

        let mut browser = Browser::start(edition);
        let address = eventually("code-server", || {
            let log = home.read("log");
            let (_, rest) = log.split_once("HTTP server listening on ")?;
            Some(rest.split_once('\n')?.0.to_owned())
        });
        browser.open(&format!("{address}?folder={}", edition.path.display()));
        let mut workbench = Self {
            browser,
            _service: service,
            home,
        };
        workbench.sees(".explorer-item", "corpus.toml");
        workbench
    }

    /// The folder into which VS Code has unpacked the package.
    pub fn extension_folder(&self) -> PathBuf {
        let entries = fs::read_dir(self.home.path.join("extensions")).unwrap();
        let mut paths = entries.map(|entry| entry.unwrap().path());
        paths.find(|path| path.join("bin").is_dir()).unwrap()
    }

    /// Waits until `expression` gives something other than null or false.
    #[track_caller]
    fn until(&mut self, what: &str, expression: &str) -> Value {
        eventually(what, || {
            let value = self.browser.evaluate(expression);
            (!value.is_null() && value != false).then_some(value)
        })
    }

    /// The script for the first visible match of `selector` that shows `words`, whatever the spaces.
    fn element(selector: &str, words: &str) -> String {
        let (selector, words) = (json!(selector), json!(words.replace(' ', "")));
        format!(
            r"[...document.querySelectorAll({selector})].find(element =>
                element.checkVisibility({{ visibilityProperty: true }})
                && element.innerText.replace(/\s/g, '').includes({words}))"
        )
    }

    #[track_caller]
    pub fn sees(&mut self, selector: &str, words: &str) {
        let element = Self::element(selector, words);
        self.until(&format!("{words:?} in {selector}"), &format!("!!{element}"));
    }

    #[track_caller]
    pub fn sees_no(&mut self, selector: &str) {
        let element = Self::element(selector, "");
        self.until(&format!("the end of {selector}"), &format!("!{element}"));
    }

    #[track_caller]
    pub fn sees_text(&mut self, text: &str) {
        self.sees(".view-line", text);
    }

    /// Waits for an error's wavy line that is under `word`, and no wider.
    #[track_caller]
    pub fn sees_underlined(&mut self, word: &str) {
        let token = Self::element(".view-line > span > span", word);
        let script = format!(
            "{{ const word = {token}.getBoundingClientRect();
                [...document.querySelectorAll('.squiggly-error')].map(line => line.getBoundingClientRect())
                .some(line => ['left', 'right', 'bottom'].every(side => Math.abs(line[side] - word[side]) < 5)) }}"
        );
        self.until(&format!("a line under {word}"), &script);
    }

    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        self.browser.texts(selector)
    }

    /// Clicks once the element is there, and nothing covers it.
    #[track_caller]
    pub fn click(&mut self, selector: &str, words: &str) {
        let script = format!(
            "{{ const element = {}, box = element.getBoundingClientRect();
                const middle = [box.x + box.width / 2, box.y + box.height / 2];
                element.contains(document.elementFromPoint(...middle)) && middle }}",
            Self::element(selector, words)
        );
        let middle = self.until(&format!("{words:?} in {selector}"), &script);
        self.browser.click_at(&middle);
    }

    pub fn key(&mut self, keys: &str) {
        self.browser.key(keys);
    }

    /// Types one character after the other.
    pub fn type_text(&mut self, text: &str) {
        for character in text.chars() {
            self.browser.insert(&character.to_string());
        }
    }

    /// Waits for the box at the top of the window to show `question`, and enters `text`.
    #[track_caller]
    fn fill(&mut self, question: &str, text: &str) {
        self.sees(".quick-input-widget:has(input:focus)", question);
        self.browser.insert(text);
    }

    #[track_caller]
    pub fn answer(&mut self, question: &str, text: &str) {
        self.fill(question, text);
        self.key("Enter");
    }

    /// Narrows the list in that box to `choice`, and takes it.
    #[track_caller]
    pub fn choose(&mut self, question: &str, choice: &str) {
        self.fill(question, choice);
        self.take(choice);
    }

    #[track_caller]
    fn take(&mut self, choice: &str) {
        self.sees(".quick-input-list .monaco-list-row.focused", choice);
        self.key("Enter");
    }

    /// Runs a command of the palette.
    #[track_caller]
    pub fn run(&mut self, command: &str) {
        self.key("F1");
        self.choose("", command);
    }

    /// Opens a file with the cursor at this place.
    #[track_caller]
    pub fn go_to(&mut self, name: &str, line: u32, column: u32) {
        self.key("Ctrl+P");
        self.fill("", &format!("{name}:{line}:{column}"));
        self.take(name);
        self.sees_no(".quick-input-widget");
        self.sees(".tab.active", name);
        self.sees(".statusbar-item", &format!("Ln {line}, Col {column}"));
        self.sees(".editor-instance .monaco-editor.focused", "");
    }

    /// Opens the menu of fixes for the place of the cursor, which has `title` as its first.
    #[track_caller]
    pub fn open_fixes(&mut self, title: &str) {
        const NO_FIXES: &str = ".monaco-editor-overlaymessage";
        self.sees(".codicon[class*=lightbulb], .codicon-light-bulb", "");
        // If findings arrive just then, VS Code cancels its request and says that there are no fixes.
        eventually("the menu of fixes", || {
            self.key("Ctrl+.");
            self.sees(&format!(".action-widget, {NO_FIXES}"), "");
            let is_open = self.texts(NO_FIXES).is_empty();
            eventually("the end of the message", || {
                let is_gone = self.texts(NO_FIXES).is_empty();
                if !is_gone {
                    self.key("Escape");
                }
                is_gone.then_some(())
            });
            is_open.then_some(())
        });
        self.sees(".action-widget .monaco-list-row.focused", title);
    }

    pub fn screenshot(&mut self, name: &str) {
        let file = results().join(format!("{name}.png"));
        fs::write(file, self.browser.screenshot()).unwrap();
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let test = std::thread::current().name().unwrap().replace(':', "-");
            self.screenshot(&test);
            eprintln!("The window shows: {:?}", self.texts("body"));
            eprintln!("code-server said:\n{}", self.home.read("log"));
        }
    }
}
