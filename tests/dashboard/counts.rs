//! Each count on the overview opens exactly its documents, in the daemon's pages and in a static site.

use serde_json::json;

use super::causes::faulty_edition;
use super::chromium::Browser;
use super::serve;
use super::site::{Site, host};
use super::varied::varied_edition;
use crate::support::Folder;
use crate::support::edition::{CONFIG, poem};

/// Each link to a list, as its words and the number of documents that it promises.
const COUNTS: &str = r"[...document.querySelectorAll('main a[href*=documents]:not(th a)')].map(link => {
    link.classList.add('count');
    const words = link.innerText;
    const [, count] = /(\d+) document/.exec(words) ?? /(\d+)/.exec(words);
    return [(link.closest('tr') ?? link).innerText, Number(count)];
})";

/// Opens each count of the page at `address`, and gives the words of the counts.
fn follow_counts(browser: &mut Browser, address: &str) -> Vec<String> {
    browser.open(address);
    let unlinked = browser.texts(".number:not(:has(a))");
    assert!(unlinked.iter().all(|count| count == "0"), "{unlinked:?}");
    let counts: Vec<(String, usize)> = serde_json::from_value(browser.evaluate(COUNTS)).unwrap();
    let links = "[...document.querySelectorAll('.count')].map(link => link.href)";
    let links: Vec<String> = serde_json::from_value(browser.evaluate(links)).unwrap();
    for ((words, count), link) in counts.iter().zip(&links) {
        browser.open(link);
        let shown = "[parseInt(document.querySelector('#list h1').innerText),
            document.querySelectorAll('tbody tr').length,
            document.querySelectorAll('.notice:not([hidden])').length]";
        let expected = json!([count, count.min(&50), 0]);
        assert_eq!(browser.evaluate(shown), expected, "{words} at {link}");
    }
    let single_spaced = |words: &str| Vec::from_iter(words.split_whitespace()).join(" ");
    Vec::from_iter(counts.iter().map(|(words, _)| single_spaced(words)))
}

/// Follows the counts of both dashboards. Each of `expected` begins one of those on the overview.
fn check(browser: &mut Browser, folder: &Folder, expected: &[&str]) {
    let site = host(&Site::of(folder, &[]).files);
    let (_daemon, daemon) = serve(folder, "");
    let counts = follow_counts(browser, &format!("http://{daemon}/"));
    assert_eq!(follow_counts(browser, &site), counts);
    for words in expected {
        let is_there = counts.iter().any(|count| count.starts_with(words));
        assert!(is_there, "no {words:?} in {counts:#?}");
    }
    let causes = follow_counts(browser, &format!("http://{daemon}/causes"));
    assert_eq!(
        follow_counts(browser, &format!("{site}causes.html")),
        causes
    );
    assert!(causes.iter().any(|count| count.contains(" warning")));
    assert_eq!(browser.complaints, [""; 0]);
}

#[test]
#[ignore = "needs chromium"]
fn with_several_workflows_and_included_files() {
    let folder = varied_edition();
    let expected = [
        "(no entry)",
        "(unknown step) 1",
        "(other values) 3",
        "none ",
        "in work ",
        "15 errors in 15 documents",
        "All ",
    ];
    check(&mut Browser::start(&folder), &folder, &expected);
}

#[test]
#[ignore = "needs chromium"]
fn with_one_workflow_and_without_any() {
    let folder = faulty_edition();
    let mut browser = Browser::start(&folder);
    let expected = ["1 ready", "6 with errors", "4 errors in 4 documents"];
    check(&mut browser, &folder, &expected);

    let (config, _) = CONFIG.split_once("workflow = ").unwrap();
    let more =
        "[[collection]]\nname = 'notes'\nfiles = ['notes/*']\n[severity]\nrelaxng = 'warning'";
    folder.write("corpus.toml", format!("{config}{more}"));
    for path in ["poems/a1", "poems/a2", "notes/n1"] {
        let text = poem("x", &["draft"], "").replace("type=", "status=");
        folder.write(&format!("{path}.xml"), text);
    }
    let expected = ["11 in total", "draft 1", "draft 2", "1 could not be"];
    check(&mut browser, &folder, &expected);
}
