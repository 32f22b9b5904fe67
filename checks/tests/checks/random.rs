//! Small random corpora whose files depend on each other in many ways.

use fastrand::Rng;

use crate::support::{DRAFT, Files, RULES, document};

pub const TEI: &str =
    r#"xmlns="http://www.tei-c.org/ns/1.0" xmlns:xi="http://www.w3.org/2001/XInclude""#;
const KEYS: &str =
    "[[collection.pointer]]\nselect = '//@key'\nfiles = ['lists/*.xml']\n[workflow.w]";
pub const NAMES: [&str; 8] = [
    "ajax", "Ajax2", "circe", "dido", "eos", "hector", "iris", "juno",
];

fn name(rng: &mut Rng) -> &'static str {
    NAMES[rng.usize(..NAMES.len())]
}

fn paragraph(rng: &mut Rng) -> String {
    let (one, other) = (name(rng), name(rng));
    match rng.u8(..12) {
        0 | 1 => format!("<p xml:id='p-{one}'/>"),
        2 => format!("<p target='{one}.xml#p-{other}'/>"),
        3 => format!("<p target='{one}.xmlp-{other} {one}x.xml#p-{other}'/>"),
        4 => format!("<p target='../docs/{}.xml'/>", one.to_uppercase()),
        5 => format!("<p target='#h-{one}'/>"),
        6 => "<p target='../lists/ ../pictures/a.png'/>".to_owned(),
        7 => "<xi:include href='../part.xml'/>".to_owned(),
        8 => format!("<p target='p-{one}' key='{}'/>", other.to_uppercase()),
        _ => format!("<p key='{one}'/>"),
    }
}

/// Writes, breaks or removes one file.
pub fn changed(files: &Files, rng: &mut Rng) -> Files {
    let some = |rng: &mut Rng, each: &dyn Fn(&mut Rng) -> String| -> String {
        (0..rng.u8(..5)).map(|_| each(rng) + "\n").collect()
    };
    let (path, text) = match rng.u8(..10) {
        0 | 1 => {
            let items = some(rng, &|rng| format!("<item xml:id='{}'/>", name(rng)));
            let path = format!("lists/{}.xml", rng.u8(..2));
            (path, format!("<list {TEI}>{items}</list>"))
        }
        2 => {
            let inside = format!("<p xml:id='p-{}' key='{}'/>", name(rng), name(rng));
            ("part.xml".to_owned(), format!("<div {TEI}>{inside}</div>"))
        }
        3 => {
            let header = some(rng, &|rng| format!("<p xml:id='h-{}'/>", name(rng)));
            let parts = some(rng, &|rng| {
                format!(
                    "<xi:include href='docs/{}.xml'><xi:fallback/></xi:include>",
                    name(rng)
                )
            });
            let text =
                format!("<teiCorpus {TEI}><teiHeader>{header}</teiHeader>{parts}</teiCorpus>");
            ("all.xml".to_owned(), text)
        }
        4 => ("pictures/a.png".to_owned(), "picture".to_owned()),
        _ => {
            let text = document(name(rng), DRAFT, &some(rng, &paragraph));
            (format!("docs/{}.xml", name(rng)), text)
        }
    };
    match rng.u8(..12) {
        0 => files.without(&path),
        1 => files.with(&path, &text[..text.len() - 1]),
        _ => files.with(&path, &text),
    }
}

pub fn random_corpus(rng: &mut Rng) -> Files {
    let files = Files::new().with("corpus.toml", &RULES.replace("[workflow.w]", KEYS));
    (0..30).fold(files, |files, _| changed(&files, rng))
}
