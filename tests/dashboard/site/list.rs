//! The list of a site, compared with the daemon's.

use serde_json::{Value, json};

use super::Site;
use super::host::host;
use crate::dashboard::chromium::Browser;
use crate::dashboard::{get, serve};
use crate::support::Folder;
use crate::support::edition::{CONFIG, PUBLISHED, edition, poem};

const MORE_RULES: &str = r#"
[[collection]]
name = "letters"
files = ["letters/*.xml"]
schemas = ["schema/poem.rnc"]
workflow = "short"

[[collection]]
name = "notes"
files = ["notes/*.xml"]
schemas = ["schema/poem.rnc"]

[[collection]]
name = "__proto__"
files = ["lost/*.xml"]
schemas = ["schema/absent.rng"]

[workflow.short]
steps = ["draft", "review", "none", "done"]

[severity]
"pointer/dangling" = "warning"
"#;

const TITLES: [&str; 7] = [
    "Élégie",
    "Ἡρακλῆς",
    "İstanbul ﬁn",
    "Straße Ⅻ",
    "한글 𝔄",
    "a+b &amp; 100%",
    "e\u{301}legie two",
];
const PEOPLE: [&str; 5] = [
    "#ada",
    "https://example.org/a#ada #bea",
    "https://example.org/b/ada/",
    "staff:constructor",
    "bea",
];
const BODIES: [&str; 6] = [
    "<l/>",
    "<line/>",
    r#"<l><persName key="nobody"/></l>"#,
    r#"<l rend="left"/><lb/>"#,
    "<l/>",
    "<l/>",
];

/// The values to try for each parameter. `cause` comes from the overview.
const VALUES: [(&str, &str); 12] = [
    (
        "search",
        "ELEGIE|élégie+poems|ΗΡΑΚΛΗΣ|ηρακλης|istanbul|İSTANBUL+fin|ß+xii|한|𝔞|ｐ１|a%2Bb+%26|100%25|%CC%81|%C2%85two%C2%A0e|%EF%BB%BFtwo|xmle|ж|+|e+e+e+e+e+e+e+e+e+e+absent",
    ),
    ("collection", "poems|letters|notes|__proto__"),
    ("workflow", "edition|short|absent"),
    ("track", "meta|transcription|status"),
    (
        "state",
        "none|readyForPublication|created|readyForQMMeta|review|done|in+work",
    ),
    ("show", "ready|waiting|failing|unchecked|warnings"),
    (
        "who",
        "ada|%23ada|+bea+|da|constructor|https://example.org/a%23ada|https://example.org/b/ada//|other:ada|+",
    ),
    ("stale", "0|30|2000|4294967295"),
    (
        "code",
        "relaxng/element-not-allowed|schematron/assert|pointer/dangling|xml/not-well-formed",
    ),
    (
        "sort",
        "path|-path|title|-title|changed|-changed|condition|-condition|track:meta|-track:status",
    ),
    ("per_page", "0|7|5000"),
    ("page", "0|2|99"),
];

/// Documents that differ in everything that a query can ask for.
fn varied_edition() -> Folder {
    let folder = edition();
    folder.write("corpus.toml", format!("{CONFIG}{MORE_RULES}"));
    let mut random = fastrand::Rng::with_seed(14);
    for number in 0..90 {
        let kind = ["poems", "poems", "poems", "letters", "notes", "lost"][number % 6];
        let steps = match kind {
            "poems" => &PUBLISHED[..random.usize(..9).min(6)],
            "letters" => &["draft", "review", "none", "done"][..random.usize(..5)],
            _ => &["in work", "done"][..random.usize(..3)],
        };
        let id = format!("q{number}");
        let mut text = poem(&id, steps, random.choice(BODIES).unwrap())
            .replace(&format!("Poem {id}"), random.choice(TITLES).unwrap())
            .replace("#editor", random.choice(PEOPLE).unwrap())
            .replace("2024-", random.choice(["1999-", "2024-", "2999-"]).unwrap());
        if kind != "poems" {
            text = text.replace("change type=", "change status=");
        }
        folder.write(&format!("{kind}/{id}.xml"), text);
    }
    folder.write("poems/broken.xml", "<TEI>").commit("Vary");
    folder
}

