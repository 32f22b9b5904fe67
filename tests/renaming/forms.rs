//! What follows a rename, beyond the forms in `random`.

use std::os::unix::fs::PermissionsExt;

use super::*;
use crate::support::edition::{PUBLISHED, edition, poem};

#[test]
fn a_document_that_moves_keeps_its_mode_and_all_that_it_names() {
    let folder = letters(&[
        ("a/part.xml", "<p xml:id='p1'/>"),
        ("book.xml", "<xi:include href='a/l.xml'/>"),
    ]);
    let prolog = "<?xml-stylesheet href='style.css'?>\n<!-- <?xml-model href='x.rng'?> -->\n\
                  <!DOCTYPE TEI [<!ENTITY end SYSTEM \"end.ent\">]>\n";
    let body = "&end;<xi:include href='part.xml' xpointer='p1'/><graphic url='scans/1r.jpg'/>\
                <name ref='someone' corresp='https://example.org/x.xml'/>";
    folder
        .write("a/end.ent", "The end")
        .write("a/l.xml", format!("{prolog}{}", tei(body)));
    fs::set_permissions(
        folder.path.join("a/l.xml"),
        fs::Permissions::from_mode(0o750),
    )
    .unwrap();
    folder.commit("Add");
    let before = files(&folder);

    rename(&folder, &["a/l.xml", "b c/"]).says("Renamed a/l.xml to b c/l.xml.");
    let pieces = [
        "href='../a/style.css'",
        "<!-- <?xml-model href='x.rng'?> -->",
        "SYSTEM \"../a/end.ent\"",
        "href='../a/part.xml' xpointer='p1'",
        "url='../a/scans/1r.jpg'",
        "ref='someone' corresp='https://example.org/x.xml'",
    ];
    assert_holds(&folder, "b c/l.xml", &pieces);
    assert_holds(&folder, "book.xml", &["href='b%20c/l.xml'"]);
    let mode = fs::metadata(folder.path.join("b c/l.xml"))
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o750);
    rename(&folder, &["b c/l.xml", "a"]);
    assert!(files(&folder) == before && !folder.path.join("b c").exists());

    rename(&folder, &["p1", "p2"]);
    rename(&folder, &["a/end.ent", "end.ent"]);
    assert_holds(
        &folder,
        "a/l.xml",
        &["xpointer='p2'", "SYSTEM \"../end.ent\""],
    );
}

#[test]
fn without_rules_the_usual_pointers_follow() {
    let folder = Folder::plain();
    let doctype = "<!DOCTYPE TEI [<!ATTLIST see id ID #IMPLIED to IDREFS #IMPLIED>]>";
    let body = "<name ref='persons.xml#ada' key='ada' who='#ada' n='#ada' sameAs='https://x.org/p.xml#ada'/>\
                <see id='s1' to='s1 s1'/><l xml:id='l1'/><span from='#l1' corresp='l1'/>";
    folder
        .write("persons.xml", tei(PERSONS))
        .write("l.xml", format!("{doctype}{}", tei(body)));
    folder.write("other.xml", tei("<l xml:id='l1' next='#l1'/>"));
    let run = |old, new| folder.corpus(&["rename", old, new]).exits(0);
    run("ada", "augusta")
        .says("warning: l.xml:2:")
        .says("was left as it is");
    let lost_schema = "<?xml-model href='lost.rng'?>";
    folder.write(
        "m.xml",
        format!("{lost_schema}{}", tei("<ref target='l.xml#s1'/>")),
    );
    run("#s1", "s2").says("could not be checked, such as");
    run("l.xml#l1", "l2");
    let pieces = [
        "ref='persons.xml#augusta' key='augusta' who='#augusta' n='#ada'",
        "<see id='s2' to='s2 s2'/>",
        "from='#l2' corresp='l2'",
    ];
    assert_holds(&folder, "l.xml", &pieces);
    assert_holds(&folder, "other.xml", &["next='#l1'"]);
}

#[test]
fn only_the_part_that_differs_is_written_again() {
    let prefix = "<prefixDef ident='p' matchPattern='(.+)' replacementPattern='persons.xml#by$1'/>";
    let folder = letters(&[]);
    let body = format!("{prefix}<name target='&list;#byron p:ron' key=' b&#121;ron '>é</name>");
    let text = format!(
        "<!DOCTYPE TEI [<!ENTITY list 'persons.xml'>]>{}",
        tei(&body)
    );
    let utf16 = |text: &str| {
        Vec::from_iter(
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes),
        )
    };
    folder.write("l.xml", utf16(&text)).commit("Add");
    rename(&folder, &["byron", "byrne"]);
    assert_eq!(files(&folder)["l.xml"], utf16(&text.replace("ron", "rne")));
}

#[test]
fn equals_is_followed_backwards_through_an_xpath() {
    let rule = "[[collection.identity]]\nselect = '//tei:ab/tei:idno'\nrequired = false\n\
                equals = \"https://x.org/{stem}-{= substring-after(../@xml:id, 'f-')}\"";
    let body = "<ab xml:id='f-1'><idno>https://x.org/7-1</idno></ab><ref target='#f-1'/>";
    let folder = letters(&[
        ("7.xml", body),
        ("8.xml", "<ref source='https://x.org/7-1'/>"),
    ]);
    folder
        .write("corpus.toml", format!("{RULES}{rule}"))
        .commit("Rule");
    rename(&folder, &["https://x.org/7-1", "https://x.org/9-2"]);
    assert_holds(
        &folder,
        "9.xml",
        &["xml:id='f-2'><idno>https://x.org/9-2<", "'#f-2'"],
    );
    rename(&folder, &["f-2", "f-3"]);
    assert_holds(&folder, "8.xml", &["https://x.org/9-3"]);
    refused(&folder, &["https://x.org/9-3", "other"], 2).says("`equals`");
}

