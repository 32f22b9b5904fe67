//! The handbooks on the dashboard and on the site.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use super::chromium::Browser;
use super::site::{Site, host};
use super::{get, serve};
use crate::handbook::page::Html;
use crate::handbook::{letter, with_generated_grammar};
use crate::support::Folder;
use crate::support::daemon::eventually;

const XSD: &str = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.tei-c.org/ns/1.0">
  <element name="TEI" type="int"/></schema>"#;

/// Letters under a grammar that was generated from an ODD. `a.xml` has three grammar findings.
fn letters() -> Folder {
    let folder = with_generated_grammar();
    let faulty = "<letter tone='hot'><p><nmae/><name>bo@example.org</name></p><lb/></letter>";
    folder
        .write("a.xml", letter("schema/letters.rng", faulty))
        .write("number.xsd", XSD)
        .write("number.xml", letter("number.xsd", "one"))
        .write("lost.xml", letter("lost.rng", ""))
        .commit("Add letters");
    folder
}

fn add_second_grammar(folder: &Folder) {
    let grammar = "default namespace = 'http://www.tei-c.org/ns/1.0' element TEI { text }";
    folder
        .write("plain.rnc", grammar)
        .write("plain.xml", letter("plain.rnc", ""));
}

#[test]
fn the_daemon_serves_a_handbook_for_each_grammar_and_findings_link_to_it() {
    let folder = letters();
    let (_daemon, address) = serve(&folder, "");
    let findings = get(&address, "/api/document?path=a.xml").exits(200).json()["findings"].take();
    let elements = findings["entries"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| {
            let pages = finding["handbook"].as_array().unwrap().iter();
            Vec::from_iter(pages.map(|page| page["element"].as_str().unwrap()))
        });
    assert_eq!(
        Vec::from_iter(elements),
        [vec!["letter"], vec!["p"], vec!["lb", "letter"]]
    );
    get(&address, "/document?path=a.xml")
        .says("<a href=\"handbook\">Handbook</a>")
        .says("<a href=\"handbook?schema=schema/letters.rng#letter\">");
    for path in ["number.xml", "lost.xml"] {
        get(&address, &format!("/document?path={path}"))
            .says("finding error")
            .omits("handbook?");
    }
    get(&address, "/handbook?schema=number.xsd").exits(404);
    get(&address, "/handbook?schema=schema/letters.odd").exits(404);

    let answer = get(&address, "/handbook?schema=schema/letters.rng").exits(200);
    assert_eq!(answer.stderr.matches("content-security-policy").count(), 1);
    assert!(answer.stderr.contains("script-src 'sha256-"));
    let html = Html(&answer.stdout).says("Our letters");
    html.assert_is_complete();
    html.entry("name").says("Uses: 1 ·");

    let (mut stream, mut packed) = (TcpStream::connect(&address).unwrap(), Vec::new());
    write!(
        stream,
        "GET /handbook HTTP/1.1\r\nHost: {address}\r\nAccept-Encoding: br, gzip\r\n\r\n"
    )
    .unwrap();
    stream.read_to_end(&mut packed).unwrap();
    assert!(String::from_utf8_lossy(&packed).contains("content-encoding: gzip"));
    assert!(packed.len() < answer.stdout.len() / 2);

    add_second_grammar(&folder);
    folder
        .edit("a.xml", "<nmae/>", "<name/>")
        .commit("Add a name");
    eventually("the new count", || {
        let html = get(&address, "/handbook?schema=schema/letters.rng").stdout;
        html.contains("Uses: <b>2</b>").then_some(())
    });
    let both = json!([{ "schema": "plain.rnc", "documents": 1 }, { "schema": "schema/letters.rng", "documents": 1 }]);
    eventually("both handbooks", || {
        (get(&address, "/api/handbooks").json()["handbooks"] == both).then_some(())
    });
    get(&address, "/").says("<a href=\"handbooks\">Handbooks</a>");
    get(&address, "/handbooks").says("<a href=\"handbook?schema=plain.rnc\">");
}

#[test]
fn the_site_has_the_handbooks_without_mail_addresses() {
    let folder = letters();
    add_second_grammar(&folder);
    let handbook = |site: &Site| {
        let mut files = site.files.iter();
        let (path, html) = files
            .find(|(path, _)| path.starts_with("handbook/letters-"))
            .unwrap();
        assert!(
            site.page("a.xml")
                .contains(&format!("href=\"../{path}#letter\""))
        );
        assert!(site.files["handbooks.html"].contains(&format!("href=\"{path}\"")));
        Html(html).assert_is_complete();
        html.clone()
    };
    let html = handbook(&Site::of(&folder, &[]));
    Html(&html)
        .says("Our letters ada@…")
        .says("<name>bo@…</name>")
        .omits("example.org");

    folder.edit("schema/letters.odd", "</schemaSpec>", "");
    Html(&handbook(&Site::of(&folder, &[])))
        .omits("Our letters")
        .entry("letter")
        .says("contains one letter.");
}

#[test]
fn a_site_without_room_for_a_handbook_has_no_link_to_it() {
    let folder = letters();
    folder.edit(
        "schema/letters.odd",
        "Keep the spelling.",
        &"word ".repeat(120_000),
    );
    let site = Site::of(&folder, &["--max-size", "1"]);
    assert!(
        !site
            .files
            .values()
            .any(|text| text.contains("handbook/") || text.contains("Handbook"))
    );
    site.run
        .says("the handbook for schema/letters.rng is left out");
}

#[test]
#[ignore = "needs chromium"]
fn a_reader_goes_from_a_finding_to_its_element_and_searches() {
    let folder = letters();
    let site = Site::of(&folder, &[]);
    let page = site
        .files
        .keys()
        .find(|path| path.starts_with("document/a-"))
        .unwrap();
    let (_daemon, address) = serve(&folder, "");
    let mut browser = Browser::start(&folder);
    let shows = |browser: &mut Browser, expected: &str| {
        let shown = "[...document.querySelectorAll('.page')].filter(page => page.offsetHeight).map(page => page.id)";
        eventually(expected, || {
            (browser.evaluate(shown) == json!([expected])).then_some(())
        });
        assert!(browser.fits());
    };
    let starts = [
        (1280, format!("http://{address}/document?path=a.xml")),
        (360, format!("{}{page}", host(&site.files))),
    ];
    for (width, start) in starts {
        browser.resize(width);
        browser.open(&start);
        browser.follow("<lb>");
        shows(&mut browser, "lb");
        browser.fill("search", "WITH affection");
        assert_eq!(browser.texts(".results a"), ["<letter> @tone"]);
        browser.press("<letter> @tone");
        shows(&mut browser, "letter");
        browser.evaluate("document.forms[0].reset()");
        browser.fill("search", "nickname");
        browser.press("1.1 Names");
        shows(&mut browser, "part:start");
        browser.press("<envelope>");
        shows(&mut browser, "envelope");
    }
    browser.turn_off_scripts();
    browser.open(&format!("http://{address}/handbook#att.kinded/kind"));
    shows(&mut browser, "att.kinded");
    assert_eq!(browser.evaluate("document.forms[0].offsetHeight"), 0);
    assert_eq!(browser.complaints, [""; 0]);
}
