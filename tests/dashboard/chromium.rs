//! Drives a headless Chromium through the pipe of its DevTools protocol.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::support::Folder;
use crate::support::daemon::eventually;

const PATIENCE: Duration = Duration::from_secs(180);
/// Chromium reads commands from descriptor 3 and answers on 4. It can look up no name, so it stays on loopback.
const START: &str = r#"exec chromium --headless --no-sandbox --disable-gpu --disable-dev-shm-usage --remote-debugging-pipe \
    --no-first-run --disable-ipc-flooding-protection --disable-background-networking --disable-component-update --no-proxy-server \
    --host-resolver-rules="MAP * ~NOTFOUND, EXCLUDE 127.0.0.1" --user-data-dir=profile \
    3<&0 4>&1 </dev/null >/dev/null 2>&1"#;

/// One tab. The browser ends when this is dropped.
pub struct Browser {
    process: Child,
    messages: Receiver<Value>,
    session: Value,
    commands: u64,
    /// What the console would show: refused styles, missing files, faults of scripts.
    pub complaints: Vec<String>,
}

impl Browser {
    pub fn start(world: &Folder) -> Self {
        let mut command = world.sibling("browser").command("sh");
        let mut process = command
            .args(["-c", START])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let ((sender, messages), output) =
            (channel(), BufReader::new(process.stdout.take().unwrap()));
        std::thread::spawn(move || {
            output
                .split(0)
                .map_while(Result::ok)
                .try_for_each(|bytes| sender.send(serde_json::from_slice(&bytes).unwrap()))
        });
        let mut browser = Self {
            process,
            messages,
            session: Value::Null,
            commands: 0,
            complaints: Vec::new(),
        };
        let tab = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        browser.session = browser.call(
            "Target.attachToTarget",
            json!({ "targetId": tab["targetId"], "flatten": true }),
        )["sessionId"]
            .take();
        browser.call("Log.enable", json!({}));
        browser.call("Runtime.enable", json!({}));
        browser.resize(1280);
        browser
    }

