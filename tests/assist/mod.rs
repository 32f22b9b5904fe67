//! Help with text that is being typed, through the library. `|` marks the cursor.

mod completion;
mod dtd;
mod navigation;
mod properties;
mod recovery;

use std::sync::Arc;

use corpus_checks::assist::{Completions, Typed};
use corpus_checks::{Checker, Environment, Overlay, RuleOptions, Rules, Sealed};
use corpus_finding::{Point, TextRange};
use corpus_xml::SourceText;

const PATH: &str = "texts/a.xml";

const GRAMMAR: &str = r#"
default namespace = "http://www.tei-c.org/ns/1.0"
namespace m = "urn:music"
start = element TEI { header, element text { (p | division)+ } }
header = element teiHeader { element title { text }, element author { text }?, element state { "draft" | "done" }? }
division = element div { element head { text }?, p+, division* }
p = element p { attribute id { xsd:ID }?, attribute same { xsd:IDREF }?, attribute m:key { text }?, phrases }
phrases = (text | persName | date | hi | element lb { empty } | element ptr { attribute target { text } }
  | element choice { element sic { text }, element corr { text } } | element m:note { text })*
hi = element hi {
  attribute rend { list { ("bold" | "italic")+ } }?,
  attribute at { list { ("top" | "bottom"), ("left" | "right") } }?, phrases }
persName =
  ## a personal name
  element persName {
    ## how sure the editor is
    attribute cert {
      ## beyond doubt
      "high" | "low" | "a&b" }?,
    attribute key { text },
    ## its use. Sample values include: 1] birth (given at birth); 2] pen
    attribute type { xsd:NCName }?,
    text }
date = element date { (attribute when { xsd:date } | attribute from { xsd:date }?), attribute exact { xsd:boolean }?, text }
"#;

fn checker_of(files: Overlay) -> Checker {
    let options = RuleOptions {
        only: vec!["relaxng".to_owned()],
        ..RuleOptions::default()
    };
    let environment = Environment {
        outside: Arc::new(Sealed),
        schemas: Arc::default(),
        now: 0,
        reusable: false,
    };
    let rules = Arc::new(Rules::load(&files, options).unwrap());
    Checker::new(rules, Arc::new(files), &environment)
}

/// The grammar and these files, with no `corpus.toml`.
fn checker(files: &[(&str, &str)]) -> Checker {
    let grammar = Overlay::default().with_file("s.rnc", GRAMMAR);
    checker_of(
        files
            .iter()
            .fold(grammar, |all, (path, text)| all.with_file(path, *text)),
    )
}

/// The body begins on line 4.
fn document(body: &str) -> String {
    format!(
        r#"<?xml-model href="../s.rnc"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xmlns:xi="http://www.w3.org/2001/XInclude">
<teiHeader><title/></teiHeader><text>
{body}
</text></TEI>"#
    )
}

/// The text without its marks, and their places.
fn unmarked(marked: &str) -> (String, Vec<Point>) {
    let source = SourceText::new("", marked.replace('|', ""));
    let marks = marked.match_indices('|').enumerate();
    let points = marks
        .map(|(earlier, (at, _))| source.point(at - earlier))
        .collect();
    (source.text.clone(), points)
}

fn completions(checker: &Checker, marked: &str, host: Option<&str>) -> Completions {
    let (text, points) = unmarked(marked);
    Typed::new(checker, PATH, text, host).completions(points[0])
}

fn slice(text: &str, range: TextRange) -> String {
    SourceText::new("", text.to_owned())
        .slice(range)
        .unwrap()
        .to_owned()
}

fn replaced<'a>(text: &str, edits: impl IntoIterator<Item = (TextRange, &'a str)>) -> String {
    let (source, mut text) = (SourceText::new("", text.to_owned()), text.to_owned());
    let mut edits = Vec::from_iter(edits);
    edits.sort();
    for (range, new) in edits.into_iter().rev() {
        text.replace_range(source.bytes(range).unwrap(), new);
    }
    text
}
