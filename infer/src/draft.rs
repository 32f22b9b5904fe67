//! The text of a `corpus.toml` and its evidence, as they are written.

use crate::{InferError, Project, Proposal};

const WIDTH: usize = 100;

#[derive(Default)]
pub struct Draft(Proposal);

/// `text` as a TOML string on one line. Regular expressions stay readable in 'single quotes'.
pub fn quoted(text: &str) -> String {
    if text.contains(['\\', '"'])
        && !text.contains(|character: char| character == '\'' || character.is_control())
    {
        return format!("'{text}'");
    }
    let escaped = text.chars().map(|character| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if character.is_control() => format!("\\u{:04X}", u32::from(character)),
        _ => character.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// `key = […]`, over several lines if it is long.
pub fn list_setting<T: AsRef<str>>(key: &str, values: &[T]) -> String {
    let values: Vec<String> = values.iter().map(|value| quoted(value.as_ref())).collect();
    let line = format!("{key} = [{}]", values.join(", "));
    if line.chars().count() <= WIDTH || values.len() == 1 {
        return line;
    }
    format!("{key} = [\n    {},\n]", values.join(",\n    "))
}

impl Draft {
    /// Begins a group of evidence.
    pub fn heading(&mut self, heading: impl Into<String>) {
        self.0.evidence.push((heading.into(), Vec::new()));
    }

    pub fn evidence(&mut self, sentence: impl Into<String>) {
        if let Some((_, sentences)) = self.0.evidence.last_mut() {
            sentences.push(sentence.into());
        }
    }

    /// Evidence that also stays in the file, as the comment on what follows.
    pub fn reason(&mut self, sentence: &str) {
        self.comment(sentence);
        self.evidence(sentence);
    }

    pub fn advise(&mut self, sentence: impl Into<String>) {
        let sentence = sentence.into();
        if !self.0.advice.contains(&sentence) {
            self.0.advice.push(sentence);
        }
    }

    pub fn comment(&mut self, sentence: &str) {
        let mut line = "#".to_owned();
        // Names from documents may hold line breaks, which would end the comment.
        for word in sentence.split(|character: char| character == ' ' || character.is_control()) {
            if line.len() > 1 && line.chars().count() + word.chars().count() >= WIDTH {
                self.line(&std::mem::replace(&mut line, "#".to_owned()));
            }
            line = format!("{line} {word}");
        }
        self.line(&line);
    }

    pub fn line(&mut self, line: &str) {
        self.0.text.push_str(line);
        self.0.text.push('\n');
    }

    pub fn lines(&mut self, lines: &[String]) {
        lines.iter().for_each(|line| self.line(line));
    }

    pub fn table(&mut self, header: &str) {
        self.line("");
        self.line(header);
    }

    pub fn text(&mut self, key: &str, value: &str) {
        self.line(&format!("{key} = {}", quoted(value)));
    }

    /// Writes nothing for an empty list.
    pub fn list<T: AsRef<str>>(&mut self, key: &str, values: &[T]) {
        if !values.is_empty() {
            self.line(&list_setting(key, values));
        }
    }

    /// Puts what `write` writes in place of the first line that begins with `start`.
    pub fn replace_line(&mut self, start: &str, write: impl FnOnce(&mut Self)) {
        let Some(before) = self.0.text.find(&format!("\n{start}")) else {
            return;
        };
        let rest = self.0.text.split_off(before + 1);
        write(self);
        self.0
            .text
            .push_str(rest.split_once('\n').map_or("", |(_, after)| after));
    }

    /// Removes the paragraph that holds `words`.
    pub fn remove_paragraph(&mut self, words: &str) {
        let kept: Vec<&str> = self
            .0
            .text
            .split("\n\n")
            .filter(|paragraph| !paragraph.contains(words))
            .collect();
        self.0.text = kept.join("\n\n");
    }

    /// The proposal, once it is shown to load.
    pub fn finish(mut self, project: &Project) -> Result<Proposal, InferError> {
        project.checker(&self.0.text)?;
        self.0
            .evidence
            .retain(|(_, sentences)| !sentences.is_empty());
        Ok(self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_survives_as_a_value_and_stays_within_a_comment() {
        for text in [
            "plain",
            r"\d+",
            "it's \"x\" \\",
            "a\nb = 1\u{7f}\u{1b}",
            "Þ",
        ] {
            let mut draft = Draft::default();
            draft.comment(text);
            draft.text("key", text);
            let table: toml::Table = draft.0.text.parse().unwrap();
            assert_eq!((table.len(), table["key"].as_str()), (1, Some(text)));
        }
    }
}