    /// The result of a command, or null if it failed, as it may while a page loads.
    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.commands += 1;
        let mut command = json!({ "id": self.commands, "method": method, "params": parameters });
        if !self.session.is_null() {
            command["sessionId"] = self.session.clone();
        }
        write!(self.process.stdin.as_mut().unwrap(), "{command}\0")
            .expect("chromium is installed and running");
        loop {
            let mut message = self
                .messages
                .recv_timeout(PATIENCE)
                .expect("chromium is installed and answers");
            if message["id"] == self.commands {
                return message["result"].take();
            } else if message["method"] == "Log.entryAdded" {
                self.complaints
                    .push(message["params"]["entry"]["text"].to_string());
            } else if message["method"] == "Runtime.exceptionThrown" {
                self.complaints.push(message["params"].to_string());
            }
        }
    }

    pub fn resize(&mut self, width: u32) {
        self.call(
            "Emulation.setDeviceMetricsOverride",
            json!({ "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false }),
        );
    }

    pub fn turn_off_scripts(&mut self) {
        self.call(
            "Emulation.setScriptExecutionDisabled",
            json!({ "value": true }),
        );
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        self.call(
            "Runtime.evaluate",
            json!({ "expression": expression, "returnByValue": true }),
        )["result"]["value"]
            .take()
    }

    /// Does something that leads to another page, and waits for that.
    fn leave(&mut self, action: impl FnOnce(&mut Self)) {
        self.evaluate("window.isOld = true");
        action(self);
        eventually("the next page", || {
            (self.evaluate("!window.isOld && document.readyState == 'complete'") == true)
                .then_some(())
        });
    }

    pub fn open(&mut self, url: &str) {
        self.leave(|browser| drop(browser.call("Page.navigate", json!({ "url": url }))));
    }

    /// Clicks with the mouse on the first match of `selector` that shows `words`.
    #[track_caller]
    fn click(&mut self, selector: &str, words: &str) {
        let (selector, words) = (json!(selector), json!(words));
        let middle = self.evaluate(&format!(
            "{{ const element = [...document.querySelectorAll({selector})].find(element => element.textContent.includes({words}));
                element.scrollIntoView({{ block: 'center' }});
                const box = element.getClientRects()[0];
                [box.x + box.width / 2, box.y + box.height / 2] }}"
        ));
        assert!(
            middle.is_array(),
            "no {selector} with {words} in:\n{:?}",
            self.texts("body")
        );
        self.click_at(&middle);
    }

    /// Clicks at `[x, y]`.
    pub fn click_at(&mut self, point: &Value) {
        for kind in ["mousePressed", "mouseReleased"] {
            self.call("Input.dispatchMouseEvent", json!({ "type": kind, "x": point[0], "y": point[1], "button": "left", "clickCount": 1 }));
        }
    }

    /// Presses a key, such as `Enter` or `Ctrl+Shift+P`.
    pub fn key(&mut self, keys: &str) {
        let modifiers =
            2 * u8::from(keys.contains("Ctrl+")) + 8 * u8::from(keys.contains("Shift+"));
        let name = keys.rsplit('+').next().unwrap();
        let (code, number) = match name {
            "Backspace" => (name.to_owned(), 8),
            "Tab" => (name.to_owned(), 9),
            "Enter" => (name.to_owned(), 13),
            "Escape" => (name.to_owned(), 27),
            "End" => (name.to_owned(), 35),
            "ArrowRight" => (name.to_owned(), 39),
            "F1" => (name.to_owned(), 112),
            "." => ("Period".to_owned(), 190),
            letter => (format!("Key{letter}"), letter.as_bytes()[0]),
        };
        for kind in ["rawKeyDown", "keyUp"] {
            self.call("Input.dispatchKeyEvent", json!({ "type": kind, "key": name, "code": code, "windowsVirtualKeyCode": number, "modifiers": modifiers }));
        }
    }

    /// Enters `text` where the cursor is.
    pub fn insert(&mut self, text: &str) {
        self.call("Input.insertText", json!({ "text": text }));
    }

    /// What the window shows, as a PNG file.
    pub fn screenshot(&mut self) -> Vec<u8> {
        let picture = self.call("Page.captureScreenshot", json!({}));
        BASE64_STANDARD
            .decode(picture["data"].as_str().unwrap())
            .unwrap()
    }

    /// Clicks on a link or button.
    pub fn follow(&mut self, words: &str) {
        self.leave(|browser| browser.click("a, button", words));
    }

    /// Clicks on a link or button that changes the page, but does not leave it.
    pub fn press(&mut self, words: &str) {
        self.click("a, button", words);
    }

    pub fn fill(&mut self, field: &str, text: &str) {
        self.click(&format!("input[name={field}]"), "");
        self.insert(text);
    }

    pub fn choose(&mut self, menu: &str, value: &str) {
        let chosen = self.evaluate(&format!(
            "{{ const menu = document.forms[0].{menu}; menu.value = {}; menu.value }}",
            json!(value)
        ));
        assert_eq!(chosen, value);
    }

    /// What a reader sees of each match of `selector`, with single spaces.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let all = format!(
            r"[...document.querySelectorAll({})].map(element => element.innerText.replace(/\s+/g, ' ').trim())",
            json!(selector)
        );
        serde_json::from_value(self.evaluate(&all)).unwrap()
    }

    /// Whether the page can be read without scrolling sideways.
    pub fn fits(&mut self) -> bool {
        self.evaluate(
            "document.documentElement.scrollWidth <= document.documentElement.clientWidth",
        ) == true
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // It ends, with its helpers, when its pipe is closed.
        drop(self.process.stdin.take());
        while self.messages.recv_timeout(Duration::from_secs(20)).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
