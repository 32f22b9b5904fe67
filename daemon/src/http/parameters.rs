//! Reads the part of an address after the `?`.

use std::collections::BTreeMap;

use corpus_report::dashboard::Query;
use hyper::StatusCode;

use super::guard::Refusal;

type Pair = (String, String);

/// A form sends its empty fields too, and those ask for nothing.
fn filled_pairs(written: &str) -> Vec<Pair> {
    let mut pairs: Vec<Pair> = serde_urlencoded::from_str(written).unwrap_or_default();
    pairs.retain(|(_, value)| !value.is_empty());
    pairs
}

fn query(pairs: &[Pair]) -> Result<Query, serde_urlencoded::de::Error> {
    serde_urlencoded::from_str(&serde_urlencoded::to_string(pairs).unwrap_or_default())
}

/// A script must learn of each mistake.
pub(super) fn of_script(written: &str) -> Result<Query, Refusal> {
    query(&filled_pairs(written)).map_err(|error| {
        let cause = format!("the address is not valid: {error}");
        Refusal(StatusCode::BAD_REQUEST, cause)
    })
}

/// A person gets a page in any case. Mail programs add parameters of their own to a link, so an
/// unknown name needs no word. The page tells of a value that is not valid.
pub(super) fn of_person(written: &str) -> Query {
    let last_values = BTreeMap::from_iter(filled_pairs(written)).into_iter();
    let known = last_values.filter(|(name, _)| Query::has_parameter(name));
    let (valid, invalid): (Vec<Pair>, _) =
        known.partition(|pair| query(std::slice::from_ref(pair)).is_ok());
    let ignored = invalid
        .iter()
        .map(|(name, value)| format!("{name}={value}"));
    let query = query(&valid).unwrap_or_default();
    query.for_person(ignored.collect())
}
