//! The list of a site, compared with the daemon's.

use serde_json::json;

use super::Site;
use super::host::host;
use crate::dashboard::chromium::Browser;
use crate::dashboard::varied::varied_edition;
use crate::dashboard::{get, listed, serve};

/// The values to try for each parameter. `cause` comes from the daemon.
const VALUES: [(&str, &str); 13] = [
    (
        "search",
        "lodz|S%C3%98REN-caesar|queen's+oeuvre|queen%C2%B4s|%E2%80%9E%C5%92uvre%E2%80%9C|strasse|%C3%BE|ELEGIE|élégie+poems|ΗΡΑΚΛΗΣ|ηρακλης|istanbul|İSTANBUL+fin|ß+xii|한|𝔞|ｐ１|a%2Bb+%26|100%25|%CC%81|%C2%85two%C2%A0e|%EF%BB%BFtwo|xmle|ж|+|e+e+e+e+e+e+e+e+e+e+absent",
    ),
    ("collection", "poems|letters|notes|__proto__"),
    ("workflow", "edition|short|absent"),
    ("track", "meta|transcription|status"),
    (
        "state",
        "none|readyForPublication|created|readyForQMMeta|review|done|in+work|(no+entry)|(unknown+step)|(other+values)",
    ),
    ("show", "ready|waiting|failing|unchecked|warnings|all"),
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
        "path|-path|title|-title|changed|-changed|condition|-condition|track:meta|-track:status|waiting|-waiting|size|track:absent",
    ),
    ("per_page", "0|7|5000"),
    ("page", "0|2|99|last"),
    ("severity", "error|warning|info"),
];

fn queries(causes: &[String]) -> Vec<String> {
    let pairs = |(name, values): (&str, &str)| {
        Vec::from_iter(values.split('|').map(|value| format!("{name}={value}")))
    };
    let mut parameters = Vec::from(VALUES.map(pairs));
    parameters.push(pairs(("cause", &causes.join("|"))));
    let mut queries = parameters.concat();
    // These parameters change what the others mean.
    for (one, other) in [(3, 4), (3, 5), (4, 5), (3, 9), (8, 12), (8, 13), (12, 13)] {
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

/// The total, the paths, the columns, the pager and the notes that a list shows.
const VIEW: &str = "page => {
    const all = selector => [...page.querySelectorAll(selector)].filter(one => !one.closest('[hidden]'));
    const texts = selector => all(selector).map(one => one.textContent.trim());
    return [
        parseInt(texts('#list h1')[0]),
        all('tbody th').map(cell => cell.lastChild.textContent),
        texts('thead th').sort(),
        texts('[aria-sort]'),
        texts('.pages > *'),
        texts('#only-finding :is(.badge, p > code, #message, #singles):not(.advice *)'),
        all('#only-finding details, .notice').map(one => one.id || one.dataset.code),
    ];
}";

#[test]
#[ignore = "needs chromium"]
fn each_query_shows_what_the_daemon_shows() {
    let folder = varied_edition();
    let site = Site::of(&folder, &[]);
    let (_daemon, daemon) = serve(&folder, "");
    let (address, mut browser) = (host(&site.files), Browser::start(&folder));

    let causes = get(&daemon, "/api/causes").exits(200).json();
    let codes = causes["codes"].as_array().unwrap().iter();
    let ids = codes.map(|code| code["causes"]["entries"][0]["id"].as_str().unwrap());
    let causes = Vec::from_iter(ids.chain(["0"]).map(str::to_owned));
    assert!(causes.len() > 6, "{causes:?}");

    let queries = queries(&causes);
    browser.open(&format!("{address}documents.html"));
    let mut not_empty = 0;
    for query in &queries {
        let page = get(&daemon, &format!("/documents?{query}")).exits(200);
        not_empty += usize::from(!listed(&page).is_empty());
        let views = browser.evaluate(&format!(
            "history.replaceState(null, '', '?' + {});
            dispatchEvent(new PopStateEvent('popstate'));
            [document, new DOMParser().parseFromString({}, 'text/html')].map({VIEW})",
            json!(query),
            json!(page.stdout)
        ));
        assert!(views[0][0].is_number(), "{query}");
        assert_eq!(views[0], views[1], "{query}");
    }
    assert!(2 * not_empty > queries.len(), "{not_empty}");
    assert_eq!(browser.complaints, [""; 0]);
}
