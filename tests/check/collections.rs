//! Which collection a file belongs to, and what is unique where.

use crate::support::Folder;

const TEI: &str = r#"xmlns="http://www.tei-c.org/ns/1.0""#;

fn collection(name: &str, settings: &str) -> String {
    format!("[[collection]]\nname = '{name}'\nschemas = []\n{settings}\n")
}

#[test]
fn roots_choose_among_collections_with_the_same_files() {
    let folder = Folder::repository();
    let rules = [
        collection(
            "texts",
            "files = ['*.xml']\nroots = ['TEI']\nworkflow = 'texts'",
        ),
        collection(
            "sets",
            "files = ['*.xml']\nroots = ['tei:teiCorpus']\nworkflow = 'sets'",
        ),
        "[[collection.identity]]\nselect = '/*/@xml:id'\n".to_owned(),
        "[workflow.texts]\nsteps = ['draft', 'done']\ninitial = 'draft'\n".to_owned(),
        "[workflow.sets]\nsteps = ['open', 'closed']\ninitial = 'open'\n".to_owned(),
    ];
    folder
        .write("corpus.toml", rules.concat())
        .write("a.xml", format!("<TEI {TEI}><teiHeader/></TEI>"))
        .write(
            "b.xml",
            format!("<teiCorpus {TEI} xml:id='b'><teiHeader/></teiCorpus>"),
        )
        .write("c.xml", format!("<teiCorpus {TEI}/>"))
        .write("empty.xml", "")
        .write("other.xml", "<other><broken></other>")
        .commit("Begin");
    assert_eq!(
        folder.check(&[]).findings(),
        ["c.xml:1 identity/missing", "empty.xml:1 xml/empty-file"]
    );
    folder.corpus(&["mark", "closed", "b.xml"]).exits(0);
    folder.corpus(&["mark", "closed", "a.xml"]).exits(1);
    let status = folder.corpus(&["status", "--format", "json"]).json();
    let rows = status["documents"].as_array().unwrap().iter();
    let rows = Vec::from_iter(
        rows.map(|it| format!("{} {}", it["collection"], it["tracks"]["status"]).replace('"', "")),
    );
    assert_eq!(rows[..3], ["texts draft", "sets closed", "sets open"]);
    folder.corpus(&["explain", "b.xml"]).says("sets");
    folder.corpus(&["explain", "other.xml"]).says("`roots`");
    folder
        .corpus(&["query", "name(/*)", "."])
        .says("teiCorpus")
        .omits("other");

    // A document cannot leave the rules behind by changing its root.
    folder.remove("empty.xml").commit("Close");
    folder.gated_origin();
    folder.write("a.xml", format!("<text {TEI}/>"));
    folder.commit_and_push().exits(1).says("a.xml");
    folder.edit("corpus.toml", "['TEI']", "['<TEI>']");
    folder.corpus(&["check"]).exits(2).says("corpus.toml:5:");
}

#[test]
fn an_identifier_may_be_unique_in_its_collection_alone() {
    let folder = Folder::plain();
    let rule = "[[collection.identity]]\nselect = '/*/@xml:id'\nunique = 'collection'\n";
    let rules =
        ["a", "b"].map(|name| collection(name, &format!("files = ['{name}/*.xml']")) + rule);
    folder.write("corpus.toml", rules.concat());
    for path in ["a/1.xml", "b/1.xml", "b/2.xml"] {
        folder.write(path, format!("<TEI {TEI} xml:id='same'/>"));
    }
    assert_eq!(
        folder.check(&[]).findings(),
        [
            "b/1.xml:1 identity/duplicate",
            "b/2.xml:1 identity/duplicate"
        ]
    );
    folder.edit("corpus.toml", "'collection'", "'folder'");
    folder
        .corpus(&["check"])
        .exits(2)
        .says("must be true, false or \"collection\"");
}

#[test]
fn a_tei_file_that_the_rules_do_not_mention_gives_a_warning() {
    let folder = Folder::plain();
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="../part.xml"/>"#;
    folder
        .write("texts/a.xml", format!("<TEI {TEI}>{include}</TEI>"))
        .write("build.xml", "<project/>");
    for path in [
        "part.xml",
        "persons.xml",
        "old/a.xml",
        "words/a/1.tei",
        "words/b/2.tei",
    ] {
        folder.write(path, format!("<TEI {TEI}/>"));
    }
    folder
        .corpus(&["check"])
        .says("1 more in words/ were not checked")
        .says("run `corpus init`");
    let rules = collection("texts", "files = ['texts/*.xml']\nexclude = ['old/**']");
    folder.write(
        "corpus.toml",
        rules + "[[collection.pointer]]\nselect = '//@key'\nfiles = ['persons.xml']\n",
    );
    assert_eq!(
        folder.check(&[]).exits(0).findings(),
        ["words/a/1.tei:1 file/no-collection"]
    );
    assert_eq!(folder.check(&["texts"]).findings(), [""; 0]);
}
