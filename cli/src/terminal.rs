//! Output streams, remarks and the progress bar.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anstream::{AutoStream, ColorChoice, StripStream};
use corpus_checks::Severity;
use corpus_report::text::{escape_controls, severity_style};
use indicatif::{ProgressBar, ProgressStyle};

/// Work that ends sooner needs no bar.
const QUIET_TIME: Duration = Duration::from_millis(400);

/// Standard output. Colours are stripped unless it is a terminal and `NO_COLOR` is unset. Flush it.
pub fn output() -> impl Write {
    let stream: Box<dyn Write> = if AutoStream::choice(&io::stdout()) == ColorChoice::Never {
        // The text comes out of the stripping in small pieces, and each line would be a system call.
        Box::new(StripStream::new(Box::new(raw_output()) as Box<dyn Write>))
    } else {
        Box::new(anstream::stdout().lock())
    };
    BufWriter::new(stream)
}

/// Standard output for data, which is written as it is. Flush it.
pub fn raw_output() -> impl Write {
    BufWriter::new(io::stdout().lock())
}

/// The `--format` of a command that has two.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum TextOrJson {
    /// For people
    #[default]
    Text,
    /// For scripts
    Json,
}

impl TextOrJson {
    /// The standard output that suits it. Flush it.
    pub fn output(self) -> Box<dyn Write> {
        match self {
            Self::Text => Box::new(output()),
            Self::Json => Box::new(raw_output()),
        }
    }
}

fn remark(severity: Severity, label: &str, message: &str) {
    let style = severity_style(severity);
    let lines: Vec<_> = message.lines().map(escape_controls).collect();
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(
        anstream::stderr(),
        "{style}{label}{style:#}: {}",
        lines.join("\n")
    );
}

pub fn error(message: &str) {
    remark(Severity::Error, "error", message);
}

pub fn warning(message: &str) {
    remark(Severity::Warning, "warning", message);
}

pub fn note(message: &str) {
    remark(Severity::Info, "note", message);
}

/// Runs `work` with a function that takes its progress, and shows a bar on a terminal if it takes long.
pub fn with_progress<T>(work: impl FnOnce(corpus_checks::Progress<'_>) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(&|_, _| ());
    }
    let (start, bar) = (Instant::now(), OnceLock::new());
    let outcome = work(&|done, total| {
        if start.elapsed() > QUIET_TIME {
            let style = || {
                ProgressStyle::with_template("Checking {bar:30} {pos}/{len}")
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
            };
            bar.get_or_init(|| ProgressBar::new(total as u64).with_style(style()))
                .set_position(done as u64);
        }
    });
    bar.get()
        .into_iter()
        .for_each(ProgressBar::finish_and_clear);
    outcome
}
