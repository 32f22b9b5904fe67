//! The push journal, newest first.

use corpus_store::StoreError;
use jiff::ZonedDateTime;
use serde_json::{Value, json};

use super::{Paging, Query, Scan};
use crate::pushes::Push;

pub(super) fn pushes(
    scan: &Scan<'_>,
    query: &Query,
    now: &ZonedDateTime,
) -> Result<Value, StoreError> {
    let mut records = scan.corpus.journal().read()?;
    records.retain(|record| query.verdict.is_none_or(|wanted| record.verdict == wanted));
    let paging = Paging::new(query, records.len());
    let pushes: Vec<_> = paging
        .of(records.iter().rev())
        .map(|record| Push::new(record, now.time_zone()))
        .collect();
    Ok(json!({ "query": query, "paging": paging, "pushes": pushes }))
}
