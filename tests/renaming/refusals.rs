//! What `rename` lists, and then writes nothing.

use super::*;

#[test]
fn all_that_cannot_be_rewritten_is_listed() {
    let prefix =
        "<prefixDef ident='p' matchPattern='([a-z]+)' replacementPattern='persons.xml#$1'/>";
    let folder = letters(&[
        ("prefix.xml", &format!("{prefix}\n<name target='p:ada'/>")),
        (
            "scheme.xml",
            "<ptr target=\"persons.xml#xpath(id('ada'))\"/>",
        ),
        ("computed.xml", "<name n='byron,ada'/>"),
        ("broken.xml", "<p>\n<name key='&#97;da'>"),
        ("harmless.xml", "<p>Canada"),
    ]);
    let rule =
        "[[collection.pointer]]\nselect = \"//@n/tokenize(., ',')\"\nfiles = ['persons.xml']";
    folder.write("corpus.toml", format!("{RULES}{rule}"));
    let entity = "<!DOCTYPE TEI [<!ENTITY her 'ada'>]>";
    folder.write(
        "entity.xml",
        format!("{entity}{}", tei("<name key='&her;'/>")),
    );
    refused(&folder, &["ada", "ada2"], 1)
        .says("prefix.xml:3:15: \"p:ada\" in @target cannot lead to the new name")
        .says("uses an XPointer scheme")
        .says("computed.xml:1:1: a rule in corpus.toml computes the pointer \"ada\"")
        .says("broken.xml:3:1: this file cannot be read as XML")
        .says("entity.xml:2:12: \"ada\" in @key comes from an entity")
        .says("Nothing was written, because of 5 problems.");
}

#[test]
fn a_file_that_the_rules_need_stays() {
    let folder = letters(&[("l.xml", "")]);
    refused(&folder, &["persons.xml", "people.xml"], 1)
        .says("corpus.toml:12:1: this setting names persons.xml");
    refused(&folder, &["l.xml", "l.txt"], 1).says("would no longer be checked");
    refused(&folder, &["l.xml", "../l.xml"], 2).says("not a path inside the corpus");
    folder.write(".gitignore", "tmp/\n");
    refused(&folder, &["l.xml", "tmp/"], 2).says("git ignores tmp/l.xml");
    refused(&folder, &["l.xml", "persons.xml/l.xml"], 2).says("is a file");
    std::os::unix::fs::symlink("l.xml", folder.path.join("link.xml")).unwrap();
    refused(&folder, &["l.xml", "m.xml"], 1).says("symbolic link");
}

#[test]
fn a_permanent_identifier_stays_but_its_file_may_move() {
    let folder = letters(&[]);
    let rule = "[[collection.identity]]\nselect = '//tei:text/@xml:id'\nequals = '{stem}'\nrequired = false\npermanent = true";
    folder.write("corpus.toml", format!("{RULES}{rule}"));
    folder
        .write("a.xml", tei("<text xml:id='a'/>"))
        .write("c.xml", tei("<text xml:id='c'/>"))
        .commit("Add");
    for arguments in [
        &["a", "b"][..],
        &["a.xml", "b.xml"],
        &["--merge", "a.xml", "c.xml"],
    ] {
        refused(&folder, arguments, 1)
            .says("\"a\" is permanent")
            .says("others may cite it");
    }
    rename(&folder, &["a.xml", "old/a.xml"]);
}

/// `old.xml` is committed with the permanent identifier "kept". Each one should equal the file's name.
fn with_permanent_identifiers() -> Folder {
    let folder = letters(&[("old.xml", "<text xml:id='kept'/>")]);
    let rule = "[[collection.identity]]\nselect = '//tei:text/@xml:id'\nequals = '{stem}'\nrequired = false\npermanent = true";
    folder.write("corpus.toml", format!("{RULES}{rule}"));
    folder
}

#[test]
fn an_identifier_becomes_permanent_with_its_first_commit() {
    let folder = with_permanent_identifiers();
    folder
        .write("a.xml", tei("<text xml:id='a'/>"))
        .write("c.xml", tei("<text xml:id='c'/>"));
    rename(&folder, &["a", "b"]);
    assert_eq!(folder.read("b.xml"), tei("<text xml:id='b'/>"));
    rename(&folder, &["--merge", "b.xml", "c.xml"]);

    // A committed identifier stays permanent in a file that is new.
    folder.git(&["mv", "old.xml", "kept.xml"]);
    refused(&folder, &["kept", "other"], 1).says("is permanent");
    folder.commit("Add");
    refused(&folder, &["c", "d"], 1).says("is permanent");

    // Nothing tells what was published from a plain folder.
    folder.write("e.xml", tei("<text xml:id='e'/>"));
    fs::remove_dir_all(folder.path.join(".git")).unwrap();
    refused(&folder, &["e", "f"], 1).says("is permanent");
}

#[test]
fn a_fix_that_would_remove_a_permanent_identifier_does_not_stop_the_others() {
    let folder = with_permanent_identifiers();
    folder.write("new.xml", tei("<text xml:id='draft'/>"));
    folder
        .corpus(&["fix", "--unsafe"])
        .exits(1)
        .says("new.xml:2:7: fixed[identity/mismatch]")
        .says("old.xml:2:7: not fixed[identity/mismatch]")
        .says("identity/id-removed");
    assert_eq!(folder.read("new.xml"), tei("<text xml:id='new'/>"));
    assert_eq!(folder.read("old.xml"), tei("<text xml:id='kept'/>"));
}

#[test]
fn a_name_must_be_free_and_legal() {
    let folder = letters(&[("l.xml", "<ref target='persons.xml#ada-name'/>")]);
    refused(&folder, &["ada", "byron"], 2)
        .says("already exists in persons.xml:5")
        .says("--merge");
    refused(&folder, &["l.xml", "persons.xml"], 2).says("--merge");
    refused(&folder, &["ada", "1 a"], 2).says("cannot be an xml:id");
    refused(&folder, &["--merge", "ada", "biron"], 2).says("did you mean \"byron\"?");
    refused(&folder, &["--merge", "ada", "#ada"], 2).says("nothing to merge");
    refused(&folder, &["--merge", "ada", "byron"], 1)
        .says("l.xml:2:14:")
        .says("inside the entry that is removed");
}

#[test]
fn a_shared_file_cannot_serve_two_names() {
    let body = "<l xml:id='first'/><xi:include href='part.xml'/>";
    let folder = Folder::plain();
    folder.write("a.xml", tei(body)).write("b.xml", tei(body));
    folder.write("part.xml", "<note corresp='#first'/>");
    refused(&folder, &["a.xml#first", "start"], 1)
        .says("part.xml:1:16: documents that include this file");
}
