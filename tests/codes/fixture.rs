//! Builds a repository from a fixture.
//!
//! A fixture is one text file, so that its broken XML, its `corpus.toml` and its odd file names
//! mean nothing to git or to `corpus` in this repository. It is a list of steps. Each begins with a
//! line `--- STEP`, and some have text below it, in which `\u{…}` stands for a character.
//!
//! | Step | Effect |
//! |---|---|
//! | `file PATH`, `latin1 PATH` | Writes the text, in UTF-8 or in ISO-8859-1. |
//! | `move PATH NEW` | Renames a file. |
//! | `link PATH TARGET`, `submodule PATH` | Makes a symbolic link or a submodule. |
//! | `server` | Makes the text the `server.toml` of the clone and of its server. |
//! | `accept` | Commits. What follows is judged as a change to this. |
//! | `push` | Pushes what follows `accept` through the gate, instead of checking it. |
//! | `push REF` | Pushes the last commit to REF. |
//! | `fail PATH`, `panic PATH`, `catalog PATH` | Checks through the library, with this [`Trouble`]. |
//!
//! The steps in a family's `_common.txt` come before those of each of its fixtures.

use std::fs;
use std::path::PathBuf;

use corpus_finding::Code;

use super::library::{self, Trouble};
use crate::support::{Folder, Run};

pub fn fixtures_folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../tests/codes")
}

pub struct Fixture {
    pub clone: Folder,
    server_settings: String,
    has_history: bool,
    /// What the gate said, if the fixture pushes.
    pub push: Option<Run>,
    trouble: Option<Trouble>,
}

impl Fixture {
    pub fn build(code: Code) -> Self {
        let read = |name: String| fs::read_to_string(fixtures_folder().join(name));
        let common = read(format!("{}/_common.txt", code.family())).unwrap_or_default();
        let own = read(format!("{code}.txt"))
            .unwrap_or_else(|error| panic!("write a fixture in tests/codes/{code}.txt: {error}"));
        let mut fixture = Self {
            clone: Folder::repository(),
            server_settings: String::new(),
            has_history: false,
            push: None,
            trouble: None,
        };
        let script = format!("\n{common}{own}").replace("\r\n", "\n");
        for step in script.trim_end().split("\n--- ").skip(1) {
            let mut lines = step.lines();
            let words: Vec<&str> = lines.next().unwrap().split(' ').collect();
            let text: String = lines.map(|line| unescaped(line) + "\n").collect();
            fixture.take_step(&words, text);
        }
        fixture
    }

    fn take_step(&mut self, words: &[&str], text: String) {
        let clone = &self.clone;
        match *words {
            ["file", path] => {
                clone.write(path, text);
            }
            ["latin1", path] => {
                let bytes = text.chars().map(|letter| u8::try_from(letter).unwrap());
                clone.write(path, Vec::from_iter(bytes));
            }
            ["move", path, new] => drop(clone.git(&["mv", path, new])),
            ["link", path, target] => {
                std::os::unix::fs::symlink(target, clone.path.join(path)).unwrap();
            }
            ["submodule", path] => {
                fs::create_dir(clone.path.join(path)).unwrap();
                let entry = format!("160000,{},{path}", "1".repeat(40));
                clone.git(&["update-index", "--add", "--cacheinfo", &entry]);
            }
            ["server"] => {
                clone.write(".git/corpus/server.toml", &text);
                self.server_settings = text;
            }
            ["accept"] => {
                clone.commit("Accept");
                self.has_history = true;
            }
            ["push", ref name @ ..] => {
                let server = clone.gated_origin();
                server.write("corpus/server.toml", &self.server_settings);
                self.push = Some(match name {
                    [name] => clone.push_as("editor", &[&format!("HEAD:{name}")]),
                    _ => clone.commit_and_push(),
                });
            }
            ["fail", path] => self.trouble = Some(Trouble::Fails(path.to_owned())),
            ["panic", path] => self.trouble = Some(Trouble::Panics(path.to_owned())),
            ["catalog", path] => self.trouble = Some(Trouble::Catalog(path.to_owned())),
            _ => panic!("unknown step {words:?}"),
        }
    }

    /// What a check prints in this format.
    pub fn check(&self, format: &str) -> String {
        if let Some(trouble) = &self.trouble {
            return library::check(&self.clone, trouble, format);
        }
        let mut arguments = vec!["check", "--no-cache", "--format", format];
        if self.has_history {
            arguments.extend(["--since", "HEAD"]);
        }
        self.clone.corpus(&arguments).text()
    }
}

fn unescaped(line: &str) -> String {
    let mut parts = line.split("\\u{");
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let (digits, rest) = part.split_once('}').unwrap();
        text.push(char::from_u32(u32::from_str_radix(digits, 16).unwrap()).unwrap());
        text.push_str(rest);
    }
    text
}
