//! The results of `corpus query`, written while they arrive.

use std::collections::HashMap;
use std::io::{self, Write};

use corpus_checks::query::Searched;
use serde::Serialize;

use crate::json::VERSION;
use crate::sheet::Sheet;
use crate::text::escape_controls;

/// How results are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `path:line:column: value`.
    Text,
    /// One object with a list of `results`.
    Json,
    /// A table with a heading.
    Csv,
}

#[derive(Serialize)]
struct Located<'a> {
    path: &'a str,
    line: u32,
    column: u32,
    value: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    document: Option<&'a str>,
}

#[derive(Serialize)]
struct Counted<'a> {
    value: &'a str,
    count: usize,
}

/// Writes each result, or counts the values. Nothing is written before the first result or the end.
pub struct Results<W> {
    out: W,
    format: Format,
    counts: Option<HashMap<String, usize>>,
    has_begun: bool,
    has_rows: bool,
}

impl<W: Write> Results<W> {
    /// With `counts_values`, it writes each distinct value and its frequency at the end.
    pub fn new(out: W, format: Format, counts_values: bool) -> Self {
        Self {
            out,
            format,
            counts: counts_values.then(HashMap::new),
            has_begun: false,
            has_rows: false,
        }
    }

    /// Takes the results of one document.
    pub fn add(&mut self, searched: Searched) -> io::Result<()> {
        if let Some(counts) = &mut self.counts {
            for found in searched.matches {
                *counts.entry(found.value).or_default() += 1;
            }
            return Ok(());
        }
        if searched.matches.is_empty() {
            return Ok(());
        }
        self.begin()?;
        let mut rows = searched.matches.iter().map(|found| Located {
            path: &found.place.path,
            line: found.place.line,
            column: found.place.column,
            value: &found.value,
            document: (found.place.path != searched.path).then_some(&searched.path),
        });
        match self.format {
            Format::Text => rows.try_for_each(|row| {
                let (path, value) = (escape_controls(row.path), escape_controls(row.value));
                writeln!(self.out, "{path}:{}:{}: {value}", row.line, row.column)
            })?,
            Format::Json => rows.try_for_each(|row| self.write_json(&row))?,
            Format::Csv => {
                let mut sheet = Sheet::new(&mut self.out);
                for row in rows {
                    let (line, column) = (row.line.to_string(), row.column.to_string());
                    sheet.record([row.path, &line, &column, row.value])?;
                }
                sheet.finish()?;
            }
        }
        self.out.flush()
    }

    /// Writes the counts, the most frequent first, and ends the output.
    pub fn finish(mut self) -> io::Result<()> {
        self.begin()?;
        let counts = self.counts.take().unwrap_or_default();
        let each = counts
            .iter()
            .map(|(value, &count)| Counted { value, count });
        let mut rows = Vec::from_iter(each);
        rows.sort_unstable_by_key(|row| (std::cmp::Reverse(row.count), row.value));
        match self.format {
            Format::Text => {
                let width = rows.first().map_or(0, |row| row.count.to_string().len());
                for Counted { value, count } in rows {
                    writeln!(self.out, "{count:width$}  {}", escape_controls(value))?;
                }
            }
            Format::Json => {
                rows.iter().try_for_each(|row| self.write_json(row))?;
                let indent = if self.has_rows { "\n  " } else { "" };
                writeln!(self.out, "{indent}]\n}}")?;
            }
            Format::Csv => {
                let mut sheet = Sheet::new(&mut self.out);
                for row in rows {
                    sheet.record([row.value, &row.count.to_string()])?;
                }
                sheet.finish()?;
            }
        }
        self.out.flush()
    }

    fn begin(&mut self) -> io::Result<()> {
        if std::mem::replace(&mut self.has_begun, true) {
            return Ok(());
        }
        match self.format {
            Format::Text => Ok(()),
            Format::Json => write!(self.out, "{{\n  \"version\": {VERSION},\n  \"results\": ["),
            Format::Csv if self.counts.is_some() => writeln!(self.out, "value,count"),
            Format::Csv => writeln!(self.out, "path,line,column,value"),
        }
    }

    fn write_json(&mut self, row: &impl Serialize) -> io::Result<()> {
        let comma = if self.has_rows { "," } else { "" };
        self.has_rows = true;
        write!(self.out, "{comma}\n    ")?;
        Ok(serde_json::to_writer(&mut self.out, row)?)
    }
}
