//! A site as people use it.

use super::Site;
use super::host::host;
use crate::dashboard::chromium::Browser;
use crate::status::hostile;
use crate::support::daemon::eventually;
use crate::support::{Folder, test_data};

fn bodleian() -> Folder {
    let (source, folder) = (test_data().join("corpora/bodleian"), Folder::repository());
    let urls = std::fs::read_to_string(source.join("urls.tsv")).unwrap();
    let urls = urls.lines().filter_map(|line| line.split_once('\t'));
    let urls = String::from_iter(urls.map(|(url, file)| format!("{url:?} = {file:?}\n")));
    folder
        .copy_in(&source.join("collections"), "collections")
        .copy_in(&source.join("schemas"), "schemas")
        .write("corpus.toml", format!("[urls]\n{urls}"))
        .commit("Import the catalogue");
    folder
}

#[test]
#[ignore = "needs chromium and CORPUS_TEST_DATA"]
fn a_reader_finds_a_faulty_line_in_the_bodleian_catalogue() {
    let folder = bodleian();
    let address = host(&Site::of(&folder, &[]).files);
    let mut browser = Browser::start(&folder);
    for width in [1280, 360] {
        browser.resize(width);
        browser.open(&address);
        assert_eq!(browser.texts("h1"), ["599 documents"]);
        assert!(browser.fits());
        let failing = browser.texts(".figure.error b").remove(0);
        browser.follow("with errors");
        assert_eq!(browser.texts("#list h1"), [format!("{failing} documents")]);

        browser.press("Clear");
        assert_eq!(browser.texts("tbody tr").len(), 50);
        assert!(browser.fits());
        browser.press("Next");
        assert_eq!(browser.texts(".pager .faint"), ["Page 2 of 12"]);
        browser.evaluate("history.back()");
        eventually("the first page", || {
            (browser.texts(".pager .faint") == ["Page 1 of 12"]).then_some(())
        });

        browser.fill("page", "7");
        browser.evaluate("document.querySelector('.jump button').click()");
        assert_eq!(browser.texts(".pages"), ["1 … 6 7 8 … 12"]);
        assert!(browser.fits());

        browser.fill("search", "LYELL");
        assert_eq!(browser.texts("#list h1"), ["6 documents"]);
        browser.choose("show", "failing");
        browser.press("Show");
        browser.press("Condition");
        let found = browser.texts("tbody th a");
        assert_eq!(found, ["MS. Lyell 65"]);

        let bookmark = format!("{address}documents.html?search=LYELL&show=failing&sort=condition");
        assert_eq!(browser.evaluate("location.href"), bookmark);
        browser.open(&bookmark);
        assert_eq!(browser.texts("tbody th a"), found);
        assert_eq!(browser.evaluate("document.forms[0].search.value"), "LYELL");

        browser.follow(&found[0]);
        assert_eq!(browser.texts("h1"), found[..1]);
        assert_eq!(browser.texts(".finding .here mark")[0], "summary");
        assert!(browser.texts(".timeline li")[0].contains("Import the catalogue"));
        assert!(browser.fits());
    }
    assert_eq!(browser.complaints, [""; 0]);
}

#[test]
#[ignore = "needs chromium"]
fn a_site_works_from_disk_and_without_scripts_and_text_stays_text() {
    let server = hostile::server();
    let site = Site::of(&server, &[]);
    let address = format!("file://{}/", site.folder.path.display());
    let mut browser = Browser::start(&server);
    let shows = |browser: &mut Browser, texts: &[&str]| {
        let page = browser.texts("body").remove(0);
        for text in texts {
            assert!(page.contains(text), "no {text:?} in:\n{page}");
        }
        assert_eq!(browser.texts("img, body script"), [""; 0]);
    };
    browser.open(&format!("{address}index.html"));
    browser.follow("with errors");
    shows(
        &mut browser,
        &[hostile::TITLE, hostile::WHO, "<img src=x>\\n"],
    );
    browser.fill("search", "<script>");
    shows(&mut browser, &["1 document", hostile::TITLE]);
    browser.follow(hostile::TITLE);
    shows(&mut browser, &[hostile::COMMIT_MESSAGE, "<img src=source>"]);

    let query = "code=<img src=code>&state=<img src=state>&sort=<img src=sort>&cause=0&fbclid=1";
    browser.open(&format!("{address}documents.html?{query}"));
    let notes = ["<img src=state>", "ignored: sort=<img src=sort>"];
    shows(&mut browser, &notes);
    shows(
        &mut browser,
        &["No document matches", "may have been fixed"],
    );
    browser.open(&format!("{address}documents.html?code=<img src=code>"));
    shows(&mut browser, &["<img src=code>"]);
    browser.follow("Causes");
    shows(&mut browser, &["<img src=value>"]);
    assert_eq!(browser.complaints, [""; 0]);

    site.folder.remove("list-data.js");
    browser.follow("Documents");
    shows(&mut browser, &["could not be loaded"]);

    browser.turn_off_scripts();
    browser.follow("Overview");
    browser.follow("with errors");
    shows(&mut browser, &["need JavaScript"]);
    assert!(!browser.texts("body")[0].contains("1 document"));
    browser.follow("a plain list");
    browser.follow(hostile::TITLE);
    shows(&mut browser, &["<img src=source>"]);
}

#[test]
#[ignore = "needs chromium"]
fn an_address_without_a_page_leads_back_to_the_list_from_any_depth() {
    let folder = crate::support::edition::edition();
    let address = host(&Site::of(&folder, &[]).files);
    let mut browser = Browser::start(&folder);
    for missing in ["gone.html", "document/gone.html", "a/b/c/"] {
        browser.open(&format!("{address}{missing}"));
        assert_eq!(browser.texts("h1"), ["There is no such page"]);
        eventually("the top of the site to be found", || {
            (browser.evaluate("document.styleSheets.length") == 1).then_some(())
        });
        browser.follow("Search the documents");
        assert_eq!(browser.texts("#list h1"), ["3 documents"]);
    }
}
