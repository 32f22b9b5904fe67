//! Findings as workflow commands, which GitHub Actions shows beside the lines.

use std::io::{self, Write};

use corpus_checks::Severity;

use super::{CheckReport, text};
use crate::text::{inert, shortened};

const LONGEST_MESSAGE: usize = 1000;

fn data(text: &str) -> String {
    inert(
        &text
            .replace('%', "%25")
            .replace('\r', "%0D")
            .replace('\n', "%0A"),
    )
    .into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

/// GitHub shows ten annotations of a kind, so old findings are left out.
pub(super) fn write(report: &CheckReport<'_>, out: &mut dyn Write) -> io::Result<()> {
    for finding in report.current() {
        let command = if finding.severity == Severity::Info {
            "notice"
        } else {
            finding.severity.name()
        };
        let place = &finding.place;
        writeln!(
            out,
            "::{command} file={},line={},col={},title={}::{}",
            property(&report.repository_path(&place.path)),
            place.line,
            place.column,
            property(&finding.code),
            data(&shortened(&finding.message, LONGEST_MESSAGE)),
        )?;
    }
    text::write_summary(report, out)
}
