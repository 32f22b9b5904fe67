//! What a release takes along.

use corpus_checks::sha256_hex;

use super::{manifest, passes_alone, ready, release, released};
use crate::support::Folder;
use crate::support::edition::{GRAMMAR, edition, poem};

#[test]
fn it_has_all_that_the_documents_read_and_point_to_and_nothing_else() {
    let corpus = edition();
    let body = r#"<l rend="center" corresp="../scans/Bl%C3%A4tt%201.png missing.png">&motto; <persName key="homer"/></l>
    <l><include xmlns="http://www.w3.org/2001/XInclude" href="../parts/a.txt" parse="text"/></l>"#;
    let doctype = "<!DOCTYPE TEI [<!ENTITY % all SYSTEM '../parts/all.ent'>%all;]>";
    corpus
        .write("poems/p3.xml", format!("{doctype}{}", ready("p3", body)))
        .write("parts/all.ent", "<!ENTITY motto SYSTEM 'motto.txt'>")
        .write("parts/motto.txt", "Sing")
        .write("parts/a.txt", "A")
        .write("parts/unused.txt", "")
        .write("scans/Blätt 1.png", b"\x89PNG\0")
        .edit(
            "persons.xml",
            "\"homer\"",
            "\"homer\" corresp=\"places.xml#chios\" key=\"ithaca\"",
        )
        .write(
            "places.xml",
            "<list><place xml:id='chios' facs='scans/map.png'/></list>",
        )
        .write("islands.xml", "<list><place xml:id='ithaca'/></list>")
        .write(
            "scans/map.png",
            "version https://git-lfs.github.com/spec/v1\n",
        )
        .write("schema/poem.rnc", "include 'parts/all.rnc'")
        .write("schema/parts/all.rnc", GRAMMAR)
        .commit("Link everything");
    let run = release(&corpus, &[]).exits(0);
    run.says("poems/missing.png (in poems/p3.xml:14)")
        .says("only the LFS pointer of 1 file: scans/map.png");
    let expected = "corpus.toml,islands.xml,parts/a.txt,parts/all.ent,parts/motto.txt,persons.xml,places.xml,poems/p3.xml,\
        scans/Blätt 1.png,scans/map.png,schema/parts/all.rnc,schema/poem.rnc,schema/poem.sch,styles.xml";
    assert_eq!(released(&corpus).join(","), expected);
    passes_alone(&corpus, ".");
}

#[test]
fn a_file_in_git_lfs_has_its_content_if_that_was_fetched() {
    let (corpus, hash) = (edition(), sha256_hex(b"A picture"));
    let pointer =
        format!("version https://git-lfs.github.com/spec/v1\noid sha256:{hash}\nsize 9\n");
    let object = format!(".git/lfs/objects/{}/{}/{hash}", &hash[..2], &hash[2..4]);
    corpus
        .write("a.png", pointer)
        .write("poems/p3.xml", ready("p3", "<l corresp='../a.png'/>"))
        .commit("Add it");
    release(corpus.write(&object, "A pict"), &[])
        .exits(0)
        .says("git lfs fetch");
    release(corpus.write(&object, "A picture"), &[])
        .exits(0)
        .omits("LFS");
    assert_eq!(corpus.sibling("release").read("a.png"), "A picture");
}

#[test]
fn it_has_pinned_copies_catalogs_and_the_rules_that_were_named() {
    let corpus = edition();
    let lock = format!(
        "[[file]]\nurl = 'https://example.org/poem.rnc'\npath = 'pinned/poem.rnc'\nsha256 = '{}'\n",
        sha256_hex(GRAMMAR.as_bytes())
    );
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><uri name='https://example.org/poem.sch' uri='schema/poem.sch'/></catalog>";
    corpus
        .write("corpus.lock", lock)
        .write("pinned/poem.rnc", GRAMMAR)
        .write("catalog.xml", catalog);
    let rules = corpus
        .read("corpus.toml")
        .replace("schema/", "https://example.org/");
    corpus.remove("corpus.toml").commit("Pin");
    corpus.sibling("rules").write("other.toml", &rules);
    release(&corpus, &["--config", "../rules/other.toml"]).exits(0);
    assert_eq!(
        released(&corpus),
        [
            "catalog.xml",
            "corpus.lock",
            "corpus.toml",
            "pinned/poem.rnc",
            "poems/p3.xml",
            "schema/poem.sch"
        ]
    );
    passes_alone(&corpus, ".");
}

#[test]
fn a_schema_outside_the_repository_refuses_it() {
    let corpus = edition();
    corpus.sibling("outside").write("poem.rnc", GRAMMAR);
    corpus
        .edit("corpus.toml", "schema/poem.rnc", "../outside/poem.rnc")
        .commit("Move it");
    release(&corpus, &[])
        .exits(2)
        .says("poems/p3.xml needs ../outside/poem.rnc, but it is outside the repository");
}

#[test]
fn a_corpus_in_a_folder_is_at_the_top_unless_it_needs_files_above_it() {
    let corpus = Folder::repository();
    let source = edition();
    std::fs::remove_dir_all(source.path.join(".git")).unwrap();
    corpus.copy_in(&source.path, "data/tei").commit("Begin");
    let arguments = ["-C", "data/tei", "release", "--out", "../../../release"];
    corpus.corpus(&arguments).exits(0);
    assert_eq!(passes_alone(&corpus, "."), 1);

    corpus.write("data/shared.rnc", GRAMMAR);
    corpus
        .edit("data/tei/corpus.toml", "schema/poem.rnc", "../shared.rnc")
        .commit("Share it");
    corpus
        .corpus(&arguments)
        .exits(0)
        .says("it is in tei/ of the release");
    assert_eq!(
        released(&corpus),
        [
            "shared.rnc",
            "tei/corpus.toml",
            "tei/poems/p3.xml",
            "tei/schema/poem.sch"
        ]
    );
    assert_eq!(
        manifest(&corpus)["documents"][0]["path"],
        "tei/poems/p3.xml"
    );
    assert_eq!(passes_alone(&corpus, "tei"), 1);
}

#[test]
fn an_error_in_an_authority_file_refuses_it_unless_it_is_known() {
    let corpus = edition();
    let collection = "[[collection]]\nname = 'lists'\nfiles = ['persons.xml']\nschemas = ['schema/poem.rnc']\n\n[workflow.edition]";
    corpus
        .edit("corpus.toml", "[workflow.edition]", collection)
        .write(
            "poems/p3.xml",
            ready("p3", "<l><persName key='homer'/></l>"),
        )
        .write("poems/p1.xml", poem("p1", &["created"], "<secret/>"))
        .edit("persons.xml", "\"sappho\"", "\"sappho\" age='old'")
        .commit("Break the list");
    for arguments in [&[][..], &["--allow-dangling"]] {
        release(&corpus, arguments)
            .exits(1)
            .says("persons.xml:9:")
            .says("would fail `corpus check` with 1 error");
    }
    corpus.corpus(&["baseline"]).exits(0);
    corpus.commit("Accept the errors");
    release(&corpus, &[]).exits(0).says("1 known error");
    assert!(
        !corpus
            .sibling("release")
            .read("corpus.baseline")
            .contains("p1.xml")
    );
    assert_eq!(passes_alone(&corpus, "."), 2);
}
