//! `refs` and `rename` remember the links of each file.

use super::*;

/// The files that `refs` lists for `name`.
#[track_caller]
fn citing(folder: &Folder, name: &str) -> Vec<String> {
    let listed = folder.corpus(&["refs", name]).exits(0).stdout;
    let paths = listed.lines().filter_map(|line| line.split(':').next());
    paths.map(str::to_owned).collect()
}

#[test]
fn a_file_without_such_a_pointer_is_not_read_again() {
    let folder = letters(&[
        ("a.xml", "<name key='ada'/>"),
        ("b.xml", "<name key='byron'/>"),
    ]);
    let refs = || folder.corpus(&["refs", "ada", "--rev", "HEAD"]);
    let first = refs().exits(0).says("a.xml:2:").text();
    folder.remove_object("HEAD:b.xml");
    assert_eq!(refs().exits(0).text(), first);

    folder.write(".git/corpus/links.cache", "damaged beyond repair");
    assert_ne!(refs().text(), first);
}

#[test]
fn edits_of_a_file_and_of_its_parts_are_seen() {
    let folder = letters(&[("a.xml", "<p/>"), ("b.xml", "<xi:include href='b.part'/>")]);
    folder.write("b.part", "<name key='byron'/>");
    assert!(citing(&folder, "ada").is_empty());
    folder
        .edit("a.xml", "<p/>", "<name key='ada'/>")
        .edit("b.part", "byron", "ada");
    assert_eq!(citing(&folder, "ada"), ["a.xml", "b.part"]);

    folder.edit("b.part", "<name key='ada'/>", "<l xml:id='l1'/>");
    folder.write("c.xml", tei("<ref target='b.xml#l1'/>"));
    folder.remove("a.xml");
    assert_eq!(citing(&folder, "b.xml#l1"), ["c.xml"]);
    assert!(citing(&folder, "ada").is_empty());
}

#[test]
fn a_new_target_changes_how_an_unchanged_file_is_read() {
    let folder = letters(&[("a.xml", "<name key='lord byron'/>")]);
    let rules = RULES.replace("//tei:person/@xml:id", "//tei:person/(@xml:id, @n)");
    folder.write("corpus.toml", rules);
    assert_eq!(citing(&folder, "byron"), ["a.xml"]);

    folder.edit(
        "persons.xml",
        "</listPerson>",
        "<person n='lord byron'/></listPerson>",
    );
    assert_eq!(citing(&folder, "lord byron"), ["a.xml"]);
    assert!(citing(&folder, "byron").is_empty());

    folder.write("letters/b.xml", tei("<p corresp='notes'/>"));
    assert_eq!(citing(&folder, "lord byron"), ["a.xml"]);
    folder.write("letters/notes", "");
    folder
        .corpus(&["rename", "letters/notes", "letters/remarks"])
        .exits(0);
    assert_holds(&folder, "letters/b.xml", &["corresp='remarks'"]);
}