fn queries(causes: &[String]) -> Vec<String> {
    let pairs = |(name, values): (&str, &str)| {
        Vec::from_iter(values.split('|').map(|value| format!("{name}={value}")))
    };
    let mut parameters = Vec::from(VALUES.map(pairs));
    parameters.push(pairs(("cause", &causes.join("|"))));
    let mut queries = parameters.concat();
    // These parameters change what the others mean.
    for (one, other) in [(3, 4), (3, 5), (4, 5), (8, 12)] {
        for first in &parameters[one] {
            queries.extend(
                parameters[other]
                    .iter()
                    .map(|second| format!("{first}&{second}")),
            );
        }
    }
    let mut random = fastrand::Rng::with_seed(14);
    for _ in 0..120 {
        random.shuffle(&mut parameters);
        let chosen = parameters[..3].iter();
        let chosen = chosen.map(|pairs| random.choice(pairs).unwrap().as_str());
        queries.push(Vec::from_iter(chosen).join("&"));
    }
    queries
}

/// The total, the paths and the tracks that the list shows at each of `queries`.
fn shown(browser: &mut Browser, queries: &[String]) -> Vec<Value> {
    let views = browser.evaluate(&format!(
        "{}.map(query => {{
            history.replaceState(null, '', '?' + query);
            dispatchEvent(new PopStateEvent('popstate'));
            const all = selector => [...document.querySelectorAll(selector)];
            return [
                parseInt(all('#list h1')[0].textContent),
                all('tbody th').map(cell => cell.lastChild.textContent),
                all('th[data-sort^=track]:not([hidden])').map(cell => cell.textContent).sort(),
            ];
        }})",
        json!(queries)
    ));
    serde_json::from_value(views).unwrap()
}

#[test]
#[ignore = "needs chromium"]
fn each_query_finds_what_the_daemon_finds() {
    let folder = varied_edition();
    let site = Site::of(&folder, &[]);
    let (_daemon, daemon) = serve(&folder, "");
    let (address, mut browser) = (host(&site.files), Browser::start(&folder));

    let mut links_of = |url: &str| -> Vec<String> {
        browser.open(url);
        let links = "[...document.querySelectorAll('main a[href^=documents]')].map(link => link.search.slice(1))";
        serde_json::from_value(browser.evaluate(links)).unwrap()
    };
    let counts = links_of(&address);
    assert_eq!(counts, links_of(&format!("http://{daemon}/")));
    let causes = counts
        .iter()
        .filter_map(|query| query.strip_prefix("cause="));
    let causes = Vec::from_iter(causes.map(str::to_owned));
    assert!(counts.len() > 20 && causes.len() > 3, "{counts:?}");

    let queries = [counts, queries(&causes)].concat();
    browser.open(&format!("{address}documents.html"));
    let mut not_empty = 0;
    for (query, shown) in queries.iter().zip(shown(&mut browser, &queries)) {
        let answer = get(&daemon, &format!("/api/documents?{query}"));
        if answer.code == 400 {
            answer.says("has no step");
            assert_eq!(shown[0], 0, "{query}");
            continue;
        }
        let mut list = answer.exits(200).json();
        let documents = list["documents"].as_array().unwrap().iter();
        let paths = Value::from_iter(documents.map(|document| document["path"].clone()));
        not_empty += usize::from(paths != json!([]));
        let columns = list["columns"].as_array_mut().unwrap();
        columns.sort_by_key(Value::to_string);
        let expected = json!([list["paging"]["total"], paths, list["columns"]]);
        assert_eq!(shown, expected, "{query}");
    }
    assert!(2 * not_empty > queries.len(), "{not_empty}");
    assert_eq!(browser.complaints, [""; 0]);
}
