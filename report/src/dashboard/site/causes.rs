//! The pages of causes, within a given number of bytes.

use corpus_analysis::dashboard::{Catalogue, CauseEntry, MOST_FREQUENT, Query};
use serde_json::json;

use super::{Frame, names, page_of_causes};
use crate::dashboard::list::causes;

const PER_PAGE: usize = 200;
/// In characters. The templates cut a message there too.
pub(super) const LONGEST_MESSAGE: usize = 400;
/// What a cause needs besides its message, its path and its documents: its markup and its share of a page.
const USUAL_BYTES: usize = 260;

/// How many causes of each code fit into `room` bytes, on their pages and in the data of the list.
pub(super) fn most_that_fit(catalogue: &Catalogue, mut room: usize) -> usize {
    let mut most = 0;
    loop {
        let next = catalogue.codes.iter();
        let size: usize = next
            .filter_map(|code| code.causes.get(most))
            .map(size)
            .sum();
        // The overview links to the first ones, so they are always there.
        if size == 0 || (size > room && most >= MOST_FREQUENT) {
            return most;
        }
        room = room.saturating_sub(size);
        most += 1;
    }
}

/// The message is there twice, and escapes make it longer.
fn size(cause: &CauseEntry) -> usize {
    let message = cause.message.iter().flat_map(|message| message.chars());
    let message: usize = message.take(LONGEST_MESSAGE).map(char::len_utf8).sum();
    USUAL_BYTES + message * 5 / 2 + cause.path.len() + 3 * cause.documents.len()
}

/// The page of all codes, and the pages with the first `most` causes of each code.
pub(super) fn files(catalogue: &Catalogue, most: usize, frame: &Frame) -> Vec<(String, String)> {
    let page = |path: &str, content| frame.file(path, "dashboard/causes.html", content);
    let all = Query::default();
    let mut files = vec![page(names::CAUSES, causes(&catalogue.list(&all), &all))];
    for code in &catalogue.codes {
        let shown = code.causes.len().min(most);
        let pages = shown.div_ceil(PER_PAGE);
        for number in 1..=pages {
            let query = Query::causes_of(&code.code, code.severity, number, PER_PAGE);
            let mut list = catalogue.list(&query);
            list.causes.truncate(shown - (number - 1) * PER_PAGE);
            let mut content = causes(&list, &query);
            content["paging"]["pages"] = pages.into();
            content["left_out"] = json!(code.causes.len() - shown);
            let path = page_of_causes(&code.code, code.severity.name(), number);
            files.push(page(&path, content));
        }
    }
    files
}
