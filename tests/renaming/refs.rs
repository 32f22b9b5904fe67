//! `corpus refs`.

use super::*;

fn cited() -> Folder {
    letters(&[
        (
            "a.xml",
            "<name key='byron ada'>=Her</name>\n<l xml:id='l1' corresp='#l1'/>",
        ),
        (
            "b.xml",
            "<name ref='persons.xml#ada'/>\n<l xml:id='l1'/><ref target='a.xml#l1 a.xml'/>",
        ),
    ])
}

#[test]
fn every_pointer_is_listed_with_its_place() {
    let folder = cited();
    let listed = |arguments: &[&str]| {
        folder
            .corpus(&[&["refs"], arguments].concat())
            .exits(0)
            .stdout
    };
    let ada = "a.xml:2:18: <name key=\"ada\"> =Her\nb.xml:2:12: <name ref=\"persons.xml#ada\">\n";
    for name in [
        "ada",
        "#ada",
        "persons.xml#ada",
        "https://example.org/person/ada",
    ] {
        assert_eq!(listed(&[name]), ada);
    }
    assert_eq!(listed(&["a.xml#l1"]).lines().count(), 2);
    assert_eq!(
        listed(&["a.xml"]),
        "b.xml:3:30: <ref target=\"a.xml#l1\">\nb.xml:3:39: <ref target=\"a.xml\">\n"
    );
    assert_eq!(listed(&["persons.xml"]).lines().count(), 3);
    assert_eq!(
        listed(&["--unused"]),
        "persons.xml:4:19: <person xml:id=\"lovelace\"> Lovelace\n"
    );
    let sheet = listed(&["ada", "--format", "csv"]);
    assert_eq!(sheet.lines().nth(1), Some("a.xml,2,18,ada,name,key,'=Her"));

    folder.write("a.xml", "<TEI>");
    let json = folder
        .corpus(&["refs", "ada", "--format", "json"])
        .says("could not be read")
        .json();
    assert_eq!(
        (&json["version"], &json["unsearched"][0]),
        (&1.into(), &"a.xml".into())
    );
    assert_eq!(json["results"][0]["value"], "persons.xml#ada");
    assert_eq!(listed(&["ada", "--rev", "HEAD"]), ada);
    assert_eq!(folder.bare_origin().corpus(&["refs", "ada"]).stdout, ada);
}

#[test]
fn an_unclear_target_gets_the_choices_or_the_nearest() {
    let folder = cited();
    let asked = |name| folder.corpus(&["refs", name]).exits(2);
    asked("l1").says("a.xml#l1 (line 3)\n  b.xml#l1 (line 3)");
    asked("lovelance").says("did you mean \"lovelace\"?");
    asked("person.xml#ada").says("did you mean \"persons.xml\"?");
    asked("a.xml#ada").says("a.xml has no identifier \"ada\"");
    folder
        .corpus(&["refs", "lovelace"])
        .exits(0)
        .says("nothing points to lovelace");
}
