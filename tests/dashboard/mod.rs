//! The dashboard and its API.

mod browser;
mod causes;
pub mod chromium;
mod counts;
mod handbook;
mod list;
mod review;
mod site;
mod timeline;
mod varied;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};

use crate::status::hostile;
use crate::support::daemon::{Daemon, eventually};
use crate::support::edition::{PUBLISHED, edition, poem};
use crate::support::{Folder, Run};

const LISTEN: &str = "[http]\nlisten = '127.0.0.1:0'\n";

/// A daemon with further `[http]` settings, and its address.
fn serve(folder: &Folder, settings: &str) -> (Daemon, String) {
    folder.configure(&format!("{LISTEN}{settings}\n"));
    let daemon = Daemon::start(folder);
    let address = daemon.address();
    (daemon, address)
}

/// The edition with sixty more poems, of which `q17` has a title of its own and an error.
fn large_edition() -> Folder {
    let folder = edition();
    for id in (10..70).map(|number| format!("q{number}")) {
        folder.write(
            &format!("poems/{id}.xml"),
            poem(&id, &["created"], "<l>A line</l>"),
        );
    }
    folder
        .edit("poems/q17.xml", "Poem q17", "Élégie")
        .edit("poems/q17.xml", "A line", "<persname>Homer</persname>")
        .commit("Add sixty poems");
    folder
}

