//! The date of an entry, however it is written.

use corpus_xml::{Node, ns};

use super::dates::Span;
use crate::model::comparable;

/// Each also has a form that ends in `-iso`. The end of the work comes before its start.
const ATTRIBUTES: [[&str; 2]; 5] = [
    ["when", "when-iso"],
    ["to", "to-iso"],
    ["notAfter", "notAfter-iso"],
    ["from", "from-iso"],
    ["notBefore", "notBefore-iso"],
];

/// Nobody edited a file in other years. In "corrected to <date>1588</date>", the date is the subject.
const YEARS: std::ops::Range<u32> = 1950..10_000;

/// The date of a `change`: its `@when` as it is written, or else the first other date that can be
/// read, in the form of `@when`.
pub fn entry_date(change: Node<'_>) -> Option<String> {
    if let Some(when) = change.attribute("when") {
        return Some(comparable(when));
    }
    let mut dates = change
        .child_elements()
        .filter(|child| child.has_name(ns::TEI, "date"));
    in_attributes(change).or_else(|| {
        dates.find_map(|date| in_attributes(date).or_else(|| readable(&date.string_value())))
    })
}

fn in_attributes(element: Node<'_>) -> Option<String> {
    let mut names = ATTRIBUTES.iter().flatten();
    names.find_map(|name| readable(element.attribute(name)?))
}

/// Besides the forms of `@when`, ISO 8601 has periods, days without hyphens, and shorter times.
fn readable(written: &str) -> Option<String> {
    // `03/04/2020` is no period.
    if written.matches('/').count() > 1 {
        return None;
    }
    written.trim().rsplit('/').find_map(|end| {
        let day = end.split('T').next().unwrap_or(end);
        let day = if day.len() == 8 && day.bytes().all(|byte| byte.is_ascii_digit()) {
            format!("{}-{}-{}", &day[..4], &day[4..6], &day[6..])
        } else {
            day.to_owned()
        };
        let is_date = |date: &String| {
            let year = date.split(['-', '+', 'Z']).next().unwrap_or(date).parse();
            year.is_ok_and(|year| YEARS.contains(&year)) && Span::parse(date).is_ok()
        };
        [end.to_owned(), day].into_iter().find(is_date)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn iso_forms_become_those_of_when() {
        for (written, date) in [
            (" 2020-03 ", Some("2020-03")),
            ("2020-03-01T10:00:00Z", Some("2020-03-01T10:00:00Z")),
            ("2020-03-01T10:00", Some("2020-03-01")),
            ("20200301", Some("2020-03-01")),
            ("2020-03-01/2020-04-02", Some("2020-04-02")),
            ("2020-03-01/P2D", Some("2020-03-01")),
            ("03/04/2020", None),
            ("202003", None),
            ("1588", None),
            ("spring", None),
        ] {
            assert_eq!(readable(written).as_deref(), date, "{written}");
        }
    }
}
