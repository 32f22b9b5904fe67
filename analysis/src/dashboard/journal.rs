//! The push journal, newest first.

use corpus_repository::Corpus;
use corpus_snapshot::StoreError;
use jiff::tz::TimeZone;

use super::query::{Paging, Query};
use crate::pushes::{Push, is_by_host};

/// One page of the pushes that a query asks for.
#[non_exhaustive]
pub struct PushList {
    pub paging: Paging,
    pub pushes: Vec<Push>,
}

impl PushList {
    pub fn read(corpus: &Corpus, query: &Query, zone: &TimeZone) -> Result<Self, StoreError> {
        let mut records = corpus.journal().read()?;
        records.retain(|record| query.verdict.is_none_or(|wanted| record.verdict == wanted));
        records.retain(|record| !is_by_host(record));
        let paging = Paging::new(query, records.len());
        let shown = paging.of(records.iter().rev());
        let pushes = shown.map(|record| Push::new(record, zone)).collect();
        Ok(Self { paging, pushes })
    }
}
