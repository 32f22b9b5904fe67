//! What each finding means. The text is that of the manual, so the two cannot differ.

use std::io::{self, Write};

use corpus_config::FAMILIES;
use corpus_report::text::{STRONG, shortened};
use include_dir::{Dir, include_dir};

static PAGES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../docs/findings");
const LONGEST_SUMMARY: usize = 120;

/// What stands under a heading `## family/name`.
pub struct Section {
    code: &'static str,
    text: &'static str,
}

impl Section {
    fn family(&self) -> &str {
        self.code.split('/').next().unwrap_or_default()
    }

    fn name(&self) -> &str {
        self.code.rsplit('/').next().unwrap_or_default()
    }

    fn first_sentence(&self) -> String {
        let paragraph =
            corpus_xml::normalize_space(self.text.split("\n\n").next().unwrap_or_default());
        let end = paragraph
            .find(". ")
            .map_or(paragraph.len(), |stop| stop + 1);
        shortened(&paragraph[..end], LONGEST_SUMMARY).into_owned()
    }
}

/// All sections, sorted by code.
pub fn sections() -> Vec<Section> {
    let parts = PAGES
        .files()
        .filter_map(|page| page.contents_utf8())
        .flat_map(|page| page.split("\n## ").skip(1));
    let sections = parts
        .filter_map(|part| part.split_once('\n'))
        .map(|(code, text)| Section {
            code: code.trim(),
            text: text.trim(),
        });
    let mut sections: Vec<Section> = sections
        .filter(|section| FAMILIES.contains(&section.family()))
        .collect();
    sections.sort_by_key(|section| section.code);
    sections
}

/// The sections for a code, which may lack its family or be copied as `error[family/name]:`.
pub fn meant_by<'a>(subject: &str, sections: &'a [Section]) -> Vec<&'a Section> {
    let code = subject
        .rsplit('[')
        .next()
        .unwrap_or(subject)
        .trim_end_matches([']', ':']);
    sections
        .iter()
        .filter(|section| section.code == code || section.name() == code)
        .collect()
}

/// Advice for a subject that is no code.
pub fn offer(subject: &str, sections: &[Section]) -> String {
    let by_name = || {
        let name = subject.rsplit('/').next()?;
        let names = || sections.iter().map(Section::name);
        let meant = names()
            .find(|known| *known == name)
            .or_else(|| corpus_xml::nearest(name, names()))?;
        sections
            .iter()
            .find(|section| section.name() == meant)
            .map(|section| section.code)
    };
    match corpus_xml::nearest(
        subject,
        sections.iter().map(|section| section.code).chain(FAMILIES),
    )
    .or_else(by_name)
    {
        Some(code) => format!("did you mean {code}?"),
        None => "`corpus explain` lists the codes".to_owned(),
    }
}

pub fn write_sections(sections: &[&Section], out: &mut dyn Write) -> io::Result<()> {
    let each: Vec<String> = sections
        .iter()
        .map(|section| format!("{STRONG}{}{STRONG:#}\n\n{}\n", section.code, section.text))
        .collect();
    out.write_all(each.join("\n").as_bytes())
}

/// Writes a line for each code of `families`.
pub fn write_list(sections: &[Section], families: &[&str], out: &mut dyn Write) -> io::Result<()> {
    let listed = || {
        families.iter().flat_map(|family| {
            sections
                .iter()
                .filter(move |section| section.family() == *family)
        })
    };
    let width = listed()
        .map(|section| section.code.len())
        .max()
        .unwrap_or(0);
    listed().try_for_each(|section| {
        writeln!(
            out,
            "{STRONG}{:width$}{STRONG:#}  {}",
            section.code,
            section.first_sentence()
        )
    })?;
    writeln!(out, "\n`corpus explain CODE` says how to mend each.")
}
