//! One line and a count for each cause, for a terminal.

use std::io::{self, Write};

use corpus_analysis::cause_counts::{count_causes, shorten};
use corpus_finding::Fault;

use super::{CheckReport, wording};
use crate::text::{FAINT, STRONG, counted, escape_controls, severity_style};

/// Shorter than in a list of findings, so that the causes can be seen together.
const LONGEST_MESSAGE: usize = 160;

pub(super) fn write(
    report: &CheckReport<'_>,
    faults: &[Fault<'_>],
    out: &mut dyn Write,
) -> io::Result<()> {
    let lines = shorten(count_causes(faults, report.evaluation));
    let digits = lines.first().map_or(0, |line| line.count.to_string().len());
    for line in &lines {
        let example = line.example;
        let style = severity_style(example.severity);
        let several = match (line.causes, line.rule) {
            (1, _) => String::new(),
            (causes, Some(rule)) => format!("{causes} causes under the rule {rule}, such as: "),
            (causes, None) => format!("{causes} causes, such as: "),
        };
        let message = wording::message(example, &[], LONGEST_MESSAGE);
        writeln!(
            out,
            "{STRONG}{:>digits$}{STRONG:#} {style}{}{style:#}: {}{} {FAINT}({}, {}at {}){FAINT:#}",
            line.count,
            wording::label(example),
            escape_controls(&several),
            escape_controls(&message),
            counted(line.documents(), "document"),
            if line.count > 1 { "for example " } else { "" },
            wording::place(&example.place),
        )?;
    }
    if lines.iter().any(|line| line.causes > 1) {
        writeln!(
            out,
            "Rare causes share a line. Add --code CODE to see more of them, or --format json to get all."
        )?;
    }
    Ok(())
}
