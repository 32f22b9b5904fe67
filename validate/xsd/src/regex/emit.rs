//! Writes a parsed expression in the syntax of the `regex` and `fancy-regex` crates.

use regex_syntax::hir::ClassUnicode;

use super::parse::{Expression, Parsed};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    /// Right only for ASCII input.
    Ascii,
    Unicode,
    Backtracking,
}

pub(super) fn emit(parsed: &Parsed, target: Target) -> String {
    let mut emitter = Emitter {
        parsed,
        target,
        text: String::new(),
    };
    if parsed.flags.xpath {
        emitter.expression(&parsed.expression);
    } else {
        emitter.wrapped(r"\A(?:", &parsed.expression, r")\z");
    }
    emitter.text
}

struct Emitter<'a> {
    parsed: &'a Parsed,
    target: Target,
    text: String,
}

impl Emitter<'_> {
    fn wrapped(&mut self, before: &str, expression: &Expression, after: &str) {
        self.text.push_str(before);
        self.expression(expression);
        self.text.push_str(after);
    }

    fn expression(&mut self, expression: &Expression) {
        let flags = self.parsed.flags;
        match expression {
            Expression::Class(class) => self.class(class),
            Expression::Sequence(items) => items.iter().for_each(|item| self.expression(item)),
            Expression::Alternatives(branches) => {
                for (index, branch) in branches.iter().enumerate() {
                    self.wrapped(if index == 0 { "" } else { "|" }, branch, "");
                }
            }
            Expression::Group { item, captures } => {
                self.wrapped(if *captures { "(" } else { "(?:" }, item, ")");
            }
            Expression::Repeat {
                item,
                least,
                most,
                lazy,
            } => {
                let most = most.map(|most| most.to_string()).unwrap_or_default();
                let lazy = if *lazy { "?" } else { "" };
                self.wrapped("", item, &format!("{{{least},{most}}}{lazy}"));
            }
            Expression::Start => self.text.push_str(match (flags.multi_line, self.target) {
                (false, _) => r"\A",
                (true, Target::Backtracking) => r"(?:\A|(?m:^)(?!\z))",
                (true, _) => "(?m:^)",
            }),
            Expression::End => self
                .text
                .push_str(if flags.multi_line { "(?m:$)" } else { r"\z" }),
            // A reference to a group that took no part matches the empty string.
            Expression::BackReference(group) => {
                let case = if flags.ignore_case { "i" } else { "" };
                self.text
                    .push_str(&format!(r"(?({group})(?{case}:\{group})|)"));
            }
        }
    }

    fn class(&mut self, class: &ClassUnicode) {
        let ceiling = if self.target == Target::Ascii {
            '\x7F'
        } else {
            char::MAX
        };
        let ranges = class.ranges();
        match &ranges[..ranges.partition_point(|range| range.start() <= ceiling)] {
            [] => self.text.push_str(r"[^\x00-\x{10FFFF}]"),
            [only] if only.start() == only.end() => self.character(only.start()),
            ranges => {
                self.text.push('[');
                for range in ranges {
                    self.character(range.start());
                    self.text.push('-');
                    self.character(range.end().min(ceiling));
                }
                self.text.push(']');
            }
        }
    }

    fn character(&mut self, character: char) {
        if character.is_ascii_alphanumeric() || !character.is_ascii() {
            self.text.push(character);
        } else {
            self.text
                .push_str(&format!(r"\x{:02X}", u32::from(character)));
        }
    }
}
