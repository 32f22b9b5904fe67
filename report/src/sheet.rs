//! CSV in which a spreadsheet finds only text.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::text::escape_controls;

/// What makes a spreadsheet read a cell as a formula, with the full-width forms that some accept too.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Writes one record on each line.
pub struct Sheet<W: Write>(csv::Writer<W>);

impl<W: Write> Sheet<W> {
    pub fn new(out: W) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    pub fn record<'a>(&mut self, cells: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
        let cells: Vec<_> = cells.into_iter().map(harmless).collect();
        self.0
            .write_record(cells.iter().map(|cell| cell.as_bytes()))
            .map_err(|error| match error.into_kind() {
                // The kind must survive, so that a closed pipe is known for what it is.
                csv::ErrorKind::Io(cause) => cause,
                other => io::Error::other(format!("{other:?}")),
            })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn harmless(cell: &str) -> Cow<'_, str> {
    let cell = escape_controls(cell);
    if cell.trim_start().starts_with(FORMULA_SIGNS) {
        Cow::Owned(format!("'{cell}"))
    } else {
        cell
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_and_line_breaks_stay_text() {
        let cells = ["=1+1", " @SUM(A1)", "\t=1", "-2", "a\r\n=b", "a=b"];
        assert_eq!(
            cells.map(harmless),
            ["'=1+1", "' @SUM(A1)", "\\t=1", "'-2", "a\\r\\n=b", "a=b"]
        );
    }
}
