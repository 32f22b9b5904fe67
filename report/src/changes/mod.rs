//! What changed in the text and the markup of documents, as text, HTML and JSON.

mod view;
mod visible;
mod wording;

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
pub use corpus_analysis::changes::{Changes, Comparer};
pub use corpus_analysis::timeline::Sought;
use corpus_checks::diff::PieceKind;
use serde_json::json;

pub(crate) use self::view::View;
use crate::json::write_versioned;
use crate::templates::render;
use crate::text::{FAINT, STRONG, escape_controls};

/// Colour alone would not do for everyone.
const REMOVED: Style = AnsiColor::Red.on_default().strikethrough();
const ADDED: Style = AnsiColor::Green.on_default().underline();

/// What changes are counted from.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Since<'a> {
    /// The commit with this name, or else the last one.
    Commit(Option<&'a str>),
    /// Each document's latest approval.
    Approval,
    /// Each document's latest approval or send-back.
    Review,
}

/// Changes, and what they are counted from.
#[non_exhaustive]
pub struct ChangeReport<'a> {
    changes: &'a Changes,
    since: Since<'a>,
}

impl<'a> ChangeReport<'a> {
    /// A report of `changes`.
    pub fn new(changes: &'a Changes, since: Since<'a>) -> Self {
        Self { changes, since }
    }

    fn views(&self) -> impl Iterator<Item = View> {
        self.changes.documents.iter().map(|it| View::of(it, None))
    }

    /// Without colours, words are marked as `[-old-]{+new+}`.
    pub fn write_text(&self, has_colours: bool, out: &mut dyn Write) -> io::Result<()> {
        for view in self.views() {
            write_document(&view, has_colours, out)?;
        }
        let summary = wording::summary(self.changes, self.since);
        summary
            .iter()
            .try_for_each(|it| writeln!(out, "{}", escape_controls(it)))
    }

    /// One page that needs no other file.
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        let content = json!({
            "since": wording::beginning(self.since),
            "summary": wording::summary(self.changes, self.since),
            "documents": Vec::from_iter(self.views()),
        });
        out.write_all(render("changes.html", &content).as_bytes())
    }

    /// For scripts.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_versioned(self.changes, out)
    }
}

fn write_document(view: &View, has_colours: bool, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{STRONG}{}{STRONG:#}", escape_controls(&view.path))?;
    let reason = view
        .reason
        .iter()
        .map(|text| format!("The reason was: {text}"));
    let since = view.since.iter().map(|sentence| format!("{sentence}."));
    for sentence in since.chain(reason).chain(view.remarks.clone()) {
        writeln!(out, "  {}", escape_controls(&sentence))?;
    }
    if !view.text.is_empty() {
        writeln!(out, "  Text")?;
    }
    for row in &view.text {
        let place = format!("{}, <{}>:", row.place, row.element);
        write!(out, "    {FAINT}{}{FAINT:#}", escape_controls(&place))?;
        for line in &row.lines {
            write!(
                out,
                "{}",
                if row.lines.len() > 1 { "\n      " } else { " " }
            )?;
            for (kind, text) in line {
                let text = escape_controls(text);
                match (kind, has_colours) {
                    (PieceKind::Removed, true) => write!(out, "{REMOVED}{text}{REMOVED:#}")?,
                    (PieceKind::Added, true) => write!(out, "{ADDED}{text}{ADDED:#}")?,
                    (PieceKind::Removed, false) => write!(out, "[-{text}-]")?,
                    (PieceKind::Added, false) => write!(out, "{{+{text}+}}")?,
                    _ => write!(out, "{text}")?,
                }
            }
        }
        writeln!(out)?;
    }
    for (heading, rows) in [("Markup", &view.markup), ("Entries", &view.history)] {
        if !rows.is_empty() {
            writeln!(out, "  {heading}")?;
        }
        for row in rows {
            let [place, message] = [&row.place, &row.message].map(|it| escape_controls(it));
            writeln!(out, "    {FAINT}{place}:{FAINT:#} {message}")?;
        }
    }
    writeln!(out)
}
