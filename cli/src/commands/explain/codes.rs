//! What each finding means. The long text is that of the manual, so the two cannot differ.

use std::io::{self, Write};

use corpus_finding::{Code, Family};
use corpus_report::text::STRONG;
use include_dir::{Dir, include_dir};

static PAGES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../docs/findings");

/// What stands under the heading `## family/name` on the family's page.
fn section(code: Code) -> Option<&'static str> {
    let page = PAGES.get_file(format!("{}.md", code.family()))?;
    let parts = page.contents_utf8()?.split("\n## ");
    let mut sections = parts.filter_map(|part| part.split_once('\n'));
    let (_, text) = sections.find(|(heading, _)| heading.trim() == code.name())?;
    Some(text.trim())
}

pub fn write_sections(codes: &[Code], out: &mut dyn Write) -> io::Result<()> {
    let explained = |code: &Code| {
        let text = section(*code).unwrap_or(code.summary());
        format!("{STRONG}{code}{STRONG:#}\n\n{text}\n")
    };
    let each: Vec<String> = codes.iter().map(explained).collect();
    out.write_all(each.join("\n").as_bytes())
}

/// Writes a line for each code of `families`.
pub fn write_list(families: &[Family], out: &mut dyn Write) -> io::Result<()> {
    let mut codes = Code::ALL.to_vec();
    codes.retain(|code| families.contains(&code.family()));
    codes.sort_by_key(|code| (code.family(), code.name()));
    let lengths = codes.iter().map(|code| code.name().len());
    let width = lengths.max().unwrap_or(0);
    for code in codes {
        writeln!(out, "{STRONG}{code:width$}{STRONG:#}  {}", code.summary())?;
    }
    writeln!(out, "\n`corpus explain CODE` says how to fix each.")
}
