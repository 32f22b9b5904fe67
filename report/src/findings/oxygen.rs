//! Findings as the linked messages that the oXygen editor reads from a custom validation engine.

use std::io::{self, Write};

use corpus_finding::{Finding, Point, TextRange};
use percent_encoding::{AsciiSet, utf8_percent_encode};

use super::sarif::ESCAPED_IN_PATHS;
use super::wording::{self, LONGEST_MESSAGE};
use super::{CheckReport, Layout, RecentSources, SourceLines};
use crate::text::escape_controls;

/// The colon of a drive must stay.
const ESCAPED: &AsciiSet = &ESCAPED_IN_PATHS.remove(b':');

const UNCHECKED: &str = "this document could not be checked in full; \
    `corpus explain` with its path shows which schemas and rules apply";

/// Nothing else is written, because oXygen would list a summary as one more problem.
pub(super) fn write(
    report: &CheckReport<'_>,
    layout: &Layout,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut sources = RecentSources::new(report.snapshot);
    for fault in report.faults() {
        let finding = fault.finding;
        let (path, range, opening) = site(report, finding);
        let source = sources.get(&path);
        let range = TextRange::new(in_utf16(source, range.start), in_utf16(source, range.end));
        let message = wording::message(finding, &fault.included_by, LONGEST_MESSAGE);
        let description = format!("{opening}{message} [{}]", finding.code_name());
        let kind = if finding.is_error() { 'E' } else { 'W' };
        let url = file_url(&layout.root, &path);
        write_message(kind, &url, range, &description, out)?;
    }
    // Output with no error reads as a pass, also where the settings hide why a check did not run.
    if report.failures().next().is_none() {
        let start = TextRange::of_length(Point::new(1, 1), 1);
        for document in report.evaluation.documents() {
            if document.is_unchecked() {
                let url = file_url(&layout.root, &document.path);
                write_message('W', &url, start, UNCHECKED, out)?;
            }
        }
    }
    Ok(())
}

/// The path and range to show, and what to say first. A remote schema is no file to open.
fn site(report: &CheckReport<'_>, finding: &Finding) -> (String, TextRange, String) {
    let place = &finding.place;
    if !place.path.contains("://") {
        return (place.path.clone(), finding.range(), String::new());
    }
    let site = report.site_in_repository(finding);
    let depth = report.prefix.split('/').filter(|name| !name.is_empty());
    let to_top = "../".repeat(depth.count());
    (format!("{to_top}{}", site.path), site.range, site.opening)
}

/// oXygen is a Java program, in which a character such as a Gothic letter takes two columns.
fn in_utf16(source: &SourceLines, point: Point) -> Point {
    let wide = source.wide_before(point).unwrap_or(0) as u32;
    Point::new(point.line, point.column.saturating_add(wide))
}

/// A network share gives `file:////server/share`, as Java writes it.
fn file_url(root: &str, path: &str) -> String {
    let root = root.strip_prefix('/').unwrap_or(root);
    let mut names: Vec<&str> = root.split_terminator('/').collect();
    for name in path.split('/') {
        if name == ".." {
            names.pop();
        } else {
            names.push(name);
        }
    }
    let path = names.join("/");
    format!("file:///{}", utf8_percent_encode(&path, ESCAPED))
}

fn write_message(
    kind: char,
    url: &str,
    range: TextRange,
    description: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let TextRange { start, end, .. } = range;
    writeln!(out, "Type: {kind}\nSystemID: {url}")?;
    writeln!(out, "Line: {}\nColumn: {}", start.line, start.column)?;
    writeln!(out, "EndLine: {}\nEndColumn: {}", end.line, end.column)?;
    writeln!(out, "Description: {}", escape_controls(description))
}

#[cfg(test)]
mod tests {
    use super::file_url;

    #[test]
    fn every_kind_of_root_gives_a_url() {
        for (root, path, url) in [
            ("/", "a.xml", "file:///a.xml"),
            ("C:/", "a b.xml", "file:///C:/a%20b.xml"),
            ("C:/x/y", "../s.rng", "file:///C:/x/s.rng"),
            ("//host/share/x", "a.xml", "file:////host/share/x/a.xml"),
        ] {
            assert_eq!(file_url(root, path), url);
        }
    }
}
