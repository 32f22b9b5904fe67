//! The list of documents: an empty page, and the script and data that fill it.

use std::collections::BTreeSet;

use corpus_analysis::counts::track_names;
use corpus_analysis::dashboard::{Catalogue, ListIndex, Query, in_path_order, search};
use corpus_checks::workers;
use corpus_finding::digest;
use jiff::Timestamp;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::json;

use super::causes::LONGEST_MESSAGE;
use super::privacy::without_mail_addresses;
use super::{Frame, names};
use crate::dashboard::list::{Listed, documents};
use crate::dashboard::{PageError, Scan};
use crate::text::{escape_controls, shortened};

const SCRIPT: &str = include_str!("../../../templates/dashboard/list.js");

#[derive(Serialize)]
struct Data<'a> {
    #[serde(flatten)]
    index: ListIndex<'a>,
    /// Each document's row, with a cell for each of the `columns`.
    rows: Vec<String>,
    columns: &'a [&'a str],
}

pub(super) fn files(
    scan: &Scan<'_>,
    catalogue: &Catalogue,
    most_causes: usize,
    frame: &Frame,
    now: Timestamp,
) -> Result<[(String, String); 4], PageError> {
    let (status, query) = (scan.status, Query::default());
    let columns = track_names(&status.documents);
    let row = |document| {
        let content = json!({ "document": Listed::new(status, document, now), "columns": columns });
        frame.file(names::LIST, "dashboard/row.html", content).1
    };
    let shown = |message: &str| escape_controls(&shortened(message, LONGEST_MESSAGE)).to_string();
    let data = Data {
        index: ListIndex::new(status, catalogue, most_causes, shown, now)?,
        rows: workers(|| status.documents.par_iter().map(row).collect()),
        columns: &columns,
    };
    // A page that is opened from disk may load a script, but no JSON. Its keys are all our own.
    let data = serde_json::to_string(&data).unwrap_or_default();
    let data = without_mail_addresses(format!("window.listData = {data};\n"));

    let list = search(status, None, &query, now)?;
    let mut page = documents(&list, status, &query, now);
    page["documents"] = json!([]);
    page["columns"] = json!(columns);
    let codes = catalogue.codes.iter().map(|code| &code.code);
    page["codes"] = json!(BTreeSet::from_iter(codes));
    // A browser must not combine a new page with scripts from its cache.
    page["edition"] = format!("{:x}", digest((SCRIPT, &data))).into();

    let titles = in_path_order(status).into_iter();
    let titles = Vec::from_iter(titles.map(|document| (&document.path, &document.title)));
    Ok([
        ("list.js".to_owned(), SCRIPT.to_owned()),
        ("list-data.js".to_owned(), data),
        frame.file(names::LIST, "dashboard/documents.html", page),
        frame.file(
            "all.html",
            "dashboard/all.html",
            json!({ "titles": titles }),
        ),
    ])
}
