//! Whatever a corpus holds, its report is small and its text stays text.

use crate::mail::{LEAD, TO_FOLDER, letters, subscribe};
use crate::status::hostile;
use crate::support::Folder;
use crate::support::edition::{GRAMMAR, poem};

#[test]
fn text_from_documents_and_pushes_stays_text() {
    let server = hostile::server();
    let written = |format| {
        server
            .corpus(&[
                "report",
                "--format",
                format,
                "--link",
                "https://example.org/{path}",
            ])
            .exits(0)
    };
    let html = written("html")
        .says("&lt;script&gt;alert(1)")
        .says("&lt;img src=reason&gt;")
        .says("&lt;img src=pusher&gt;");
    hostile::assert_escaped(
        &html
            .says("%3D1%2B1%20%3Cimg%20src%3Dx%3E%0A%1B%5B31m%22%23%3F%25%26.xml")
            .stdout,
    );
    hostile::assert_inert(
        &written("text")
            .says(hostile::TITLE)
            .says("<img src=x>\\n\\u{1b}[31m")
            .says("<img src=reason>\\u{1b}[5m")
            .stdout,
    );
    assert!(hostile::harmless_records(&written("csv").stdout)[0][0].starts_with("'=1+1"));
}

#[test]
fn the_mail_stays_under_100_kb_whatever_the_corpus_holds() {
    // Escaping makes each of these six times as long.
    let long = |number: usize| format!("{number}{}", "'".repeat(400));
    let mut config = "[[collection]]\nname = 'all'\nfiles = ['**/*.xml']\nschemas = ['poem.rnc']\nworkflow = 'long'\n".to_owned();
    config.push_str("[workflow.long]\nfrom = 'change/@type'\n");
    let steps: Vec<String> = (0..30).map(long).collect();
    for track in 0..30 {
        let listed = format!("[\"{}\"]", steps.join("\", \""));
        config.push_str(&format!(
            "[workflow.long.tracks.\"{}\"]\nsteps = {listed}\nreview = {listed}\n",
            long(track)
        ));
    }
    let clone = Folder::repository();
    clone
        .write("corpus.toml", config)
        .write("poem.rnc", GRAMMAR);
    for round in 0..12 {
        for number in 0..30 {
            let body = format!(
                "<l><date when=\"{}\"/></l><e{}{}/>",
                long(number),
                (number + round) % 15,
                "e".repeat(500)
            );
            let document =
                poem("p", &[&steps[(number + round) % 30]], &body).replace("Poem p", &long(number));
            clone.write(&format!("{0}/{0}/{number}.xml", "é".repeat(100)), document);
        }
        clone.commit("Work");
    }
    let server = clone.bare_origin();
    server
        .corpus(&["report"])
        .exits(0)
        .says("left out to keep this report short")
        .says("4. What is wrong?");
    subscribe(&server, TO_FOLDER, LEAD, "monday 07:00");
    server.corpus(&["report", "--send"]).exits(0);
    let letter = letters(&server).remove(0);
    let size = letter.find("Content-Disposition: attachment").unwrap();
    assert!((5_000..100_000).contains(&size), "{size} bytes");
}
