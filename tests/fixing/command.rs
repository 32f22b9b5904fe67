//! The options, the output and the promises of `corpus fix`.

use std::fs;

use super::{POEM, draft, with_poem};
use crate::support::edition::{PUBLISHED, edition, poem};
use crate::support::{Folder, Run};

const WRONG: &str = r#"<l><persname key="homer">He</persname> <dat when="2018-3-7"/></l>"#;

#[test]
fn check_says_what_can_be_fixed_and_fix_says_what_is_left() {
    let clone = with_poem(WRONG);
    let run = clone.corpus(&["check"]).exits(1);
    let ending = "1 can be fixed with `corpus fix`, and 1 more perhaps with `--unsafe`.\n";
    assert!(run.stdout.ends_with(ending), "{}", run.stdout);
    clone
        .corpus(&["fix"])
        .exits(1)
        .says("poems/a.xml:9:8: fixed[relaxng/element-not-allowed]: Change to <persName>")
        .says("Made 1 fix in 1 file. Left: 1 error")
        .says("--unsafe");
    clone
        .corpus(&["fix", "--unsafe"])
        .exits(0)
        .says("Made 2 fixes");
    let right = r#"<l><persName key="homer">He</persName> <date when="2018-03-07"/></l>"#;
    assert_eq!(clone.read(POEM), draft(right));
    clone.corpus(&["check"]).exits(0).omits("fix");
}

