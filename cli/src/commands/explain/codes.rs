//! What each finding means.

use std::io::{self, Write};

use corpus_finding::{Code, Family};
use corpus_report::findings::explanation;
use corpus_report::text::STRONG;

pub fn write_sections(codes: &[Code], out: &mut dyn Write) -> io::Result<()> {
    let explained = |code: &Code| {
        let text = explanation(*code);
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