#[test]
fn a_merge_shows_the_entry_and_leaves_no_pointer_twice() {
    let body = "<name key='ada byron lovelace'/><name key='byron ada #ada'/><name key='ada'/>";
    let folder = letters(&[("l.xml", body)]);
    let shown = "<person xml:id=\"ada\"><persName xml:id=\"ada-name\">Ada</persName></person>";
    refused(&folder, &["--merge", "--diff", "ada", "lovelace"], 0)
        .says("Would remove")
        .says("+<name key=");
    rename(&folder, &["--merge", "ada", "lovelace"]).says(shown);
    let merged = "<name key='byron lovelace'/><name key='byron lovelace'/><name key='lovelace'/>";
    assert_eq!(folder.read("l.xml"), tei(merged));
    assert_eq!(
        folder.read("persons.xml"),
        tei(&PERSONS.replace(&format!("  {shown}\n"), ""))
    );
}

#[test]
fn an_approved_document_gets_its_entry() {
    let folder = edition();
    let line = "<l><persName key=\"homer\">He</persName></l>";
    folder
        .write("poems/p4.xml", poem("p4", &PUBLISHED, line))
        .commit("Add");
    rename(&folder, &["homer", "homerus", "--who", "#ada"]).says("poems/p4.xml is approved");
    assert_holds(
        &folder,
        "poems/p4.xml",
        &["key=\"homerus\"", "Renamed homer to homerus"],
    );
    rename(&folder, &["p3", "p30"]).says("Renamed poems/p3.xml to poems/p30.xml.");
}

#[test]
fn old_errors_stay_old_and_known() {
    let folder = edition();
    folder.edit(
        "persons.xml",
        "<person xml:id=\"homer\"/>",
        "<person xml:id=\"homer\" born=\"no\"/>",
    );
    let rules = folder.read("corpus.toml");
    let list =
        "[[collection]]\nname = 'list'\nfiles = ['persons.xml']\nschemas = ['schema/poem.rnc']\n";
    folder.write("corpus.toml", format!("{rules}\n{list}"));
    let lines = "<l xml:id=\"a\" odd=\"1\"/>\n<l><date when=\"a\">then</date></l>";
    folder.write("poems/p5.xml", poem("p5", &["created"], lines));
    folder.corpus(&["baseline"]).exits(0).says("3 known errors");
    folder.commit("Old errors");
    let baseline = folder.read("corpus.baseline");

    rename(&folder, &["p5", "p6"]);
    assert_eq!(folder.read("corpus.baseline"), baseline);
    folder.commit("Rename");
    rename(&folder, &["homer", "homerus"]).says("Updated corpus.baseline");
    folder.corpus(&["check"]).exits(0);
    folder.remove("corpus.baseline").commit("No baseline");
    rename(&folder, &["a", "b"]);
    folder.edit("poems/p6.xml", "odd=\"1\"", "odd=\"2\"");
    folder.corpus(&["check", "--since", "HEAD"]).exits(1);
}

#[test]
fn git_learns_of_another_letter_case() {
    let folder = letters(&[("ada.xml", ""), ("l.xml", "<ref target='ada.xml'/>")]);
    folder.git(&["config", "core.ignorecase", "true"]);
    rename(&folder, &["ada.xml", "Ada.xml"]);
    assert_holds(&folder, "l.xml", &["'Ada.xml'"]);
    assert_eq!(folder.git(&["ls-files", "Ada.xml", "ada.xml"]), "Ada.xml");
}

#[test]
fn an_entry_with_a_file_of_its_own_is_merged_as_that_file() {
    let rule = "[[collection.identity]]\nselect = '//tei:person/@xml:id'\nequals = '{stem}'\nrequired = false";
    let folder = letters(&[
        ("persons1.xml", "<person xml:id='persons1'/>"),
        ("persons2.xml", "<person xml:id='persons2'/>"),
        (
            "l.xml",
            "<name key='persons1' target='persons1.xml#persons1'/>",
        ),
    ]);
    folder
        .write("corpus.toml", format!("{RULES}{rule}"))
        .commit("Rule");
    rename(&folder, &["--merge", "persons1", "persons2"]).says("Removed persons1.xml, which held:");
    assert_holds(
        &folder,
        "l.xml",
        &["key='persons2' target='persons2.xml#persons2'"],
    );
    assert!(!folder.path.join("persons1.xml").exists());
}

#[test]
fn an_old_error_may_quote_the_old_name() {
    let body =
        "<l xml:id='one'>Some words of a text</l>\n<ref target='one'/>\n<ref target='a.xml#lost'/>";
    let folder = letters(&[("a.xml", body)]);
    folder.corpus(&["baseline"]).exits(0).says("2 known errors");
    folder.commit("Old errors");
    for names in [["one", "two"], ["a.xml", "b.xml"]] {
        rename(&folder, &names);
        folder.corpus(&["check"]).exits(0);
        folder.commit("Rename");
    }
    assert_holds(&folder, "b.xml", &["target='two'", "target='b.xml#lost'"]);
    folder.remove("corpus.baseline").commit("No baseline");
    folder.edit("b.xml", "#lost", "#gone");
    folder.corpus(&["check", "--since", "HEAD"]).exits(1);
}

#[test]
fn what_stands_between_two_changes_keeps_its_spelling() {
    let folder = edition();
    let line = "<l corresp=\"p1.xml&#35;p1\"/>";
    folder
        .write("poems/p4.xml", poem("p4", &["created"], line))
        .commit("Add");
    rename(&folder, &["p1", "p7"]);
    assert_holds(&folder, "poems/p4.xml", &["p7.xml&#35;p7"]);
}
