//! The report as Markdown, read by a real parser.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::status::hostile;
use crate::support::edition::{PUBLISHED, edition, poem};

/// The text as a reader sees it, and the addresses of its links. It fails at markup that no template has.
fn rendered(markdown: &str) -> (String, Vec<String>) {
    let (mut text, mut links) = (String::new(), Vec::new());
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_MATH;
    for event in Parser::new_ext(markdown, options) {
        match event {
            Event::Text(words) => text += &words,
            Event::Code(code) => assert!(code.starts_with("corpus "), "{code}"),
            Event::Start(Tag::Link { dest_url, .. }) => links.push(dest_url.into_string()),
            Event::Start(Tag::Heading { level, .. }) => text += &format!("{level} "),
            Event::End(TagEnd::TableCell) => text.push('¦'),
            Event::End(TagEnd::Link | TagEnd::Strong) => {}
            Event::End(_) | Event::SoftBreak => text.push('\n'),
            Event::Start(
                Tag::Paragraph
                | Tag::Strong
                | Tag::List(None)
                | Tag::Item
                | Tag::Table(_)
                | Tag::TableHead
                | Tag::TableRow
                | Tag::TableCell,
            ) => {}
            other => panic!("{other:?} in:\n{markdown}"),
        }
    }
    (text, links)
}

#[test]
fn it_has_the_four_sections_and_titles_stay_text() {
    let title = r"*a* _b_ `c` ~~d~~ $e$ [f](g) ![h](i) <j> &amp; | \";
    let written = title.replace('&', "&amp;").replace('<', "&lt;");
    let folder = edition();
    folder
        .edit("corpus.toml", "covers =", "required = false\ncovers =")
        .commit("Optional");
    let document = poem("p4", &PUBLISHED[..4], "<line/>").replace("Poem p4", &written);
    folder.write("poems/(a) b/p4.xml", document);
    let link = "https://example.org/a (b)/{path}#L{line}";
    let arguments = [
        "report", "--since", "HEAD", "--format", "markdown", "--link", link,
    ];
    let (text, links) = rendered(&folder.corpus(&arguments).exits(0).stdout);
    let mut rest = text.as_str();
    for words in [
        "h1 QA report for edition\n",
        "h2 What needs me?\nh3 Waiting for review: 2\n",
        &format!("poems/(a) b/p4.xml ({title}): readyForQMMeta"),
        "h2 What changed?\n",
        "h3 New errors: 1\npoems/(a) b/p4.xml:12: <line> is not",
        "h2 Where do we stand?\nh3 meta (optional)\n",
        "readyForQMMeta¦2¦+1¦",
        "h2 What is wrong?\n1 error.",
    ] {
        let found = rest.split_once(words);
        rest = found
            .unwrap_or_else(|| panic!("no {words:?} at its place in:\n{text}"))
            .1;
    }
    assert_eq!(
        links.last().unwrap(),
        "https://example.org/a%20%28b%29/poems/%28a%29%20b/p4.xml#L12"
    );
}

#[test]
fn text_from_documents_and_pushes_stays_text() {
    let run = hostile::server()
        .corpus(&["report", "--format", "markdown"])
        .exits(0);
    hostile::assert_inert(&run.stdout);
    let (text, links) = rendered(&run.stdout);
    for words in [
        hostile::TITLE,
        "<img src=reason>",
        "<img src=pusher>",
        "=1+1 <img src=x>\\n",
    ] {
        assert!(text.contains(words), "no {words:?} in:\n{text}");
    }
    assert!(links.is_empty());
}
