//! What each finding means, and how to fix it. The text is that of the manual, so the two cannot differ.

use corpus_finding::Code;
use include_dir::{Dir, include_dir};
use pulldown_cmark::{Event, Parser, Tag, TagEnd, html};

static PAGES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../docs/findings");

/// What `corpus explain` says about `code`, in Markdown.
pub fn explanation(code: Code) -> &'static str {
    section(code).unwrap_or(code.summary())
}

/// What stands under the heading `## family/name` on the family's page.
fn section(code: Code) -> Option<&'static str> {
    let page = PAGES.get_file(format!("{}.md", code.family()))?;
    let parts = page.contents_utf8()?.split("\n## ");
    let mut sections = parts.filter_map(|part| part.split_once('\n'));
    let (_, text) = sections.find(|(heading, _)| heading.trim() == code.name())?;
    Some(text.trim())
}

/// The explanation for a web page. The manual is not there, so a link into it leaves only its words.
pub(crate) fn explanation_html(code: Code) -> String {
    let events = Parser::new(explanation(code)).filter_map(|event| match event {
        Event::Start(Tag::Link { .. }) | Event::End(TagEnd::Link) => None,
        Event::Html(text) | Event::InlineHtml(text) => Some(Event::Text(text)),
        other => Some(other),
    });
    let mut text = String::new();
    html::push_html(&mut text, events);
    text
}
