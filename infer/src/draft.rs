//! The text of a `corpus.toml` and its evidence, as they are written.

use crate::Proposal;

const WIDTH: usize = 100;

#[derive(Default)]
pub struct Draft {
    proposal: Proposal,
    /// Whether each rule has one line, and the reasons are only printed.
    is_compact: bool,
}

/// A rule of a collection.
pub struct RuleText {
    pub reason: String,
    /// Each as `key = value`.
    pub settings: Vec<String>,
    /// If not, it is written as a comment.
    pub is_in_force: bool,
}

pub fn text_setting(key: &str, value: &str) -> String {
    format!("{key} = {}", quoted(value))
}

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
    let mut lines: Vec<String> = Vec::new();
    for value in values {
        match lines.last_mut() {
            Some(line) if line.len() + value.len() + 2 < WIDTH => *line += &format!(" {value},"),
            _ => lines.push(format!("    {value},")),
        }
    }
    format!("{key} = [\n{}\n]", lines.join("\n"))
}

impl Draft {
    pub fn compact() -> Self {
        Self {
            is_compact: true,
            ..Self::default()
        }
    }

    /// The lists of rules of one collection, such as `identity`. They must be its last settings.
    pub fn rules(&mut self, key: &str, rules: &[RuleText]) {
        if self.is_compact && !rules.is_empty() {
            return self.inline_rules(key, rules);
        }
        for rule in rules {
            let start = if rule.is_in_force { "" } else { "# " };
            self.table(&format!("{start}[[collection.{key}]]"));
            self.reason(&rule.reason);
            for line in rule.settings.iter().flat_map(|setting| setting.lines()) {
                self.line(&format!("{start}{line}"));
            }
        }
    }

    fn inline_rules(&mut self, key: &str, rules: &[RuleText]) {
        let table = |rule: &RuleText| {
            let settings = rule
                .settings
                .join(", ")
                .replace("\n    ", " ")
                .replace(",\n", " ");
            format!("{{ {settings} }}")
        };
        rules.iter().for_each(|rule| self.evidence(&rule.reason));
        if let [
            rule @ RuleText {
                is_in_force: true, ..
            },
        ] = rules
        {
            return self.line(&format!("{key} = [{}]", table(rule)));
        }
        self.line(&format!("{key} = ["));
        for rule in rules {
            if rule.is_in_force {
                self.line(&format!("    {},", table(rule)));
            } else {
                let reason = rule.reason.replace(char::is_control, " ");
                self.line(&format!("    # {},  # {reason}", table(rule)));
            }
        }
        self.line("]");
    }

    pub fn into_proposal(mut self) -> Proposal {
        let evidence = &mut self.proposal.evidence;
        evidence.retain(|(_, sentences)| !sentences.is_empty());
        self.proposal
    }

    pub fn as_text(&self) -> &str {
        &self.proposal.text
    }

    /// Begins a group of evidence.
    pub fn heading(&mut self, heading: impl Into<String>) {
        self.proposal.evidence.push((heading.into(), Vec::new()));
    }

    pub fn evidence(&mut self, sentence: impl Into<String>) {
        if let Some((_, sentences)) = self.proposal.evidence.last_mut() {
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
        if !self.proposal.advice.contains(&sentence) {
            self.proposal.advice.push(sentence);
        }
    }

    pub fn comment(&mut self, sentence: &str) {
        if !self.is_compact {
            self.lasting_comment(sentence);
        }
    }

    /// A comment that even a compact file has.
    pub fn lasting_comment(&mut self, sentence: &str) {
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
        self.proposal.text.push_str(line);
        self.proposal.text.push('\n');
    }

    pub fn lines(&mut self, lines: &[String]) {
        lines.iter().for_each(|line| self.line(line));
    }

    pub fn table(&mut self, header: &str) {
        self.line("");
        self.line(header);
    }

    pub fn text(&mut self, key: &str, value: &str) {
        self.line(&text_setting(key, value));
    }

    /// Writes nothing for an empty list.
    pub fn list<T: AsRef<str>>(&mut self, key: &str, values: &[T]) {
        if !values.is_empty() {
            self.line(&list_setting(key, values));
        }
    }

    /// Puts what `write` writes in place of the first line that begins with `start`.
    pub fn replace_line(&mut self, start: &str, write: impl FnOnce(&mut Self)) {
        let Some(before) = self.proposal.text.find(&format!("\n{start}")) else {
            return;
        };
        let rest = self.proposal.text.split_off(before + 1);
        write(self);
        self.proposal
            .text
            .push_str(rest.split_once('\n').map_or("", |(_, after)| after));
    }

    /// Removes the paragraph that holds `words`.
    pub fn remove_paragraph(&mut self, words: &str) {
        let kept: Vec<&str> = self
            .proposal
            .text
            .split("\n\n")
            .filter(|paragraph| !paragraph.contains(words))
            .collect();
        self.proposal.text = kept.join("\n\n");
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
            let table: toml::Table = draft.proposal.text.parse().unwrap();
            assert_eq!((table.len(), table["key"].as_str()), (1, Some(text)));
        }
    }
}
