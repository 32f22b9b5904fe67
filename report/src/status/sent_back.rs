//! The work that was sent back, in words.

use std::collections::HashSet;
use std::io::{self, Write};

use corpus_analysis::sent_back::Returned;
use corpus_checks::{DocumentStatus, Severity};

use crate::text::{FAINT, counted, escape_controls, severity_style};

/// As in `meta: from review to draft, by #rita on 2024-03-02, for #ada`.
pub(super) fn in_words(returned: &Returned<'_>, names_editors: bool) -> String {
    let mut words = String::new();
    if returned.document.tracks.len() > 1 {
        words += &format!("{}: ", returned.tracks.join(" and "));
    }
    words += &format!("from {} to {}", returned.from.join(" and "), returned.to);
    if !returned.by.is_empty() {
        words += &format!(", by {}", returned.by.join(" "));
    }
    if let Some(when) = returned.when {
        words += &format!(" on {when}");
    }
    if names_editors && !returned.editors.is_empty() {
        words += &format!(", for {}", returned.editors.join(" "));
    }
    words
}

/// A list for a terminal.
pub(super) struct List<'a> {
    heading: String,
    items: Vec<Returned<'a>>,
    names_editors: bool,
    most: usize,
}

impl<'a> List<'a> {
    /// All that was sent back to `who`, or else to anyone.
    pub fn whole(documents: &[&'a DocumentStatus], who: Option<&str>) -> Self {
        let mut items = Returned::all(documents);
        items.retain(|returned| who.is_none_or(|who| returned.is_for(who)));
        Self {
            heading: who.map_or("Sent back".to_owned(), |who| format!("Sent back to {who}")),
            items,
            names_editors: who.is_none(),
            most: usize::MAX,
        }
    }

    /// All that was sent back to the reader, who has these `names`, and the `most` latest of the rest.
    pub fn own_and_others(
        documents: &[&'a DocumentStatus],
        names: &[String],
        most: usize,
    ) -> [Self; 2] {
        let is_own = |returned: &Returned<'_>| names.iter().any(|name| returned.is_for(name));
        let (own, others): (Vec<_>, _) = Returned::all(documents).into_iter().partition(is_own);
        let rest = Self {
            heading: if own.is_empty() {
                "Sent back"
            } else {
                "Sent back to others"
            }
            .to_owned(),
            items: others,
            names_editors: true,
            most,
        };
        let own = Self {
            heading: "Sent back to you".to_owned(),
            items: own,
            names_editors: false,
            most: usize::MAX,
        };
        [own, rest]
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.items.is_empty() {
            return Ok(());
        }
        let paths = HashSet::<&String>::from_iter(self.items.iter().map(|it| &it.document.path));
        let (style, heading) = (
            severity_style(Severity::Warning),
            escape_controls(&self.heading),
        );
        writeln!(
            out,
            "\n{style}{heading}{style:#}: {}",
            counted(paths.len(), "document")
        )?;
        for returned in self.items.iter().take(self.most) {
            let words = in_words(returned, self.names_editors);
            let path = escape_controls(&returned.document.path);
            writeln!(out, "  {path}  {FAINT}{}{FAINT:#}", escape_controls(&words))?;
            if let Some(reason) = returned.reason {
                writeln!(out, "    “{}”", escape_controls(reason))?;
            }
        }
        if self.items.len() > self.most {
            let more = self.items.len() - self.most;
            writeln!(
                out,
                "  {FAINT}and {more} more: `corpus status --sent-back`{FAINT:#}"
            )?;
        }
        Ok(())
    }
}
