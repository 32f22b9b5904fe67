//! Reads a handbook as its reader sees it.

use std::collections::{BTreeSet, HashSet};

/// A handbook, or a part of one.
#[derive(Clone, Copy)]
pub struct Html<'a>(pub &'a str);

impl<'a> Html<'a> {
    #[track_caller]
    pub fn between(self, start: &str, end: &str) -> Self {
        let (_, rest) = self
            .0
            .split_once(start)
            .unwrap_or_else(|| panic!("no {start} in: {}", self.text()));
        Self(rest.split(end).next().unwrap())
    }

    /// The page of an element, class, macro or datatype.
    #[track_caller]
    pub fn entry(self, anchor: &str) -> Self {
        self.between(
            &format!("class=\"page entry\" id=\"{anchor}\">"),
            "</article>",
        )
    }

    /// Its words with single spaces. Blocks are set apart by one too.
    pub fn text(self) -> String {
        let is_inline = |tag: &str| {
            let name = tag.trim_start_matches('/').split(' ').next().unwrap();
            ["a", "b", "i", "code", "span", "cite", "sup"].contains(&name)
        };
        let pieces = self.0.split('<').map(|piece| match piece.split_once('>') {
            Some((tag, text)) if is_inline(tag) => text.to_owned(),
            Some((_, text)) => format!(" {text}"),
            None => piece.to_owned(),
        });
        let text = String::from_iter(pieces);
        let text = Vec::from_iter(text.split_ascii_whitespace()).join(" ");
        let references = [
            ("&lt;", "<"),
            ("&gt;", ">"),
            ("&quot;", "\""),
            ("&amp;", "&"),
        ];
        references
            .iter()
            .fold(text, |text, (from, to)| text.replace(from, to))
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        let text = self.text();
        assert!(text.contains(words), "no `{words}` in: {text}");
        self
    }

    #[track_caller]
    pub fn omits(self, words: &str) -> Self {
        let text = self.text();
        assert!(!text.contains(words), "`{words}` in: {text}");
        self
    }

    #[track_caller]
    pub fn has_markup(self, markup: &str) -> Self {
        assert!(self.0.contains(markup), "no `{markup}` in: {}", self.0);
        self
    }

    /// The values of an attribute. Quotation marks in text are escaped, so text cannot look like one.
    pub fn values(self, attribute: &str) -> Vec<&'a str> {
        let start = format!(" {attribute}=\"");
        let each = self.0.split(&start).skip(1);
        each.map(|rest| rest.split('"').next().unwrap()).collect()
    }

    /// The anchors that are linked in the list of `parents` or of `children`.
    pub fn relatives(self, list: &str) -> BTreeSet<&'a str> {
        let links = self
            .between(&format!("class=\"links {list}\">"), "</dd>")
            .values("href");
        links.into_iter().map(|link| &link[1..]).collect()
    }

    /// Each link leads to one place in the file or to the web, and nothing is loaded from elsewhere.
    #[track_caller]
    pub fn assert_is_complete(self) {
        assert!(!self.0.contains("corpus failed") && self.0.ends_with("</html>\n"));
        let mut ids = HashSet::new();
        for id in self.values("id") {
            assert!(ids.insert(id), "{id} is there twice");
        }
        let pages = self.between("<main>", "</main>");
        for link in self
            .values("href")
            .into_iter()
            .filter(|it| it.starts_with('#'))
            .chain(pages.values("href"))
        {
            let is_on_web = link.starts_with("http://") || link.starts_with("https://");
            let is_here = link.strip_prefix('#').is_some_and(|id| ids.contains(id));
            assert!(is_on_web || is_here, "{link} leads nowhere");
        }
        assert!(
            self.values("src")
                .iter()
                .all(|it| it.starts_with("data:image/"))
        );
        assert_eq!(self.0.matches("<script").count(), 1);
    }
}
