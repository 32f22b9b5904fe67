//! The warning for a generated schema that is older than its ODD.

use super::odd::with_odd;
use crate::support::Folder;

const WARNING: [&str; 1] = ["schema/verse.rng:3 schema/outdated"];
const NONE: [&str; 0] = [];
const PART: &str = "<elementSpec xmlns='http://www.tei-c.org/ns/1.0' ident='l' mode='change'>\n<desc>a line</desc>\n</elementSpec>\n";

fn compile(folder: &Folder, arguments: &[&str]) {
    let command = [&["schema", "compile", "schema/verse.odd"], arguments].concat();
    folder.corpus(&command).exits(0);
}

/// Two valid documents, whose schema was generated from an ODD that includes a file.
fn generated() -> Folder {
    let folder = with_odd();
    let document = "<?xml-model href='schema/verse.rng'?>\n\
        <TEI xmlns='http://www.tei-c.org/ns/1.0'><lg type='free'><l/></lg></TEI>";
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='a--b%20c.part'/>";
    folder
        .write("p.xml", document)
        .write("q.xml", document)
        .write("schema/a--b c.part", PART)
        .edit(
            "schema/verse.odd",
            "</schemaSpec>",
            &format!("{include}</schemaSpec>"),
        );
    compile(&folder, &["--rng", "schema/verse.rng"]);
    folder.commit("Generate");
    folder
}

fn change_odd(folder: &Folder) {
    folder.edit("schema/verse.odd", "two rhyming lines", "two lines");
}

#[test]
fn a_changed_odd_warns_once_until_the_command_is_run() {
    let folder = generated();
    assert_eq!(folder.check(&[]).exits(0).findings(), NONE);
    change_odd(&folder);
    for arguments in [&[][..], &[], &["p.xml"]] {
        let run = folder.check(arguments).exits(0);
        assert_eq!(run.findings(), WARNING, "{arguments:?}");
        assert_eq!(run.json()["summary"]["unchecked"], 0);
    }
    assert_eq!(folder.check(&["--rev", "HEAD"]).findings(), NONE);
    folder.commit("Change");
    assert_eq!(folder.check(&["--rev", "HEAD"]).findings(), WARNING);
    assert_eq!(folder.check(&["--rev", "HEAD~"]).findings(), NONE);
    folder
        .corpus(&["check"])
        .says("`corpus schema compile schema/verse.odd --rng schema/verse.rng`");
    compile(&folder, &["--rng", "schema/verse.rng"]);
    assert_eq!(folder.check(&[]).findings(), NONE);
}

#[test]
fn a_file_that_the_odd_includes_counts_too() {
    let folder = generated();
    assert_eq!(folder.check(&[]).findings(), NONE);
    folder.edit("schema/a--b c.part", "a line", "a verse");
    let run = folder.check(&[]);
    assert_eq!(run.findings(), WARNING);
    run.says("schema/a--b c.part, which schema/verse.odd reads");
    folder.remove("schema/a--b c.part");
    assert_eq!(folder.check(&[]).findings(), WARNING);
}

#[test]
fn line_ends_and_the_place_of_the_clone_do_not_count() {
    let folder = generated();
    let clone = folder.clone_as("elsewhere");
    for path in ["verse.odd", "a--b c.part", "verse.rng"].map(|it| format!("schema/{it}")) {
        clone.write(&path, clone.read(&path).replace('\n', "\r\n"));
    }
    assert_eq!(clone.check(&[]).findings(), NONE);
    compile(&clone, &["--rng", "again.rng"]);
    assert_eq!(clone.read("again.rng"), folder.read("schema/verse.rng"));
    change_odd(&clone);
    assert_eq!(clone.check(&["p.xml"]).findings(), WARNING);
}

#[test]
fn the_odd_is_found_when_its_folder_has_moved_and_may_be_absent() {
    let folder = generated();
    folder.git(&["mv", "schema", "rules"]);
    folder.remove("q.xml").edit("p.xml", "schema/", "rules/");
    assert_eq!(folder.check(&[]).findings(), NONE);
    folder.edit("rules/a--b c.part", "a line", "a verse");
    assert_eq!(
        folder.check(&[]).findings(),
        ["rules/verse.rng:3 schema/outdated"]
    );
    folder.remove("rules/verse.odd");
    assert_eq!(folder.check(&[]).findings(), NONE);
}

#[test]
fn each_format_warns_with_its_own_command() {
    let folder = generated();
    folder.remove("corpus.toml");
    let options = "--source schema/source.txt --ident verse --lang de";
    let outputs = "--rnc v.rnc --sch v.sch --xsd v.xsd --dtd";
    let arguments = format!("{options} {outputs}");
    compile(
        &folder,
        &arguments.split(' ').chain(["my v.dtd"]).collect::<Vec<_>>(),
    );
    change_odd(&folder);
    let run = folder.check(&[]).exits(0);
    let places = [
        "my v.dtd:3",
        "schema/verse.rng:3",
        "v.rnc:2",
        "v.sch:3",
        "v.xsd:3",
    ];
    assert_eq!(
        run.findings(),
        places.map(|it| format!("{it} schema/outdated"))
    );
    run.says(&format!("schema/verse.odd {options} --dtd 'my v.dtd'`"));
}

#[test]
fn the_gate_lets_an_outdated_schema_pass() {
    let folder = generated();
    let origin = folder.gated_origin();
    change_odd(&folder);
    folder.commit_and_push().exits(0);
    assert_eq!(origin.check(&[]).exits(0).findings(), WARNING);
    folder.edit("p.xml", "<l/>", "<l/><l/>");
    folder.commit_and_push().exits(0);
}

#[test]
fn a_recorded_path_cannot_lead_out_of_the_corpus() {
    let folder = generated();
    folder.sibling("outside").write("verse.odd", "other");
    folder.edit(
        "schema/verse.rng",
        "file=schema/verse.odd",
        "file=../outside/verse.odd",
    );
    assert_eq!(folder.check(&[]).findings(), NONE);
}

#[test]
fn the_command_does_not_name_a_source_that_has_moved() {
    let folder = generated();
    change_odd(&folder);
    folder.git(&["mv", "schema/source.txt", "schema/moved.txt"]);
    folder
        .edit("corpus.toml", "source.txt", "moved.txt")
        .corpus(&["check"])
        .says("`corpus schema compile schema/verse.odd --rng schema/verse.rng`");
}
