//! `corpus site`: the dashboard as static files.

mod browser;
mod folder;
mod history;
mod host;
mod list;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

pub use self::host::host;
use super::{get, large_edition, serve};
use crate::status::hostile;
use crate::support::edition::{edition, poem};
use crate::support::{Folder, Run};

/// The text of each file under `folder`, by its path from there.
fn files_in(folder: &Path) -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let inner = files_in(&entry.path()).into_iter();
            files.extend(inner.map(|(path, text)| (format!("{name}/{path}"), text)));
        } else {
            files.insert(name, fs::read_to_string(entry.path()).unwrap());
        }
    }
    files
}

/// A site that was written next to its corpus.
pub struct Site {
    folder: Folder,
    pub files: BTreeMap<String, String>,
    pub run: Run,
}

impl Site {
    #[track_caller]
    pub fn of(corpus: &Folder, options: &[&str]) -> Self {
        let folder = corpus.sibling("site");
        let arguments = [&["site", "--out", "../site"], options].concat();
        let run = corpus.corpus(&arguments).exits(0);
        let files = files_in(&folder.path);
        for (path, text) in &files {
            assert!(!text.contains("corpus failed"), "{path}: {text}");
        }
        Self { folder, files, run }
    }

    /// The page of the document at `path`.
    #[track_caller]
    pub fn page(&self, path: &str) -> &str {
        let facts = format!(" <code>{path}</code>");
        let pages = self.files.range("document/".to_owned()..);
        let mut pages = pages.filter(|(_, text)| text.contains(&facts));
        let (_, page) = pages.next().unwrap_or_else(|| panic!("no page of {path}"));
        page
    }

    fn mentions(&self, words: &str) -> bool {
        self.files.values().any(|text| text.contains(words))
    }
}

#[track_caller]
fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = text
        .split_once(start)
        .unwrap_or_else(|| panic!("no {start} in:\n{text}"));
    rest.split_once(end).unwrap().0
}

#[test]
fn the_pages_are_those_of_the_daemon_apart_from_their_links() {
    let folder = large_edition();
    let site = Site::of(&folder, &[]);
    let (_daemon, address) = serve(&folder, "");
    let without_links = |page: &str| {
        let pieces = between(page, "<main>", "</main>").split("href=\"");
        Vec::from_iter(pieces.map(|piece| piece.split_once('"').unwrap_or_default().1.to_owned()))
    };
    for (page, target) in [
        (site.files["index.html"].as_str(), "/"),
        (site.files["causes.html"].as_str(), "/causes"),
        (site.page("poems/q17.xml"), "/document?path=poems/q17.xml"),
        (site.page("poems/p3.xml"), "/document?path=poems/p3.xml"),
    ] {
        let served = get(&address, target).exits(200).stdout;
        assert_eq!(without_links(page), without_links(&served));
    }
    let page = site.page("poems/q17.xml");
    assert!(page.contains("<mark>persname</mark>") && page.contains("Add sixty poems"));
}

