//! Writes a stored index.

use std::borrow::Cow;
use std::io::{self, Write};
use std::sync::Arc;

use corpus_finding::{Code, Finding};
use rayon::prelude::*;

use super::Overview;
use super::pages::{
    Directory, ENTRIES_IN_PAGE, FACTS_IN_PAGE, FILES_IN_GROUP, Group, PageWriter, Rest, Row, seal,
};
use super::tables::{Table, Tables};
use crate::model::{Facts, FileResult, Omitted, workers};
use crate::passes::Checker;

/// So many groups are encoded side by side, and then written.
const GROUPS_AT_ONCE: usize = 64;

/// Writes `results`, which are sorted by path, for [`super::StoredIndex::open`].
///
/// `is_whole` says that they are exactly the results of the snapshot of `checker`.
#[doc(hidden)]
pub fn write_index(
    checker: &Checker,
    results: &[Arc<FileResult>],
    is_whole: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let digest = checker.rules().digest();
    let mut writer = PageWriter { out, offset: 0 };
    let mut groups = Vec::new();
    for batch in results.chunks(FILES_IN_GROUP * GROUPS_AT_ONCE) {
        let each = batch.par_chunks(FILES_IN_GROUP);
        let encoded: io::Result<Vec<_>> =
            workers(|| each.map(|group| encode(digest, group)).collect());
        for SealedGroup { rows, rests, facts } in encoded? {
            groups.push(Group {
                rows: writer.add(&rows)?,
                rests: writer.add(&rests)?,
                facts: (facts.iter().map(|page| writer.add(page))).collect::<Result<_, _>>()?,
            });
        }
    }

    let tree = checker.snapshot().tree_id();
    let tree = tree.filter(|_| is_whole && results.iter().all(|it| is_complete(checker, it)));
    // Only a comparison asks who cites a key, and it needs a tree to start from.
    let mut wanted = Table::ALL.to_vec();
    wanted.retain(|table| tree.is_some() || *table != Table::Citations);
    let built = Tables::new(results, &wanted);
    let mut tables = Vec::new();
    for table in Table::ALL {
        let pages = built.get(table).entries().chunks(ENTRIES_IN_PAGE);
        let pages = pages.map(|page| Ok((page[0].0, writer.add(&seal(digest, &page)?)?)));
        tables.push(pages.collect::<io::Result<_>>()?);
    }

    let from = results.iter().filter_map(|it| it.holds_from).max();
    let until = results.iter().filter_map(|it| it.expires).min();
    let directory = Directory {
        tree,
        period: from.unwrap_or(i64::MIN)..until.unwrap_or(i64::MAX),
        overview: writer.add(&seal(digest, &Overview::of(results))?)?,
        groups,
        tables,
    };
    writer.finish(&seal(digest, &directory)?)
}

/// The gate must not build on the lost facts of a file that could not be read.
fn is_complete(checker: &Checker, result: &FileResult) -> bool {
    let is_unreadable = |finding: &Finding| finding.code() == Code::Unreadable;
    result.omitted == Omitted::Nothing
        && (result.id.is_some() || !checker.rules().is_read(&result.path))
        && !result.findings.iter().any(is_unreadable)
}

struct SealedGroup {
    rows: Vec<u8>,
    rests: Vec<u8>,
    facts: Vec<Vec<u8>>,
}

fn encode(digest: u64, results: &[Arc<FileResult>]) -> io::Result<SealedGroup> {
    let (mut rows, mut rests) = (Vec::new(), Vec::new());
    for result in results {
        let FileResult {
            path,
            id,
            inputs,
            expires,
            holds_from,
            gaps,
            omitted,
            findings,
            facts,
            document,
        } = &**result;
        rows.push(Row {
            path: path.clone(),
            id: *id,
            omitted: *omitted,
            facts: facts.len(),
        });
        rests.push(Rest {
            inputs,
            expires: *expires,
            holds_from: *holds_from,
            gaps,
            findings,
            document,
        });
    }
    let pages = fact_pages(results).into_iter();
    Ok(SealedGroup {
        rows: seal(digest, &rows)?,
        rests: seal(digest, &rests)?,
        facts: (pages.map(|page| seal(digest, &page))).collect::<Result<_, _>>()?,
    })
}

/// Each page has a piece for each file that has facts in it. Most files are one piece.
fn fact_pages(results: &[Arc<FileResult>]) -> Vec<Vec<Cow<'_, Facts>>> {
    let (mut pages, mut room) = (Vec::new(), 0);
    for facts in results.iter().map(|result| &result.facts) {
        let mut start = 0;
        while start < facts.len() {
            if room == 0 {
                pages.push(Vec::new());
                room = FACTS_IN_PAGE;
            }
            let count = room.min(facts.len() - start);
            let piece = if count == facts.len() {
                Cow::Borrowed(facts)
            } else {
                Cow::Owned((start..start + count).map(|it| facts.get(it)).collect())
            };
            let last = pages.len() - 1;
            pages[last].push(piece);
            (start, room) = (start + count, room - count);
        }
    }
    pages
}
