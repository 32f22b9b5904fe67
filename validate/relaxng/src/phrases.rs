//! Pieces of English that messages share.

use corpus_xml::shortened;

/// "a, b or c". Past `most` items, the rest are counted.
pub fn listed(mut items: Vec<String>, conjunction: &str, most: usize) -> String {
    if items.len() > most {
        let rest = items.len() - (most - 1);
        items.truncate(most - 1);
        items.push(format!("{rest} others"));
    }
    match items.split_last() {
        None => String::new(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

/// A text in quotation marks, shortened if it is long.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text, 60))
}
