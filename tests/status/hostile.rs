//! A corpus in which every text tries to be more than text.

use crate::support::Folder;
use crate::support::edition::GRAMMAR;

pub const PATH: &str = "=1+1 <img src=x>\n\u{1b}[31m\"#?%&.xml";
/// The part of the title that every format shows as it is.
pub const TITLE: &str = "=HYPERLINK(\"x\") <script>alert(1)</script>";
pub const WHO: &str = "@SUM(1)<img/src=who>";
pub const COMMIT_MESSAGE: &str = "<img src=commit> {{ 7 * 7 }}";

const CONFIG: &str = r#"
[[collection]]
name = "all"
files = ["*.xml"]
schemas = ["poem.rnc"]
workflow = "edition"

[workflow.edition]
steps = ["draft", "review", "done"]
"#;

const DOCUMENT: &str = r#"<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc><titleStmt><title>=HYPERLINK("x") &lt;script>alert(1)&lt;/script>&#x9b;2J&#x202e;&#x2028;end</title></titleStmt></fileDesc>
    <revisionDesc>
      <change status="draft" when="2024-01-01"/>
      <change status="review" when="2024-01-02" who="@SUM(1)&lt;img/src=who> &#x9b;31m">&lt;img src=entry></change>
    </revisionDesc>
  </teiHeader>
  <text><body><l><date when="&lt;img src=value>&#10;+1"><!-- <img src=source> --></date></l></body></text>
</TEI>
"#;

/// A server that first refused the document and then, overridden, took it.
pub fn server() -> Folder {
    let clone = Folder::repository();
    clone
        .write("corpus.toml", CONFIG)
        .write("poem.rnc", GRAMMAR)
        .commit("Begin");
    let server = clone.gated_origin();
    clone
        .write(PATH, DOCUMENT)
        .commit(&format!("{COMMIT_MESSAGE}\u{1b}[2J"));
    let pusher = "<img src=pusher>\u{1b}[0m";
    clone.push_as(pusher, &["main"]).exits(1);
    clone
        .push_as(
            pusher,
            &["-o", "corpus.accept=<img src=reason>\u{1b}[5m", "main"],
        )
        .exits(0);
    server
}

/// Fails if a terminal would act on anything in `text` but its line ends.
#[track_caller]
pub fn assert_inert(text: &str) {
    let is_active = |character: char| {
        character != '\n'
            && (character.is_control() || matches!(character, '\u{2028}'..='\u{202e}'))
    };
    assert_eq!(
        text.chars().find(|character| is_active(*character)),
        None,
        "in:\n{text}"
    );
}

/// Fails if any of the markup has become an element of `html`.
#[track_caller]
pub fn assert_escaped(html: &str) {
    assert_inert(html);
    assert!(
        !html.contains("<img") && !html.contains("<script"),
        "{html}"
    );
}

/// The records of `text`, in none of which a spreadsheet would find a formula or a line break.
#[track_caller]
pub fn harmless_records(text: &str) -> Vec<csv::StringRecord> {
    assert_inert(text);
    let records: Vec<_> = csv::Reader::from_reader(text.as_bytes())
        .records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(records.len() + 1, text.lines().count());
    assert_eq!(
        records
            .iter()
            .flatten()
            .find(|cell| cell.trim_start().starts_with(['=', '+', '-', '@'])),
        None
    );
    records
}
