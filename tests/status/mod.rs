//! `corpus status`.

pub mod hostile;
mod sent_back;
mod tracks;
mod waits;

use serde_json::{Value, json};

use crate::support::daemon::Daemon;
use crate::support::edition::{PUBLISHED, edition, poem};
use crate::support::{BINARY, Folder, Run};

fn status(folder: &Folder, arguments: &[&str]) -> Value {
    folder
        .corpus(&[&["status", "--format", "json"], arguments].concat())
        .exits(0)
        .json()
}

/// The names of the poems that pass some filters.
#[track_caller]
fn poems(folder: &Folder, filters: &[&str]) -> String {
    let paths = folder
        .corpus(&[&["status", "--format", "paths"], filters].concat())
        .exits(0)
        .stdout;
    paths
        .lines()
        .map(|path| path.trim_start_matches("poems/").trim_end_matches(".xml"))
        .collect::<Vec<_>>()
        .join(" ")
}

/// `text` without bars, and with single spaces.
fn words(text: &str) -> String {
    text.replace(['█', '·'], "")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn json_has_the_keys_of_the_interface() {
    let folder = edition();
    folder.write("poems/p4.xml", poem("p4", &[], "<l>No entry yet</l>"));
    let all = status(&folder, &[]);
    assert_eq!(
        [&all["version"], &all["revision"], &all["source"]],
        [&json!(1), &Value::Null, &json!("direct")]
    );
    let expected = json!({
        "path": "poems/p2.xml", "collection": "poems", "id": "p2",
        "tracks": { "meta": "readyForQMMeta", "transcription": "readyForQMTrans" },
        "ready": false, "errors": 0, "warnings": 0,
        "last_change": { "when": "2024-01-04", "who": ["#editor"] },
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&all["documents"][1][key], value, "{key}");
    }
    assert_eq!(
        all["documents"][3]["tracks"],
        json!({ "meta": null, "transcription": null })
    );
}

#[test]
fn tracks_keep_the_order_of_the_workflow() {
    let folder = edition();
    folder.edit("corpus.toml", "tracks.meta", "tracks.zeta");
    for format in ["text", "json", "csv"] {
        let text = folder
            .corpus(&["status", "poems", "--format", format])
            .exits(0)
            .stdout;
        assert!(
            text.rfind("zeta").unwrap() < text.rfind("transcription").unwrap(),
            "{text}"
        );
    }
}

#[test]
fn the_summary_counts_steps_and_names_what_needs_attention() {
    let folder = edition();
    folder.write("poems/p4.xml", poem("p4", &PUBLISHED, "<line/>"));
    let screen = folder
        .corpus(&["status"])
        .exits(0)
        .omits("\u{1b}")
        .says("█")
        .omits("No errors")
        .stdout;
    for expected in [
        "4 documents in the working files",
        "meta created 1 readyForQMMeta 1 readyForPublicationMeta 2",
        "transcription created 1 hasTranscript 0 readyForQMTrans 1 readyForPublicationTrans 2",
        "readyForPublication 1 of 4 (25%)",
        "Waiting for review: 1 document poems/p2.xml readyForQMMeta, readyForQMTrans for",
        "Failing: 1 document poems/p4.xml 1 error",
    ] {
        assert!(
            words(&screen).contains(expected),
            "no {expected:?} in:\n{screen}"
        );
    }
}

#[test]
fn what_could_not_be_checked_is_not_ready() {
    let folder = edition();
    folder.remove("schema/poem.sch");
    folder
        .corpus(&["status"])
        .exits(0)
        .says("Could not be checked: 3 documents")
        .omits("No errors");
    assert_eq!(poems(&folder, &["--ready"]), "");
    assert_eq!(poems(&folder, &["--unchecked"]), "p1 p2 p3");
    assert_eq!(poems(&folder, &["--failing"]), "p1 p2 p3");

    let hidden = "\n[severity]\n\"schema/unavailable\" = \"off\"\n";
    folder.write("corpus.toml", folder.read("corpus.toml") + hidden);
    assert_eq!(poems(&folder, &["--failing"]), "p1 p2 p3");
}

#[test]
fn each_collection_has_its_own_status_values() {
    let folder = Folder::repository();
    let collection =
        |name| format!("[[collection]]\nname = '{name}'\nfiles = ['{name}/*']\nschemas = []\n");
    folder
        .write("corpus.toml", collection("letters") + &collection("poems"))
        .write("letters/a.xml", poem("a", &["draft"], ""))
        .write("poems/b.xml", poem("b", &["draft"], ""))
        .write("poems/c.xml", poem("c", &["set"], ""))
        .commit("Begin");
    for command in ["status", "report"] {
        let text = words(&folder.corpus(&[command]).exits(0).stdout);
        let counts =
            "Status values found in “letters” draft 1 Status values found in “poems” draft 1 set 1";
        assert!(text.contains(counts), "{text}");
    }
    let report = folder.corpus(&["report", "--format", "json"]).json();
    for (index, (name, documents)) in [("letters", 1), ("poems", 2)].into_iter().enumerate() {
        assert_eq!(report["tracks"][index]["collection"], name);
        assert_eq!(report["tracks"][index]["documents"], documents);
    }
}

#[test]
fn without_rules_it_shows_the_values_that_it_finds() {
    let folder = Folder::plain();
    for (name, steps) in [
        ("a", &["draft"][..]),
        ("b", &["draft", "proofread"]),
        ("c", &["proofread"]),
        ("d", &[]),
    ] {
        folder.write(&format!("{name}.xml"), poem(name, steps, ""));
    }
    let screen = folder
        .corpus(&["status"])
        .exits(0)
        .says("corpus init")
        .stdout;
    assert!(
        words(&screen).contains("Status values found proofread 2 draft 1 (no entry) 1"),
        "{screen}"
    );
    assert_eq!(
        [
            poems(&folder, &["--state", "proofread"]),
            poems(&folder, &["--state", "none"])
        ],
        ["b c", "d"]
    );
}

#[test]
fn filters_choose_documents() {
    let folder = edition();
    let today = jiff::Timestamp::now().strftime("%F").to_string();
    let recent = poem("p4", &["created"], "<line/>")
        .replace("2024-01-01", &today)
        .replace("#editor", "https://example.org/staff.xml#ada");
    folder
        .write("poems/new/p4.xml", recent)
        .edit("poems/p2.xml", "#editor", "#ada #editor");
    let cases: [(&[&str], &str); 16] = [
        (&[], "new/p4 p1 p2 p3"),
        (&["poems/new", "poems/p3.xml"], "new/p4 p3"),
        (&["--ready"], "p3"),
        (&["--state", "readyForPublication"], "p3"),
        (&["--failing"], "new/p4"),
        (&["--waiting"], "p2"),
        (&["--state", "created"], "new/p4 p1"),
        (&["--state", "hasTranscript"], ""),
        (&["--track", "meta", "--state", "readyForQMMeta"], "p2"),
        (&["--who", "ada"], "new/p4 p2"),
        (&["--who", "#ada"], "new/p4 p2"),
        (&["--who", "ada", "--failing"], "new/p4"),
        (&["--who", "nobody"], ""),
        (&["--stale", "30d"], "p1 p2"),
        (&["--stale", "500y"], ""),
        (&["--collection", "poems", "--ready"], "p3"),
    ];
    for (filters, expected) in cases {
        assert_eq!(poems(&folder, filters), expected, "{filters:?}");
    }
    let rows = folder
        .corpus(&["status", "--track", "meta"])
        .exits(0)
        .omits("readyForQMTrans")
        .stdout;
    assert!(
        words(&rows).contains("poems/p2.xml readyForQMMeta no errors 2024-01-04 #editor"),
        "{rows}"
    );
    folder
        .corpus(&["status", "--who", "nobody"])
        .exits(0)
        .says("No document matches");
}

#[test]
fn a_mistake_is_no_empty_result() {
    let folder = edition();
    folder
        .corpus(&["status", "--state", "hasTranscrpit"])
        .exits(2)
        .says("did you mean `hasTranscript`?");
    folder
        .corpus(&["status", "--track", "mata"])
        .exits(2)
        .says("did you mean `meta`?");
    folder
        .corpus(&["status", "--track", "meta", "--state", "hasTranscript"])
        .exits(2)
        .says("the track `meta` has no step");
    folder
        .corpus(&["status", "--stale", "soon"])
        .exits(2)
        .says("30d");
    folder
        .corpus(&["status", "poems/p9.xml"])
        .exits(2)
        .says("poems/p9.xml");
    folder
        .corpus(&["status", "schema"])
        .exits(2)
        .says("no document matched");
    Folder::plain()
        .corpus(&["status"])
        .exits(2)
        .says("no document matched");
}

#[test]
fn a_commit_is_shown_as_it_was() {
    let folder = edition();
    let head = folder.git(&["rev-parse", "HEAD"]);
    folder.remove("poems/p3.xml");
    assert_eq!(
        [
            poems(&folder, &["--ready"]),
            poems(&folder, &["--ready", "--rev", "HEAD"])
        ],
        ["", "p3"]
    );
    assert_eq!(status(&folder, &["--rev", "HEAD"])["revision"], head);
    assert_eq!(status(&folder.bare_origin(), &[])["revision"], head);
}

#[test]
fn the_daemon_and_a_direct_check_agree() {
    let folder = edition();
    folder.write("poems/p4.xml", "<TEI");
    let _daemon = Daemon::start(&folder);
    for arguments in [&[][..], &["poems/p2.xml"], &["poems", "--failing"]] {
        let (asked, direct) = (
            status(&folder, arguments),
            status(&folder, &[arguments, &["--no-cache"]].concat()),
        );
        assert_eq!([&asked["source"], &direct["source"]], ["daemon", "direct"]);
        assert_eq!(asked["documents"], direct["documents"]);
    }
    assert_eq!(
        status(&folder, &["--rev", "HEAD"])["documents"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
    assert_eq!(
        status(&folder, &["persons.xml"])["documents"][0]["path"],
        "persons.xml"
    );
}

#[test]
fn a_remote_daemon_is_asked_with_its_token() {
    let server = edition().bare_origin();
    server
        .write("corpus/token", "\u{feff}secret\r\n")
        .configure("[http]\nlisten = '127.0.0.1:0'\ntoken-file = 'token'\n");
    let daemon = Daemon::start(&server);
    let (url, elsewhere) = (
        format!("http://{}/", daemon.address()),
        server.sibling("elsewhere"),
    );
    let ask = |token: &str, arguments: &[&str]| {
        Run::of(
            elsewhere
                .command(BINARY)
                .env("CORPUS_TOKEN", token)
                .args(["status", "--server", &url])
                .args(arguments),
        )
    };
    for arguments in [
        &[][..],
        &["--format", "json"],
        &["--format", "csv"],
        &["--waiting"],
        &["poems/p3.xml"],
    ] {
        assert_eq!(
            ask("secret", arguments).exits(0).stdout,
            server.corpus(&[&["status"], arguments].concat()).stdout
        );
    }
    ask("", &[]).exits(2).says("CORPUS_TOKEN");
    ask("guess", &[]).exits(2).says("token").omits("guess");
    ask("secret", &["letters"])
        .exits(2)
        .says("no document matched letters");
    // Windows PowerShell writes UTF-16.
    let utf_16 = "\u{feff}secret\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    elsewhere.write("token", Vec::from_iter(utf_16));
    ask(
        "",
        &["--token-file", "token", "--ready", "--format", "paths"],
    )
    .exits(0)
    .says("poems/p3.xml");
    elsewhere
        .corpus(&["status", "--server", "127.0.0.1"])
        .exits(2)
        .says("http://");
}

#[test]
fn text_from_documents_stays_text() {
    let server = hostile::server();
    for arguments in [&[][..], &["--failing"], &["--format", "paths"]] {
        hostile::assert_inert(
            &server
                .corpus(&[&["status"], arguments].concat())
                .exits(0)
                .says("<img src=x>\\n\\u{1b}[31m")
                .stdout,
        );
    }
    let records = hostile::harmless_records(
        &server
            .corpus(&["status", "--format", "csv"])
            .exits(0)
            .stdout,
    );
    assert!(
        records[0][3].starts_with(&format!("'{}", hostile::TITLE)),
        "{records:?}"
    );
    assert_eq!(status(&server, &[])["documents"][0]["path"], hostile::PATH);
}
