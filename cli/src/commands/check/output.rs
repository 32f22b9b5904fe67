//! `--format` and `--by-cause`: how the findings are written.

use std::io::{self, ErrorKind, IsTerminal, Write};

use anyhow::bail;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use corpus_platform::paths;
use corpus_report::findings::{CheckReport, Format, Layout};
use corpus_repository::Corpus;

use crate::terminal;

#[derive(clap::Args)]
#[group(skip)]
pub struct Output {
    /// Give one line and a count for each cause, the most frequent first (text and json)
    #[arg(long)]
    by_cause: bool,
    /// How to write the findings
    #[arg(long, default_value = "text", value_parser = format_parser())]
    format: Format,
}

pub fn format_parser() -> impl TypedValueParser<Value = Format> {
    let value = |format: &Format| PossibleValue::new(format.name()).help(format.summary());
    PossibleValuesParser::new(Format::ALL.iter().map(value))
        .try_map(|name| Format::from_name(&name).ok_or("there is no such format"))
}

impl Default for Output {
    fn default() -> Self {
        Self {
            by_cause: false,
            format: Format::Lines,
        }
    }
}

impl Output {
    /// Whether the output is itself XML.
    pub fn is_xml(&self) -> bool {
        self.format == Format::Junit
    }

    /// Whether the oXygen editor reads the output.
    pub fn is_for_oxygen(&self) -> bool {
        self.format == Format::Oxygen
    }

    /// Refuses options that do not go together.
    pub fn validate(&self) -> anyhow::Result<()> {
        if self.by_cause && !self.format.can_list_causes() {
            bail!(
                "--by-cause does not work with --format {}, which gives each finding its own place; use text or json",
                self.format.name()
            );
        }
        Ok(())
    }

    pub fn write(&self, report: &CheckReport<'_>, corpus: &Corpus) -> io::Result<()> {
        let mut layout = layout(corpus);
        layout.by_cause = self.by_cause;
        write(report, self.format, layout)
    }
}

/// The usual layout for the findings of `corpus`.
pub fn layout(corpus: &Corpus) -> Layout {
    let mut layout = Layout::default();
    layout.root = paths::slashed(corpus.root());
    layout
}

/// Writes `report` to standard output.
pub fn write(report: &CheckReport<'_>, format: Format, mut layout: Layout) -> io::Result<()> {
    let format = if format == Format::Lines && io::stdout().is_terminal() {
        Format::Text
    } else {
        format
    };
    if let Some((width, _)) = terminal_size::terminal_size_of(io::stdout()) {
        layout.width = width.0.into();
    }
    let mut out: Box<dyn Write> = if format.has_colours() {
        Box::new(terminal::output())
    } else {
        Box::new(terminal::raw_output())
    };
    let written = report.write_with(format, &layout, &mut out);
    match written.and_then(|()| out.flush()) {
        // The verdict stands even if nobody reads it to the end.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}
