//! Downloads on first use, and the ways in which they fail.

use std::time::Duration;

use super::naming;
use super::web::{Answer, Web, online, online_with};
use crate::support::Folder;
use crate::support::edition::GRAMMAR;

/// Enough documents for several threads to want the schema at once.
fn corpus_naming(url: &str) -> Folder {
    let folder = Folder::repository();
    for number in 0..40 {
        folder.write(&format!("p{number}.xml"), naming(url, "<l/>"));
    }
    folder
}

#[test]
fn a_schema_is_downloaded_once_and_kept() {
    let web = Web::start();
    let url = web.serve("/po%20%C3%A9m.rnc", GRAMMAR).url("/po ém.rnc");
    let folder = corpus_naming(&url);
    let first = online(&folder, &["check", "--format", "json"]).exits(0);
    assert_eq!(
        first.stderr,
        format!("note: downloading {}\n", url.replace(' ', "%20"))
    );
    assert_eq!(first.json()["summary"]["unchecked"], 0);
    assert_eq!(web.take_requests().len(), 1);

    folder.write("bad.xml", naming(&url, "<line/>"));
    online(&folder, &["check", "--no-cache"])
        .exits(1)
        .says("relaxng/element-not-allowed")
        .omits("downloading");
    assert_eq!(
        folder.check(&[]).findings(),
        ["bad.xml:9 relaxng/element-not-allowed"]
    );
    assert!(web.take_requests().is_empty());
}

#[test]
fn only_working_files_cause_downloads() {
    let web = Web::start();
    let folder = corpus_naming(&web.serve("/poem.rnc", GRAMMAR).url("/poem.rnc"));
    folder.commit("Begin");
    for arguments in [
        &["check", "--offline"][..],
        &["check", "--rev", "HEAD"],
        &["check", "--staged"],
    ] {
        online(&folder, arguments)
            .exits(1)
            .says("schema/unavailable")
            .says("[urls]");
    }
    for arguments in [
        &["schema", "list"][..],
        &["explain", "p1.xml"],
        &["log", "p1.xml"],
    ] {
        online(&folder, arguments).exits(0);
    }
    online(&folder.bare_origin(), &["check"])
        .exits(1)
        .says("corpus schema pin");
    assert!(web.take_requests().is_empty());
    online(&folder, &["status"]).exits(0).says("downloading");
    folder.check(&["--rev", "HEAD"]).exits(0);
}

#[test]
fn a_failure_is_tried_once_and_not_kept() {
    let web = Web::start();
    let folder = corpus_naming(&web.url("/poem.rnc"));
    let failures = [
        (
            Answer::Raw("HTTP/1.1 404 Not Found\r\n\r\n"),
            "404 Not Found",
        ),
        (
            Answer::Raw("HTTP/1.1 503 Service Unavailable\r\n\r\n"),
            "503",
        ),
        (
            Answer::Raw("HTTP/1.1 200 OK\r\nContent-Length: 900\r\n\r\nstart = "),
            "closed the connection too early",
        ),
        (
            Answer::File("\n<!DOCTYPE HTML>\n<title>Log in</title>".to_owned()),
            "a web page",
        ),
        (
            Answer::File(
                "<?xml version='1.0'?><html xmlns='http://www.w3.org/1999/xhtml'/>".to_owned(),
            ),
            "a web page",
        ),
        (Answer::File(String::new()), "an empty file"),
        (
            Answer::Redirect(format!("file://{}/p1.xml", folder.path.display())),
            "not an http or https address",
        ),
    ];
    for (answer, reason) in failures {
        web.answer("/poem.rnc", answer);
        let run = online(&folder, &["check", "--format", "json"])
            .exits(1)
            .says(reason)
            .says("under [urls] in corpus.toml");
        assert_eq!(run.findings(), ["p0.xml:1 schema/unavailable"]);
        assert_eq!(run.json()["summary"]["unchecked"], 40);
        assert_eq!(web.take_requests().len(), 1, "{reason}");
    }
    web.serve("/poem.rnc", GRAMMAR);
    online(&folder, &["check"]).exits(0);
}

#[test]
fn a_dead_server_is_named() {
    let web = Web::start();
    let url = format!("http://{}/poem.rnc", web.dead_address());
    online(&corpus_naming(&url), &["check"])
        .exits(1)
        .says(&url)
        .says("127.0.0.1 cannot be reached");
}

