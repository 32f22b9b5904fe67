//! The pages of all documents, within a given number of bytes.
//!
//! Each page gets an equal share. What the short pages leave is shared again among the long ones.
//! A page that is still too long links to the explanations of its findings and does not repeat them.
//! If that is not enough, it shows its first findings and its newest history.

use corpus_analysis::handbook::Shelf;
use corpus_analysis::qa::Links;
use corpus_analysis::timeline::{Event, Timelines};
use corpus_checks::{Checker, Snapshot, workers};
use corpus_snapshot::{HistoryGap, StoreError};
use rayon::prelude::*;
use serde_json::json;

use super::{Frame, page_of};
use crate::dashboard::Scan;
use crate::dashboard::document::{Details, MOST_CHANGES, MOST_FINDINGS};

/// The length of a page is counted in lines of the timeline. A finding counts as this many.
const LINES_PER_FINDING: usize = 3;
/// In bytes. It gives the first guess at how many lines fit.
const USUAL_LINE: usize = 300;

pub(super) struct DocumentPages<'a> {
    scan: &'a Scan<'a>,
    snapshot: &'a dyn Snapshot,
    links: &'a Links,
    documents: Vec<Details<'a>>,
    /// Set if the clone lacks a part of some document's history.
    pub gap: Option<HistoryGap>,
}

struct Rendered {
    file: (String, String),
    is_cut: bool,
}

impl<'a> DocumentPages<'a> {
    pub fn read(
        scan: &'a Scan<'a>,
        checker: &'a Checker,
        links: &'a Links,
        shelf: &Shelf,
    ) -> Result<Self, StoreError> {
        let timelines = Timelines::of_all(scan.corpus, checker, scan.revision, scan.evaluation)?;
        let (gaps, documents): (Vec<_>, _) = workers(|| {
            let each = scan.status.documents.par_iter().map(|document| {
                let log = timelines.of(&document.path);
                let gap = log.as_ref().ok().and_then(|log| log.gap);
                let details = Details::new(scan, document, log).with_elements(scan, checker, shelf);
                (gap, details.with_review(scan, checker, &timelines))
            });
            each.unzip()
        });
        Ok(Self {
            scan,
            snapshot: &**checker.snapshot(),
            links,
            documents,
            gap: gaps.into_iter().flatten().min(),
        })
    }

    /// The files, and how many of them are cut.
    pub fn render(&self, frame: &Frame, mut room: usize) -> (Vec<(String, String)>, usize) {
        let (mut files, mut waiting) = (Vec::new(), Vec::from_iter(&self.documents));
        loop {
            let share = room / waiting.len().max(1);
            let pages: Vec<_> = workers(|| {
                let each = waiting.par_iter();
                each.map(|details| self.fit(details, frame, share))
                    .collect()
            });
            let (mut cut, mut too_long) = (Vec::new(), Vec::new());
            for (details, page) in waiting.into_iter().zip(pages) {
                if page.is_cut {
                    cut.push(page.file);
                    too_long.push(details);
                } else {
                    room = room.saturating_sub(page.file.1.len());
                    files.push(page.file);
                }
            }
            // A little more room is not worth making the pages again.
            if cut.is_empty() || room / cut.len() <= share + share / 8 {
                files.append(&mut cut);
                return (files, too_long.len());
            }
            waiting = too_long;
        }
    }

    /// A page of at most `share` bytes, or else the shortest.
    fn fit(&self, details: &Details<'_>, frame: &Frame, share: usize) -> Rendered {
        let findings = details.findings.len().min(MOST_FINDINGS);
        let (commits, entries) = count(&details.events);
        let whole = (findings * LINES_PER_FINDING).max(commits + entries);
        let whole = whole.max(details.change_count());
        let (mut lines, mut may_grow) = (whole.min(share / USUAL_LINE), true);
        let mut may_explain = findings > 0;
        loop {
            let explains = may_explain && lines == whole;
            let shown = findings.min(lines.div_ceil(LINES_PER_FINDING));
            let file = self.page(details, frame, shown, lines, explains);
            let size = file.1.len();
            if size > share && explains {
                may_explain = false;
            } else if size > share && lines > 0 {
                (lines, may_grow) = (lines * share / size, false);
            } else if may_grow && lines < whole {
                lines = whole.min(2 * lines + 1);
            } else {
                let is_cut =
                    shown < findings || lines < (commits + entries).max(details.change_count());
                return Rendered { file, is_cut };
            }
        }
    }

    fn page(
        &self,
        details: &Details<'_>,
        frame: &Frame,
        findings: usize,
        lines: usize,
        explains: bool,
    ) -> (String, String) {
        let (path, events) = (&details.document.path, newest(&details.events, lines));
        let (all, shown) = (count(&details.events), count(&events));
        let findings = details.quote(findings, self.snapshot, Some(self.links));
        let mut content = details.content(self.scan, &findings, &events);
        content["left_out"] = json!({ "commits": all.0 - shown.0, "entries": all.1 - shown.1 });
        if explains {
            content["explanations"] = details.explanations(findings.len());
        }
        content["review"] = details.review(lines.min(MOST_CHANGES));
        content["link"] = json!(self.links.to(path, 1, 1));
        frame.file(&page_of(path), "dashboard/document.html", content)
    }
}

/// The number of commits and of entries. Each is a line.
fn count(events: &[Event]) -> (usize, usize) {
    let commits = events.iter().filter(|event| event.commit.is_some());
    let entries = events.iter().map(|event| event.entries.len());
    (commits.count(), entries.sum())
}

fn newest(events: &[Event], mut lines: usize) -> Vec<Event> {
    let mut kept = Vec::new();
    for event in events {
        let is_free = event.commit.is_none() && event.entries.is_empty();
        if lines == 0 && !is_free {
            break;
        }
        lines -= usize::from(event.commit.is_some());
        let mut event = event.clone();
        event.entries.truncate(lines);
        lines -= event.entries.len();
        kept.push(event);
    }
    kept
}
