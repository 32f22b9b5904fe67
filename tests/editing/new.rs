//! `corpus new`: the name that it chooses, what it fills in, and what it refuses.

use super::writing::at_once;
use crate::support::edition::{PUBLISHED, edition, poem};
use crate::support::{Folder, Run};

const TEMPLATE: &str = "poems/forms/blank.xml";

/// The edition with a template, which `files` matches and which is a copy of a finished poem.
fn with_template() -> Folder {
    let folder = edition();
    let line = "<l xml:id='l1' corresp='#blank ../../persons.xml#homer'/>";
    folder
        .edit(
            "corpus.toml",
            "workflow = ",
            &format!("template = '{TEMPLATE}'\nworkflow = "),
        )
        .write(TEMPLATE, poem("blank", &PUBLISHED, line))
        .commit("Add a template");
    folder
}

fn new(folder: &Folder, arguments: &[&str]) -> Run {
    folder.corpus(&[&["new", "poems"], arguments].concat())
}

#[test]
fn a_document_gets_its_identifiers_and_only_the_first_step() {
    let folder = with_template();
    let arguments = [
        "--title",
        "Tom & Jerry",
        "--who",
        "#editor",
        "--when",
        "2024-01-01",
    ];
    let diff = new(&folder, &[&arguments[..], &["--diff"]].concat())
        .exits(0)
        .stdout;
    assert!(!folder.path.join("poems/p4.xml").exists());
    assert_eq!(new(&folder, &arguments).exits(0).text(), "poems/p4.xml\n");
    let line = "<l xml:id='l1' corresp='#p4 ../persons.xml#homer'/>";
    let expected = poem("p4", &["created"], line).replace("Poem p4", "Tom &amp; Jerry");
    assert_eq!(folder.read("poems/p4.xml"), expected);
    folder.corpus(&["check"]).exits(0).says("4 documents");
    folder
        .corpus(&["explain", TEMPLATE])
        .says("the template of");

    folder
        .remove("poems/p4.xml")
        .write("new.diff", diff)
        .git(&["apply", "new.diff"]);
    assert_eq!(folder.read("poems/p4.xml"), expected);
}

#[test]
fn no_number_of_any_branch_is_used_again() {
    let folder = with_template();
    let add = |path: &str| folder.write(path, poem("x", &[], "")).commit("Add a poem");
    add("poems/p7.xml");
    folder.remove("poems/p7.xml").commit("Remove it");
    assert_eq!(new(&folder, &[]).stdout, "poems/p8.xml\n");
    folder.commit("Begin a poem");

    folder.git(&["checkout", "-q", "-b", "other"]);
    let commit = add("poems/late/p20a.xml");
    folder.git(&["checkout", "-q", "-"]);
    folder.git(&["update-ref", "refs/remotes/origin/other", &commit]);
    folder.git(&["branch", "-D", "other"]);
    let mut paths = at_once(&folder, &vec![vec!["new", "poems"]; 3]);
    paths.sort();
    assert_eq!(
        paths.concat(),
        "poems/p21.xml\npoems/p22.xml\npoems/p23.xml\n"
    );
    new(&folder, &["7"])
        .exits(0)
        .says("an earlier commit also has poems/p7.xml");
}

#[test]
fn a_name_is_a_number_a_stem_or_a_path() {
    let folder = with_template();
    let rules = "path = '^poems/(\\w+/)?p(?<number>\\d{3})\\.xml$'\nworkflow = ";
    folder.edit("corpus.toml", "workflow = ", rules);
    for (name, path) in [
        (&[][..], "poems/p004.xml"),
        (&["17"], "poems/p017.xml"),
        (&["p020"], "poems/p020.xml"),
        (&["poems/odes/p030.xml"], "poems/odes/p030.xml"),
        (&["hymns/p031"], "poems/hymns/p031.xml"),
    ] {
        assert_eq!(new(&folder, name).exits(0).stdout.trim(), path);
    }
    folder.commit("Add poems");
    for (name, words) in [
        ("17", "already exists"),
        ("ode", "use a name like poems/hymns/p032.xml"),
        ("1000", "does not match the pattern"),
        ("schema/p040.xml", "would not belong"),
        ("../p040.xml", "outside the corpus"),
    ] {
        assert_eq!(new(&folder, &[name]).exits(2).says(words).stdout, "");
    }
    new(&folder, &["poems/odes/p017.xml"])
        .exits(1)
        .says("identity/duplicate");
    assert_eq!(folder.git(&["status", "--porcelain"]), "");
}

#[test]
fn what_cannot_give_a_valid_document_is_refused() {
    let folder = edition();
    folder
        .corpus(&["new", "poem"])
        .exits(2)
        .says("did you mean \"poems\"?");
    new(&folder, &[]).exits(2).says("has no template");
    folder.edit(
        "corpus.toml",
        "workflow = ",
        "template = 'blank.xml'\nworkflow = ",
    );
    new(&folder, &[])
        .exits(2)
        .says("the template blank.xml cannot be read");
    folder.write("blank.xml", poem("blank", &[], "<l>"));
    new(&folder, &[]).exits(1).says("blank.xml:");
    folder.write(
        "blank.xml",
        poem("blank", &[], "<l><persName key='nobody'/></l>"),
    );
    assert_eq!(
        new(&folder, &[]).exits(1).says("pointer/dangling").stdout,
        ""
    );
    assert!(!folder.path.join("poems/p4.xml").exists());
}

#[test]
fn identifiers_are_added_and_computed_in_a_plain_folder() {
    let folder = Folder::plain();
    let rules = r#"[[collection]]
name = "poems"
files = ["data/*.xml"]
schemas = []
template = "./blank.xml"
path = '(?:^|/)(?<number>\d+)\.xml$'
workflow = "w"
identity = [
  { select = "//tei:idno", equals = "urn:{= /*/@xml:id}" },
  { select = "/tei:TEI/@xml:id", equals = "work-{number}" },
]
[workflow.w]
from = "revisionDesc/@status"
steps = ["withdrawn", "draft", "published"]
initial = "draft"
"#;
    let tei = |id: &str, content: &str| {
        format!(
            "<TEI{id} xmlns='http://www.tei-c.org/ns/1.0'><teiHeader>{content}</teiHeader></TEI>"
        )
    };
    let blank = tei(
        "",
        "<idno><!-- here --></idno><revisionDesc status='published'/>",
    );
    folder.write("corpus.toml", rules).write("blank.xml", blank);
    assert_eq!(
        new(&folder, &["--when", "2024"]).exits(0).stdout,
        "data/1.xml\n"
    );
    let history =
        "<revisionDesc status='draft'><change status='draft' when='2024'/></revisionDesc>";
    let expected = tei(
        " xml:id='work-1'",
        &format!("<idno>urn:work-1</idno>{history}"),
    );
    assert_eq!(folder.read("data/1.xml"), expected);

    folder.edit(
        "corpus.toml",
        "initial = \"draft\"",
        "skippable = ['withdrawn']",
    );
    new(&folder, &[]).exits(0);
    assert!(
        folder
            .read("data/2.xml")
            .contains("<revisionDesc status='draft'>")
    );
}