#[test]
fn includes_follow_a_redirected_schema() {
    let web = Web::start();
    web.answer(
        "/ns/main.rnc",
        Answer::Redirect("../releases/2/main.rnc".to_owned()),
    );
    web.serve("/releases/2/main.rnc", "include 'parts/poem.rnc'");
    let folder = corpus_naming(&web.url("/ns/main.rnc"));
    online(&folder, &["check"]).exits(1).says("parts/poem.rnc");
    // The first schema now comes from the cache, which must know where it came from.
    web.serve("/releases/2/parts/poem.rnc", GRAMMAR);
    online(&folder, &["check"]).exits(0);
    folder.corpus(&["schema", "pin"]).exits(0);
    folder.commit("Pin");
    folder.bare_origin().check(&[]).exits(0);

    web.answer("/loop", Answer::Redirect("/loop".to_owned()));
    online(&corpus_naming(&web.url("/loop")), &["check"])
        .exits(1)
        .says("redirects more than 10 times");
}

#[test]
fn a_silent_server_is_waited_for_once() {
    let (web, folder) = (Web::start(), Folder::plain());
    for number in 0..8 {
        let path = format!("/{number}.rnc");
        folder.write(
            &format!("p{number}.xml"),
            naming(&web.answer(&path, Answer::Silence).url(&path), ""),
        );
    }
    let run = online_with(
        &folder,
        &[
            ("CORPUS_DOWNLOAD_TIMEOUT", "0.5"),
            ("RAYON_NUM_THREADS", "1"),
        ],
        &["check", "--format", "json"],
    );
    let run = run
        .exits(1)
        .says("did not answer in time (limit CORPUS_DOWNLOAD_TIMEOUT = 0.5 seconds)");
    assert_eq!(run.json()["summary"]["unchecked"], 8);
    assert_eq!(run.stderr.matches("downloading").count(), 1);
}

#[test]
fn a_reply_without_end_meets_a_limit() {
    let web = Web::start();
    let folder = corpus_naming(&web.url("/poem.rnc"));
    for answer in [
        Answer::File(GRAMMAR.to_owned()),
        Answer::Endless(Duration::ZERO),
    ] {
        web.answer("/poem.rnc", answer);
        online_with(&folder, &[("CORPUS_DOWNLOAD_SIZE", "100")], &["check"])
            .exits(1)
            .says("CORPUS_DOWNLOAD_SIZE = 100 bytes");
    }
    web.answer("/poem.rnc", Answer::Endless(Duration::from_millis(20)));
    online_with(&folder, &[("CORPUS_DOWNLOAD_TIMEOUT", "0.2")], &["check"])
        .exits(1)
        .says("CORPUS_DOWNLOAD_TIMEOUT = 0.2 seconds");
    online_with(&folder, &[("CORPUS_DOWNLOAD_TIMEOUT", "soon")], &["check"])
        .exits(1)
        .says("must be a number");
}

#[test]
fn proxy_variables_are_honoured() {
    let (proxy, web) = (Web::start(), Web::start());
    let url = web.serve("/poem.rnc", GRAMMAR).url("/poem.rnc");
    proxy.serve(&url, GRAMMAR);
    let with_login = proxy.origin.replace("://", "://ada:pass%40word@");
    online_with(
        &corpus_naming(&url),
        &[("http_proxy", &with_login)],
        &["check"],
    )
    .exits(0);
    let head = proxy.take_requests().concat();
    assert!(
        head.starts_with(&format!("GET {url} HTTP/1.1"))
            && head.contains("Basic YWRhOnBhc3NAd29yZA=="),
        "{head}"
    );
    assert!(web.take_requests().is_empty());

    let secure = format!("https://{}/poem.rnc", web.dead_address());
    online_with(
        &corpus_naming(&secure),
        &[("HTTPS_PROXY", &with_login)],
        &["check"],
    )
    .exits(1)
    .says("through the proxy")
    .omits("word");
    assert!(
        proxy
            .take_requests()
            .concat()
            .starts_with(&format!("CONNECT {}", web.dead_address()))
    );

    for variables in [
        &[("http_proxy", &*proxy.origin), ("no_proxy", "127.0.0.1")][..],
        &[
            ("http_proxy", &proxy.origin),
            ("NO_PROXY", "a.test, 127.0.0.0/8"),
        ],
        &[("https_proxy", &proxy.origin)],
    ] {
        online_with(&corpus_naming(&url), variables, &["check"]).exits(0);
        assert_eq!(
            (proxy.take_requests().len(), web.take_requests().len()),
            (0, 1)
        );
    }
}

#[test]
fn a_cache_that_cannot_be_written_stops_nothing() {
    let web = Web::start();
    let folder = corpus_naming(&web.serve("/poem.rnc", GRAMMAR).url("/poem.rnc"));
    let in_a_file = folder.path.join("p1.xml");
    online_with(
        &folder,
        &[("XDG_CACHE_HOME", in_a_file.to_str().unwrap())],
        &["check"],
    )
    .exits(0)
    .says("could not be saved");
    assert_eq!(web.take_requests().len(), 1);
}
