//! An edition with several workflows, collections without one, and faults of every kind.

use crate::support::Folder;
use crate::support::edition::{CONFIG, PUBLISHED, edition, poem};

const MORE_RULES: &str = r#"
[[collection]]
name = "letters"
files = ["letters/*.xml"]
schemas = ["schema/poem.rnc"]
workflow = "short"

[[collection]]
name = "notes"
files = ["notes/*.xml"]
schemas = ["schema/poem.rnc"]

[[collection]]
name = "drafts"
files = ["drafts/*.xml"]
schemas = ["schema/poem.rnc"]

[[collection]]
name = "__proto__"
files = ["lost/*.xml"]
schemas = ["schema/absent.rng"]

[[collection]]
name = "plays"
files = ["plays/*.xml"]
schemas = ["schema/poem.rnc"]
workflow = "single"

[workflow.single]
from = "revisionDesc/@status"
steps = ["draft", "done"]

[workflow.short]
steps = ["draft", "review", "none", "done"]

[severity]
"pointer/dangling" = "warning"

[[override]]
files = ["notes/**"]
code = "relaxng/element-not-allowed"
severity = "warning"
"#;

const TITLES: [&str; 10] = [
    "Élégie",
    "Łódź 10, Søren–Cæsar",
    "Łódź 9",
    "The Queen’s “Œuvre”",
    "Ἡρακλῆς",
    "İstanbul ﬁn",
    "Straße Ⅻ",
    "한글 𝔄",
    "a+b &amp; 100%",
    "e\u{301}legie two",
];
const PEOPLE: [&str; 5] = [
    "#ada",
    "https://example.org/a#ada #bea",
    "https://example.org/b/ada/",
    "staff:constructor",
    "bea",
];
const BODIES: [&str; 7] = [
    "<l/>",
    r#"<include xmlns="http://www.w3.org/2001/XInclude" href="../parts/line.xml"/>"#,
    "<line/>",
    r#"<l><persName key="nobody"/></l>"#,
    r#"<l rend="left"/><lb/>"#,
    "<l/>",
    "<l/>",
];

/// Documents that differ in everything that a query can ask for.
pub fn varied_edition() -> Folder {
    let folder = edition();
    folder.write("corpus.toml", format!("{CONFIG}{MORE_RULES}"));
    let mut random = fastrand::Rng::with_seed(14);
    for number in 0..90 {
        let kind = ["poems", "poems", "poems", "letters", "notes", "lost"][number % 6];
        let steps = match kind {
            "poems" => &PUBLISHED[..random.usize(..9).min(6)],
            "letters" => &["draft", "review", "none", "done"][..random.usize(..5)],
            _ => &["in work", "done"][..random.usize(..3)],
        };
        let id = format!("q{number}");
        let mut text = poem(&id, steps, random.choice(BODIES).unwrap())
            .replace(&format!("Poem {id}"), random.choice(TITLES).unwrap())
            .replace("#editor", random.choice(PEOPLE).unwrap())
            .replace("2024-", random.choice(["1999-", "2024-", "2999-"]).unwrap());
        if kind != "poems" {
            text = text.replace("change type=", "change status=");
        }
        folder.write(&format!("{kind}/{id}.xml"), text);
    }
    // Each has a status value and an error that no other document has.
    for number in 0..15 {
        let id = format!("d{number}");
        let text = poem(&id, &[&format!("stage {number}")], &format!("<{id}/>"));
        let text = text.replace("change type=", "change status=");
        folder.write(&format!("drafts/{id}.xml"), text);
    }
    let part = r#"<l xmlns="http://www.tei-c.org/ns/1.0"><date when="soon"/></l>"#;
    folder
        .write("parts/line.xml", part)
        .write("plays/odd.xml", poem("odd", &[], ""))
        .edit(
            "plays/odd.xml",
            "<revisionDesc",
            "<revisionDesc status='lost'",
        )
        .write("poems/cut.xml", poem("cut", &PUBLISHED[..4], "<l>"))
        .write("poems/broken.xml", "<TEI>")
        .commit("Vary");
    folder
}
