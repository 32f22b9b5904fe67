//! The dashboard as people use it.

use super::chromium::Browser;
use super::{large_edition, serve};
use crate::status::hostile;

#[test]
#[ignore = "needs chromium"]
fn a_reader_finds_the_way_from_the_overview_to_a_faulty_line() {
    let server = large_edition().bare_origin();
    server.write("corpus/token", "secret");
    let (_daemon, address) = serve(&server, "token-file = 'token'");
    let mut browser = Browser::start(&server);
    for width in [1280, 360] {
        browser.resize(width);
        browser.open(&format!("http://anyone:secret@{address}/"));
        assert_eq!(
            browser.texts("h1"),
            ["1 of 63 documents is ready for publication"]
        );
        assert_eq!(
            browser.evaluate(
                "document.querySelector('.chart rect').getBoundingClientRect().height > 0"
            ),
            true
        );
        assert!(browser.fits());

        browser.follow("waiting for review");
        assert_eq!(browser.texts("tbody th a"), ["Poem p2"]);
        browser.follow("Clear");
        assert_eq!(browser.texts("tbody tr").len(), 50);
        assert!(browser.fits());
        browser.follow("Next");
        assert_eq!(browser.texts("tbody tr").len(), 13);
        browser.fill("page", "1");
        browser.follow("Go");
        assert_eq!(browser.texts(".pages [aria-current]"), ["1"]);
        assert!(browser.fits());
        let label = "getComputedStyle(document.querySelector('tbody td'), '::before').content";
        assert_eq!(browser.evaluate(label) == "\"meta:\"", width == 360);

        browser.choose("track", "meta");
        browser.choose("state", "hasTranscript");
        browser.follow("Show");
        assert_eq!(browser.texts("h1"), ["0 documents"]);
        browser.follow("in all tracks");
        assert_eq!(browser.texts("#mistake"), [""; 0]);
        browser.follow("Clear");
        browser.follow("Condition");
        assert_eq!(browser.texts("tbody th a")[0], "Élégie");

        browser.fill("search", "elegie");
        browser.choose("state", "created");
        browser.follow("Show");
        assert_eq!(browser.texts("tbody th"), ["Élégie poems/q17.xml"]);
        browser.follow("Élégie");
        assert_eq!(browser.texts(".finding .here mark"), ["persname"]);
        assert!(browser.texts(".finding")[0].contains("did you mean <persName>?"));
        assert!(browser.texts(".timeline li")[0].contains("Add sixty poems"));
        assert!(browser.fits());
    }
    assert_eq!(browser.complaints, [""; 0]);
}

#[test]
#[ignore = "needs chromium"]
fn text_from_documents_and_commits_stays_text() {
    let server = hostile::server();
    let (_daemon, address) = serve(&server, "");
    let mut browser = Browser::start(&server);
    let shows = |browser: &mut Browser, texts: &[&str]| {
        let page = browser.texts("body").remove(0);
        texts
            .iter()
            .for_each(|text| assert!(page.contains(text), "no {text:?} in:\n{page}"));
        assert_eq!(
            browser.evaluate("document.querySelectorAll('img, script').length"),
            0
        );
    };
    browser.open(&format!("http://{address}/"));
    shows(&mut browser, &[hostile::TITLE, "<img src=value>"]);
    browser.follow("Documents");
    browser.fill("search", "\"><img src=x>");
    browser.follow("Show");
    shows(&mut browser, &["No document matches"]);
    browser.follow("Clear");
    shows(
        &mut browser,
        &[hostile::TITLE, hostile::WHO, "<img src=x>\\n\\u{1b}[31m"],
    );
    browser.follow(hostile::TITLE);
    shows(
        &mut browser,
        &[
            hostile::WHO,
            hostile::COMMIT_MESSAGE,
            "<img src=entry>",
            "<img src=source>",
        ],
    );
    browser.follow("Pushes");
    shows(
        &mut browser,
        &["2 pushes", "<img src=pusher>", "<img src=reason>"],
    );

    server.write(
        "report.html",
        server
            .corpus(&["report", "--format", "html"])
            .exits(0)
            .stdout,
    );
    browser.resize(360);
    browser.open(&format!("file://{}/report.html", server.path.display()));
    shows(&mut browser, &[hostile::TITLE, "<img src=reason>"]);
    assert!(browser.fits());
    assert_eq!(browser.complaints, [""; 0]);
}
