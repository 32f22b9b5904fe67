//! The output of `corpus refs`.

use std::io::{self, Write};

use corpus_checks::editing::Reference;
use serde::Serialize;

use crate::json::write_versioned;
use crate::sheet::Sheet;
use crate::text::escape_controls;

#[derive(Serialize)]
struct Row<'a> {
    path: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
    value: &'a str,
    element: &'a str,
    attribute: &'a str,
    text: &'a str,
}

#[derive(Serialize)]
struct Results<'a> {
    results: Vec<Row<'a>>,
    unsearched: &'a [String],
}

/// One line for each, as `path:line:column: <persName key="homer"> the bard`.
pub fn write_text(references: &[Reference], out: &mut dyn Write) -> io::Result<()> {
    for it in references {
        let (start, value) = (it.range.start, &it.value);
        let markup = match (&*it.element, &*it.attribute) {
            ("", _) => format!("\"{value}\""),
            (element, "") => format!("<{element}> \"{value}\""),
            (element, attribute) => format!("<{element} {attribute}=\"{value}\">"),
        };
        let text = if it.text == *value { "" } else { &it.text };
        let line = format!(
            "{}:{}:{}: {markup} {text}",
            it.path, start.line, start.column
        );
        writeln!(out, "{}", escape_controls(line.trim_end()))?;
    }
    Ok(())
}

/// One object. `unsearched` are the files whose pointers could not be read.
pub fn write_json(
    references: &[Reference],
    unsearched: &[String],
    out: &mut dyn Write,
) -> io::Result<()> {
    let rows = references.iter().map(|it| Row {
        path: &it.path,
        line: it.range.start.line,
        column: it.range.start.column,
        end_line: it.range.end.line,
        end_column: it.range.end.column,
        value: &it.value,
        element: &it.element,
        attribute: &it.attribute,
        text: &it.text,
    });
    let results = rows.collect();
    write_versioned(
        &Results {
            results,
            unsearched,
        },
        out,
    )
}

/// A header, and one record for each.
pub fn write_csv(references: &[Reference], out: &mut dyn Write) -> io::Result<()> {
    let mut sheet = Sheet::new(out);
    sheet.record([
        "path",
        "line",
        "column",
        "value",
        "element",
        "attribute",
        "text",
    ])?;
    for it in references {
        let [line, column] = [it.range.start.line, it.range.start.column].map(|it| it.to_string());
        let cells = [
            &it.path,
            &line,
            &column,
            &it.value,
            &it.element,
            &it.attribute,
            &it.text,
        ];
        sheet.record(cells.map(String::as_str))?;
    }
    sheet.finish()
}