/// Sends `request` as it is. The answer's status is the code, its body is `stdout` and its head is `stderr`.
fn exchange(address: &str, request: &str) -> Run {
    let (mut stream, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
    stream
        .set_read_timeout(Some(Duration::from_secs(120)))
        .unwrap();
    stream.write_all(request.as_bytes()).unwrap();
    stream.read_to_string(&mut answer).unwrap();
    let (head, body) = answer.split_once("\r\n\r\n").unwrap();
    Run {
        code: head[9..12].parse().unwrap(),
        stdout: body.to_owned(),
        stderr: head.to_owned(),
    }
}

fn get_with(address: &str, target: &str, headers: &str) -> Run {
    exchange(
        address,
        &format!("GET {target} HTTP/1.1\r\nHost: {address}\r\n{headers}\r\n"),
    )
}

fn get(address: &str, target: &str) -> Run {
    get_with(address, target, "")
}

/// The names of the files on a page of the list, without `.xml`.
fn listed(page: &Run) -> Vec<&str> {
    let links = page.stdout.split("<a href=\"document?path=").skip(1);
    let paths = links.filter_map(|link| link.split(".xml\"").next());
    paths.filter_map(|path| path.rsplit('/').next()).collect()
}

#[test]
fn the_list_is_filtered_sorted_and_paged() {
    let folder = large_edition();
    let (_daemon, address) = serve(&folder, "");
    let cause =
        get(&address, "/api/overview").exits(200).json()["causes"]["entries"][0]["id"].take();
    let cases = [
        ("per_page=2&page=2", 63, "p3 q10"),
        ("per_page=2&sort=-path", 63, "q69 q68"),
        ("per_page=2&sort=title", 63, "q17 p1"),
        ("per_page=2&sort=-changed", 63, "p3 p2"),
        ("per_page=2&sort=-track:transcription", 63, "p3 p2"),
        ("page=18446744073709551615", 63, ""),
        ("search=ELEGIE+poems&state=&who=", 1, "q17"),
        ("show=ready", 1, "p3"),
        ("show=failing", 1, "q17"),
        ("track=meta&state=readyForQMMeta&who=editor", 1, "p2"),
        (&format!("cause={}", cause.as_str().unwrap()), 1, "q17"),
        ("code=xml/not-well-formed", 0, ""),
    ];
    for (query, total, expected) in cases {
        let list = get(&address, &format!("/api/documents?{query}"))
            .exits(200)
            .json();
        let ids: Vec<_> = list["documents"]
            .as_array()
            .unwrap()
            .iter()
            .map(|document| document["id"].as_str().unwrap())
            .collect();
        assert_eq!(
            (&list["paging"]["total"], ids.join(" ").as_str()),
            (&json!(total), expected),
            "{query}"
        );
        get(&address, &format!("/documents?{query}"))
            .exits(200)
            .says("</html>");
    }
    get(&address, "/api/documents?state=creatde")
        .exits(400)
        .says("did you mean `created`?");
    get(&address, "/api/documents?serach=x")
        .exits(400)
        .says("search");
    get(&address, "/api/documents?sort=size")
        .exits(400)
        .says("sorted by");
}

#[test]
fn a_document_has_its_findings_and_timeline_and_no_other_file_is_shown() {
    let folder = large_edition();
    let (_daemon, address) = serve(&folder, "");
    let page = get(&address, "/api/document?path=poems/q17.xml")
        .exits(200)
        .json();
    let finding = &page["findings"]["entries"][0];
    assert_eq!(finding["code"], "relaxng/element-not-allowed");
    assert_eq!(
        finding["source"][2],
        json!({ "number": 9, "before": "    <l><", "marked": "persname", "after": ">Homer</persname></l>" })
    );
    assert_eq!(
        page["timeline"]["events"][0]["commit"]["subject"],
        "Add sixty poems"
    );
    for path in [
        "corpus.toml",
        ".git/corpus/server.toml",
        "../edition/poems/p1.xml",
        "",
    ] {
        get(&address, &format!("/document?path={path}"))
            .exits(404)
            .says("no document");
    }
}

#[test]
fn the_overview_and_the_journal_follow_pushes() {
    let clone = edition();
    let server = clone.gated_origin();
    let (_daemon, address) = serve(&server, "");
    assert_eq!(
        get(&address, "/api/overview").exits(200).json()["summary"]["ready"],
        1
    );
    clone
        .write("poems/p4.xml", poem("p4", &PUBLISHED, "<line/>"))
        .commit_and_push()
        .exits(1);
    clone
        .edit("poems/p4.xml", "<line/>", "<l/>")
        .commit_and_push()
        .exits(0);
    let overview = eventually("the push", || {
        Some(get(&address, "/api/overview").json()).filter(|page| page["summary"]["ready"] == 2)
    });
    let finished: Value = overview["trend"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| point["finished"].clone())
        .collect();
    assert_eq!(finished, json!([1, 2, 2]));
    let journal = get(&address, "/api/pushes").exits(200).json();
    assert_eq!(
        [
            &journal["pushes"][0]["verdict"],
            &journal["pushes"][1]["verdict"]
        ],
        ["accepted", "refused"]
    );
    get(&address, "/pushes?verdict=refused")
        .exits(200)
        .says("1 push<")
        .says("p4.xml:14");
}

#[test]
fn several_repositories_share_a_dashboard() {
    let first = edition();
    let second = first.clone_as("old letters");
    first.configure(LISTEN);
    second.remove("poems/p1.xml").configure(LISTEN);
    let daemon = Daemon::start_with(&first, &[".", "../old letters"]);
    let address = daemon.address();
    eventually("both", || {
        (get(&address, "/api/repositories").json()["repositories"]
            .as_array()?
            .len()
            == 2)
            .then_some(())
    });
    get(&address, "/")
        .exits(200)
        .says(r#"r/edition/documents?show=waiting">1 waiting"#)
        .says("r/old%20letters/");
    get(&address, "/r/old%20letters/")
        .exits(200)
        .says("1 of 2 documents");
    get(&address, "/r/edition")
        .exits(307)
        .says("location: ./edition/");
    get(&address, "/r/other/").exits(404);
    get(&address, "/r/old%20letters/no/page")
        .exits(404)
        .says(r#"<a href="./../../../r/old%20letters/documents">Documents"#);
    first
        .corpus(&["status", "--server", &format!("http://{address}")])
        .exits(2)
        .says("/r/edition");
    first
        .corpus(&[
            "status",
            "--server",
            &format!("http://{address}/r/old letters"),
        ])
        .exits(0)
        .says("2 documents");
}

#[test]
fn a_token_guards_pages_and_api_alike() {
    let server = edition().bare_origin();
    server.write("corpus/token", "secret\n");
    let (daemon, address) = serve(&server, "token-file = 'token'");
    for target in [
        "/",
        "/documents",
        "/document?path=poems/p1.xml",
        "/pushes",
        "/causes",
        "/api/status",
        "/api/repositories",
        "/r/server/",
    ] {
        get(&address, target)
            .exits(401)
            .says("www-authenticate: Basic")
            .omits("poems");
        get_with(&address, target, "Authorization: Bearer secre\r\n").exits(401);
        get_with(&address, target, "Authorization: Bearer secret\r\n").exits(200);
        get_with(
            &address,
            target,
            "Authorization: Basic YWRhOnNlY3JldA==\r\n",
        )
        .exits(200);
    }
    get(&address, "/healthz").exits(200);
    daemon.stop().omits("secre");
}

#[test]
fn requests_are_kept_within_bounds() {
    let folder = edition();
    let (_daemon, address) = serve(&folder, "request-time = 5");
    get(&address, "/")
        .exits(200)
        .says("content-security-policy: default-src 'none'")
        .omits("http://")
        .omits("https://");
    exchange(
        &address,
        "GET /api/status HTTP/1.1\r\nHost: example.org\r\n\r\n",
    )
    .exits(403)
    .omits("poems");
    exchange(&address, "POST / HTTP/1.1\r\nHost: localhost\r\n\r\n").exits(405);
    get_with(&address, "/", "Content-Length: 1000000000\r\n").exits(413);
    get_with(
        &address,
        "/",
        &format!("X-Padding: {}\r\n", "x".repeat(20_000)),
    )
    .exits(431)
    .says("`request-size` = 16384");
    std::thread::scope(|scope| {
        scope.spawn(|| {
            exchange(&address, "GET / HTTP/1.1\r\n")
                .exits(408)
                .says("`request-time` = 5")
        });
        get(&address, "/healthz").exits(200);
    });
}

#[test]
fn text_from_documents_and_commits_stays_text() {
    let server = hostile::server();
    let (_daemon, address) = serve(&server, "");
    let path: String = hostile::PATH
        .bytes()
        .map(|byte| format!("%{byte:02X}"))
        .collect();
    for target in [
        "/",
        "/documents",
        "/pushes",
        "/causes",
        &format!("/causes?code={path}"),
        &format!("/documents?code={path}&page={path}"),
        &format!("/document?path={path}"),
        &format!("/documents?who={path}"),
        &format!("/documents?state={path}"),
    ] {
        hostile::assert_escaped(&get(&address, target).says("&lt;img").stdout);
    }
}
