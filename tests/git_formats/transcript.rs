//! The output of a scenario, without what differs from run to run.

use crate::support::{Folder, Run};

#[derive(Default)]
pub struct Transcript {
    runs: Vec<String>,
    /// The id and the subject of each commit that was seen in any folder.
    commits: String,
}

impl Transcript {
    /// Runs `corpus` with the words of `arguments`, and records its output.
    pub fn corpus(&mut self, folder: &Folder, arguments: &str) -> Run {
        let run = folder.corpus(&Vec::from_iter(arguments.split(' ')));
        self.record(folder, arguments, run)
    }

    /// Runs git, and records what its hooks say.
    pub fn git(&mut self, folder: &Folder, arguments: &str) -> Run {
        let run = Run::of(folder.command("git").args(arguments.split(' ')));
        self.record(folder, arguments, run)
    }

    fn record(&mut self, folder: &Folder, arguments: &str, run: Run) -> Run {
        let world = folder.path.parent().unwrap().to_str().unwrap();
        let text = format!("$ {arguments}\n{}exit {}\n", run.text(), run.code);
        self.commits += &folder.git(&["log", "--all", "--reflog", "--format=%H %s"]);
        self.commits.push('\n');
        self.runs
            .push(comparable(&text.replace(world, ""), &self.commits));
        run
    }

    pub fn must_equal(&self, expected: &Self) {
        assert_eq!(self.runs.len(), expected.runs.len());
        for (given, expected) in self.runs.iter().zip(&expected.runs) {
            assert!(given == expected, "expected:\n{expected}\nfound:\n{given}");
        }
    }
}

/// Replaces the id of each of `commits` with its subject, and leaves out dates and times.
fn comparable(text: &str, commits: &str) -> String {
    let subject = |word: &str| {
        let line = commits.lines().find(|line| line.starts_with(word))?;
        let (id, subject) = line.split_once(' ')?;
        // An id that is cut to 40 digits must not pass for a whole one.
        let form = if id == word { "whole" } else { "short" };
        Some(format!("<{form} id of {subject}>"))
    };
    let is_time = |word: &str| {
        word.starts_with(|letter: char| letter.is_ascii_digit()) && word.contains([':', '-'])
    };
    let is_end = |letter: char| !letter.is_ascii_alphanumeric() && !":-".contains(letter);
    let mut result = String::new();
    let mut follows_time = false;
    for piece in text.split_inclusive(is_end) {
        let word = piece.trim_end_matches(is_end);
        let (bare, end) = piece.split_at(word.trim_end_matches(':').len());
        let is_fraction = follows_time && bare.ends_with('Z');
        follows_time = is_time(bare);
        if is_fraction {
            result.pop();
        } else if follows_time {
            result.push_str("<time>");
        } else if let Some(subject) = subject(bare).filter(|_| bare.len() >= 7) {
            result.push_str(&subject);
        } else {
            result.push_str(bare);
        }
        result.push_str(end);
    }
    result
}
