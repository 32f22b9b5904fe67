//! Files that are not what their name promises, each named for what it is.

use super::*;

/// The cause is the same whether a collection claims the file or it has to be recognized.
#[track_caller]
fn assert_recognized(text: &str, line: u32, code: &str, words: &str) {
    let folder = project();
    folder.write(DOCUMENT, text);
    assert_named(&folder, line, code, words);
    folder.write(
        "corpus.toml",
        "[[collection]]\nname = 'texts'\nfiles = ['texts/*']\nschemas = ['schema/tei.rnc']\n",
    );
    assert_named(&folder, line, code, words);
}

#[test]
fn merge_conflict_markers() {
    let conflict = |ours: &str, theirs: &str| {
        format!("<<<<<<< HEAD\n{ours}\n=======\n{theirs}\n>>>>>>> other")
    };
    assert_recognized(
        &document(MODEL, &conflict(SOUND, "<p/>")),
        3,
        "xml/merge-conflict",
        "conflict",
    );
    assert_recognized(
        &document(&conflict(MODEL, ""), SOUND),
        1,
        "xml/merge-conflict",
        "conflict",
    );
}

#[test]
fn an_empty_file() {
    for text in ["", "\u{feff}", "\r\n"] {
        assert_recognized(text, 1, "xml/empty-file", "empty");
    }
}

#[test]
fn a_git_lfs_pointer() {
    let pointer = format!(
        "version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 12345\n",
        "4d".repeat(32)
    );
    assert_recognized(&pointer, 1, "xml/lfs-pointer", "LFS");
}

#[test]
fn tei_p4() {
    assert_recognized(
        "<?xml version='1.0'?>\n<TEI.2 id='a'><teiHeader/><text/></TEI.2>",
        2,
        "xml/tei-p4",
        "P4",
    );
    assert_recognized(
        "<!DOCTYPE TEI.2 [<!ENTITY sign '§'>]>\n<TEI.2/>",
        2,
        "xml/tei-p4",
        "P4",
    );
}

#[test]
fn tei_without_its_namespace() {
    for head in ["", MODEL] {
        let text = format!("{head}\n<TEI>{SOUND}</TEI>");
        assert_recognized(&text, 2, "xml/no-namespace", "http://www.tei-c.org/ns/1.0");
    }
}

#[test]
fn a_tei_corpus_with_nested_texts_is_one_document() {
    let folder = project();
    let texts = format!(
        "<TEI xml:id='one'/>\n<teiCorpus><TEI><TEI xml:id='two'>\n{FAULTY}</TEI></TEI></teiCorpus>"
    );
    folder.write(
        DOCUMENT,
        format!("{MODEL}<teiCorpus {TEI}>\n{texts}</teiCorpus>"),
    );
    assert_fault_at(&folder, DOCUMENT, 4);
    assert_eq!(folder.check(&[]).json()["summary"]["files"], 1);

    let rule = "[[collection]]\nname = 'texts'\nfiles = ['texts/*']\n[[collection.identity]]\nselect = '//tei:TEI/@xml:id'\nunique = true\n";
    folder
        .write("corpus.toml", rule)
        .edit(DOCUMENT, FAULTY, SOUND)
        .write("texts/b.xml", format!("{MODEL}<TEI {TEI} xml:id='two'/>"));
    assert_finds(
        &folder,
        &[
            "texts/a.xml:3 identity/duplicate",
            "texts/b.xml:1 identity/duplicate",
        ],
        "two",
    );

    folder
        .write("corpus.toml", "")
        .write(DOCUMENT, format!("<teiCorpus {TEI}/>"));
    assert_named(&folder, 1, "schema/none", "names no schema");
}
