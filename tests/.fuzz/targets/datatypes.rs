//! The name of a datatype, a value, and the name and value of a facet, one to a line.

#![no_main]

use corpus_xsd::{Datatype, Duration, Temporal, TemporalKind};

const KINDS: [TemporalKind; 8] = [
    TemporalKind::DateTime,
    TemporalKind::Date,
    TemporalKind::Time,
    TemporalKind::GYearMonth,
    TemporalKind::GYear,
    TemporalKind::GMonthDay,
    TemporalKind::GDay,
    TemporalKind::GMonth,
];

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut lines = input.split('\n');
    let [name, value, facet, bound] = std::array::from_fn(|_| lines.next().unwrap_or(""));
    parse_for_xpath(value);
    let Ok(mut datatype) = Datatype::named(name) else {
        return;
    };
    let _ = datatype.add_facet(facet, bound);
    let checked = datatype.check(value, &());
    assert_eq!(checked.is_ok(), datatype.key(value, &()).is_some());
    if let Err(rejection) = checked {
        let _ = (rejection.reason(), datatype.describe(), datatype.example());
    }
});

fn parse_for_xpath(text: &str) {
    for kind in KINDS {
        if let Ok(value) = Temporal::parse(kind, text) {
            let reread = Temporal::parse(kind, &value.to_string()).unwrap();
            assert_eq!(value.instant(0), reread.instant(0));
            let _ = Temporal::from_instant(kind, value.instant(-840), Some(840));
        }
    }
    let _ = Duration::parse(text);
    let _ = corpus_xsd::parse_double(text);
    let _ = (
        corpus_xsd::decode_base64(text),
        corpus_xsd::decode_hex(text),
    );
    let _ = (corpus_xsd::is_any_uri(text), corpus_xsd::is_language(text));
}