#[test]
fn every_link_is_relative_and_leads_to_a_file_with_a_harmless_name() {
    let folder = edition();
    let long = format!("{}/{}", "d".repeat(200), "x".repeat(240));
    let names = [
        "P1", "_draft", ".hidden", "..", "a#b", "a?b", "a%41", "aA", "con", "Łódź", "詩", "a\\b:*",
        &long,
    ];
    for name in names {
        folder.write(&format!("poems/{name}.xml"), poem("x", &["created"], ""));
    }
    let site = Site::of(&folder, &[]);
    let pages = site.files.keys();
    let pages = Vec::from_iter(pages.filter_map(|path| path.strip_prefix("document/")));
    assert_eq!(pages.len(), 3 + names.len());
    for name in pages {
        let stem = name.strip_suffix(".html").unwrap();
        let is_plain = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-');
        assert!(stem.bytes().all(is_plain) && stem.len() <= 48, "{name}");
    }
    assert!(site.files.contains_key(".nojekyll"));
    for (path, text) in site.files.iter().filter(|file| file.0.ends_with(".html")) {
        assert!(text.contains(r#"Content-Security-Policy" content="default-src 'none'"#));
        let file = site.folder.path.join(path);
        for attribute in [" href=\"", " src=\"", " action=\""] {
            for link in text.split(attribute).skip(1) {
                let target = link.split(['"', '?', '#']).next().unwrap();
                let is_file = file.with_file_name(target).is_file();
                let works =
                    ["", "data:,"].contains(&target) || (is_file && !target.starts_with('/'));
                assert!(works, "{path}: {target}");
            }
        }
    }
}

#[test]
fn pushes_are_published_only_on_request() {
    let server = hostile::server();
    let site = Site::of(&server, &[]);
    assert!(!site.mentions("Pushes") && !site.mentions("src=pusher"));

    let site = Site::of(&server, &["--pushes"]);
    assert!(site.files["index.html"].contains(r#"<a href="pushes.html">Pushes"#));
    assert!(site.files["pushes.html"].contains("2 pushes"));
    assert!(site.files["pushes-refused.html"].contains("1 push<"));
    for (path, text) in &site.files {
        if path.starts_with("handbook/") {
            hostile::assert_escaped(text.split_once("<main>").unwrap().1);
        } else if path == "404.html" {
            hostile::assert_escaped(text.rsplit_once("<script>").unwrap().0);
        } else if path.ends_with(".html") && path != "documents.html" {
            hostile::assert_escaped(text);
        }
    }
    assert!(!Site::of(&server, &[]).mentions("src=pusher"));

    let site = Site::of(&edition(), &["--pushes"]);
    assert!(!site.mentions("Pushes"));
    site.run.says("no page of pushes");
}

#[test]
fn mail_addresses_are_not_published() {
    let folder = edition();
    folder
        .edit("poems/p1.xml", "#editor", "mailto:ada@example.org")
        .edit("poems/p1.xml", "<l>", "<email>bea@example.org</email><l>");
    let author = "--author=cid@example.org <dan@example.org>";
    folder.git(&["commit", "-qam", "Ask eve@example.org", author]);
    let site = Site::of(&folder, &[]);
    assert!(!site.mentions("example.org"));
    for name in ["ada", "bea", "cid", "eve"] {
        assert!(site.page("poems/p1.xml").contains(&format!("{name}@…")));
    }
}

#[test]
fn options_choose_the_commit_the_name_and_the_links() {
    let folder = edition();
    let commit = folder
        .edit("poems/p1.xml", "<l>", "<lb/><l>")
        .commit("Break");
    folder.remove("poems/p1.xml").commit("Remove");
    let link = "https://example.org/blob/{commit}/{path}#L{line}";
    let site = Site::of(
        &folder,
        &["--rev", "HEAD~", "--link", link, "--name", "A & B"],
    );
    let page = site.page("poems/p1.xml");
    let line = format!(r#"href="https://example.org/blob/{commit}/poems/p1.xml#L9">line 9,"#);
    assert!(page.contains(&line), "{page}");
    assert!(page.contains(">A &amp; B</a>"));
    assert!(page.contains(&format!("Commit <code>{}", &commit[..8])));

    for (option, value, complaint) in [
        ("--link", "javascript:{line}", "http"),
        ("--rev", "absent", "absent"),
        ("--max-size", "0", "--max-size"),
    ] {
        let run = folder.corpus(&["site", "--out", "public", option, value]);
        run.exits(2).says(complaint);
        assert!(!folder.path.join("public").exists());
    }
    let empty = Folder::plain().corpus(&["site", "--out", "public"]);
    empty.exits(2).says("no document matched");
}

#[test]
fn long_pages_are_cut_to_the_size_of_the_site_and_say_so() {
    let folder = edition();
    let faults = |count| r#"<l><persName key="nobody">A name</persName></l>"#.repeat(count);
    for number in 0..20 {
        let id = format!("q{number}");
        folder.write(
            &format!("poems/{id}.xml"),
            poem(&id, &["created"], &faults(150)),
        );
    }
    let notes = "<change>A note that takes some room</change>".repeat(2000);
    folder
        .edit(
            "poems/p1.xml",
            "</revisionDesc>",
            &format!("{notes}</revisionDesc>"),
        )
        .write("poems/p4.xml", poem("p4", &["created"], &faults(5)))
        .commit("Add faults");
    for number in 0..100 {
        let id = format!("s{number}");
        folder.write(&format!("poems/{id}.xml"), poem(&id, &["created"], ""));
    }
    let site = Site::of(&folder, &["--max-size", "1"]);
    let size: usize = site.files.values().map(String::len).sum();
    assert!((850_000..=1_000_000).contains(&size), "{size}");

    let page = site.page("poems/q7.xml");
    let shown = page.matches("<article").count();
    assert!(shown > 15 && page.contains(&format!("and {} more,", 150 - shown)));
    let advice = "causes/pointer-dangling-error-1.html";
    assert!(page.contains(&format!(r#"href="../{advice}">How to fix"#)));
    assert!(site.files[advice].contains("Use the suggested target"));
    assert!(!page.contains("Use the suggested target"));
    assert!(
        site.page("poems/p4.xml")
            .contains("Use the suggested target")
    );
    let page = site.page("poems/p1.xml");
    let left_out = 2001 - page.matches(r#"class="entry""#).count();
    assert!(page.contains(&format!("1 older commit and {left_out} older entries")));
    assert_eq!(site.page("poems/p4.xml").matches("<article").count(), 5);
    site.run.says("within 1 MB").says("for 21 documents");
}

#[test]
fn all_causes_have_pages_as_far_as_the_size_of_the_site_allows() {
    let folder = edition();
    for number in 0..10 {
        let keys = (0..90).map(|key| format!(r#"<persName key="k{number}x{key}"/>"#));
        let body = format!("<l>\n{}</l>", Vec::from_iter(keys).join("\n"));
        let id = format!("q{number}");
        folder.write(&format!("poems/{id}.xml"), poem(&id, &["created"], &body));
    }
    let causes_in = |site: &Site| -> usize {
        let pages = site
            .files
            .iter()
            .filter(|file| file.0.starts_with("causes/"));
        let links = pages.flat_map(|(_, text)| text.split("?cause=").skip(1));
        let is_known = |link: &&str| site.files["list-data.js"].contains(&link[..16]);
        links.filter(is_known).count()
    };
    assert_eq!(causes_in(&Site::of(&folder, &[])), 900);

    let site = Site::of(&folder, &["--max-size", "1"]);
    assert!(site.files.values().map(String::len).sum::<usize>() <= 1_000_000);
    let left_out = 900 - causes_in(&site);
    assert!(site.mentions(&format!("no room for {left_out} rarer causes")));
    site.run.says(&format!("leaves out {left_out} rare causes"));
}