#[test]
fn paths_and_codes_limit_the_work() {
    let clone = with_poem(r#"<l REND="center"><date when="2018-3-7"/></l>"#);
    clone.edit("poems/p1.xml", "Sing", "Sing & tell");
    let other = clone.read("poems/p1.xml");
    clone
        .corpus(&["fix", POEM, "--code", "relaxng/invalid-value"])
        .exits(0);
    assert!(
        clone
            .read(POEM)
            .contains(r#"<l REND="center"><date when="2018-03-07"/>"#)
    );
    assert_eq!(clone.read("poems/p1.xml"), other);
    clone.corpus(&["fix", "--code", "nothing"]).exits(2);
    clone.corpus(&["fix", "absent.xml"]).exits(2);
    clone.bare_origin().corpus(&["fix"]).exits(2).says("bare");
}

#[test]
fn the_diff_is_what_would_be_written() {
    let clone = with_poem(WRONG);
    clone.write(
        "poems/b c.xml",
        poem("b c", &["created"], "<l>&</l>").replace('\n', "\r\n"),
    );
    clone.commit("Add two poems");
    let run = clone
        .corpus(&["fix", "--unsafe", "--diff"])
        .says("Nothing was written");
    assert_eq!(clone.git(&["status", "--porcelain"]), "");
    let copy = clone.clone_as("copy");
    copy.write(".git/fixes.diff", &run.stdout);
    copy.git(&["apply", ".git/fixes.diff"]);
    clone.corpus(&["fix", "--unsafe"]);
    assert_eq!(copy.git(&["diff"]), clone.git(&["diff"]));
    assert_eq!(copy.git(&["diff", "--name-only"]).lines().count(), 2);
}

#[test]
fn the_encoding_and_line_ends_stay() {
    type Encode = fn(&str) -> Vec<u8>;
    let utf16: Encode = |text| {
        "\u{feff}"
            .encode_utf16()
            .chain(text.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let latin1: Encode = |text| {
        let text = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}");
        text.chars().map(|letter| letter as u8).collect()
    };
    for encode in [utf16, latin1] {
        let bytes = |body: &str| encode(&draft(body).replace('\n', "\r\n"));
        let clone = edition();
        clone.write(POEM, bytes("<L>é &\n é<!-- é --></l>"));
        clone.corpus(&["fix"]).exits(0);
        let expected = bytes("<l>é &amp;\n é<!-- é --></l>");
        assert_eq!(fs::read(clone.path.join(POEM)).unwrap(), expected);
    }
}

#[test]
fn an_approved_document_gets_the_entry_that_the_gate_asks_for() {
    let clone = edition();
    let approved = |id: &str, body: &str| poem(id, &PUBLISHED, body);
    clone
        .write(POEM, approved("a", "<L>Sing</L>"))
        .write("poems/b.xml", approved("b", "<l>Sing</l>"));
    clone.commit("Add two poems");
    clone
        .edit("poems/b.xml", "Sing", "Sing & tell")
        .commit("Break one");
    clone.gated_origin();
    clone.git(&["config", "corpus.who", "#ada"]);
    clone
        .corpus(&["fix"])
        .exits(0)
        .says("2 approved documents got an entry");
    for path in [POEM, "poems/b.xml"] {
        let text = clone.read(path);
        assert_eq!(
            text.matches(r#"<change type="update""#).count(),
            1,
            "{text}"
        );
        assert!(
            text.contains(r##"who="#ada">Corrected with corpus fix.</change>"##),
            "{text}"
        );
    }
    clone.commit_and_push().exits(0);
}

#[test]
fn a_file_that_several_documents_include_is_fixed_once() {
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="../refrain.txt#r"/>"#;
    let clone = with_poem(include);
    clone.write(
        "poems/b.xml",
        poem("b", &PUBLISHED, &include.replace("#r", "")),
    );
    let refrain = |date: &str| {
        format!(r#"<l xmlns="http://www.tei-c.org/ns/1.0" xml:id="r"><date when="{date}"/></l>"#)
    };
    clone.write("refrain.txt", refrain("2018-3-7"));
    clone
        .corpus(&["fix", "--unsafe"])
        .exits(0)
        .says("poems/b.xml is approved");
    assert_eq!(clone.read("refrain.txt"), refrain("2018-03-07"));
    assert!(
        clone
            .read(POEM)
            .contains(r#"href="../refrain.txt" xpointer="r""#)
    );
}

#[test]
fn a_date_or_a_step_of_an_entry_is_fixed_and_the_gate_accepts_that() {
    let clone = with_poem("<l/>");
    clone
        .edit(POEM, "2024-01-01", "2024-1-1")
        .edit(POEM, "created", "Created");
    clone.commit("Add a poem");
    clone.gated_origin();
    clone.corpus(&["fix"]).exits(0);
    assert_eq!(clone.read(POEM), draft("<l/>"));
    clone.commit_and_push().exits(0);
}

#[test]
fn known_errors_are_fixed_too() {
    let clone = with_poem("<L/><l><b/></l>");
    clone.corpus(&["baseline"]).exits(0);
    clone
        .corpus(&["fix"])
        .exits(0)
        .says("Left: 1 known error")
        .says("baseline --prune");
}

#[test]
fn a_mistyped_schema_address_is_fixed_in_a_document_but_not_in_the_rules() {
    let folder = Folder::plain();
    let text = |schema: &str| format!("<?xml-model href='{schema}'?><a/>");
    folder.write("poem.rnc", "element a { empty }");
    for (name, schema) in [
        ("a.xml", "poem.rnc"),
        ("b.xml", "poem.rnc"),
        ("c.xml", "peom.rnc"),
    ] {
        folder.write(name, text(schema));
    }
    folder.corpus(&["fix"]).exits(1);
    folder.corpus(&["fix", "--unsafe"]).exits(0);
    assert_eq!(folder.read("c.xml"), text("poem.rnc"));
}

#[test]
fn a_link_and_its_target_are_one_file() {
    let folder = Folder::plain();
    folder
        .write("a.rnc", "element a { empty }")
        .write("a.xml", "<?xml-model href='a.rnc'?><A/>");
    Run::of(folder.command("ln").args(["-s", "a.xml", "b.xml"])).exits(0);
    folder.corpus(&["fix"]).exits(0);
    assert!(folder.read("a.xml").ends_with("<a/>") && folder.path.join("b.xml").is_symlink());
}

#[test]
fn another_number_is_offered_only_if_git_shows_the_rename() {
    let pointers =
        |one: &str, other: &str| format!(r#"<l corresp="{one}.xml#{one} {other}.xml p009.xml"/>"#);
    let clone = with_poem(&pointers("p006", "p007"));
    let rule = "[[collection.pointer]]\nselect = \"//tei:l/@corresp\"\n[workflow.edition]\n";
    clone.edit("corpus.toml", "[workflow.edition]\n", rule);
    let write = |id: &str, line: &str| {
        clone.write(
            &format!("poems/{id}.xml"),
            poem(id, &["created"], &format!("<l>{line}</l>\n").repeat(9)),
        );
    };
    write("p006", "The sea");
    write("p007", "The land");
    write("p090", "The sky");
    clone.commit("Add poems");
    clone.remove("poems/p006.xml");
    write("p060", "The sea");
    clone.commit("Renumber one");
    clone.remove("poems/p007.xml");
    write("p070", "The land");
    clone.corpus(&["fix"]).says("Nothing was fixed");
    clone
        .corpus(&["fix", "--unsafe"])
        .exits(1)
        .says("Left: 1 error");
    assert_eq!(clone.read(POEM), draft(&pointers("p060", "p070")));
}

#[test]
fn a_missing_identifier_is_added() {
    let clone = with_poem("<l/>");
    clone.edit(POEM, r#" xml:id="a""#, "");
    clone
        .corpus(&["fix", "--unsafe"])
        .exits(0)
        .says(r#"Add xml:id="a""#);
    assert!(clone.read(POEM).starts_with(r#"<TEI xml:id="a" xmlns="#));
}
