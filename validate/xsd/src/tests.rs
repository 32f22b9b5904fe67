//! The verdicts on datatypes are those of Jing 20220510 on Java 17.

use corpus_xml::Limits;

use crate::*;

#[test]
fn datatypes_have_the_verdicts_of_jing() {
    for (name, accepted, refused) in [
        (
            "date",
            "1582-10-10|-0005-02-29|12345-01-01|2000-01-01+14:00|2000-01-01-13:00",
            "0000-01-01|1500-02-29|-0004-02-29|01234-01-01|2000-01-01-13:01|2000-1-1|2000-01-01é",
        ),
        (
            "gYear",
            "292278994|1999-05:00| 1850 ",
            "0000|999|292278995|-|99999999999999999999",
        ),
        (
            "time",
            "12:00:60|12:00:00.|12:00:00.1234567890123",
            "24:00:00|12:00:61|12:00",
        ),
        ("gMonthDay", "--02-29", "--02-30|--04-31"),
        (
            "duration",
            "PT1.S|PT.5S|P99999999999999999999999Y",
            "PT.S|P1.5Y|PT|P1W|+P1Y|P1M1Y",
        ),
        ("double", "1e400|-.5|1.e3|-INF|NaN", "1e|e1|inf|+INF|.||1f"),
        (
            "nonNegativeInteger",
            "-0|+0|99999999999999999999999999999999999999999999",
            "1.0|-1|٣",
        ),
        ("language", "a-1|grc-Latn", "|en-|en_US|abcdefghi"),
        ("NCName", "ἀ|ʿa|a·", "ſ|ș|a:b|1|"),
        (
            "anyURI",
            "|#|a b|a:?|http://#a|http://u@[::1]:80/|#a[1]|a:[b]|?[b]|http://a:b:c/|é/ü|//[::1^a]",
            "a#b#c|%|%zz|:a|a:|a:#f|1a:b|é:b|a_b:c|http://|a[b]|http://[x]/",
        ),
    ] {
        let datatype = Datatype::named(name).unwrap();
        for (texts, verdict) in [(accepted, true), (refused, false)] {
            for text in texts.split('|') {
                assert_eq!(
                    datatype.check(text, &()).is_ok(),
                    verdict,
                    "{name} {text:?}"
                );
            }
        }
    }
}

#[test]
fn facets_restrict_values() {
    for (name, facet, value, accepted, refused) in [
        ("double", "maxInclusive", "1", "1e0", "NaN"),
        ("decimal", "minExclusive", "-1.5", "-1.49", "-01.50"),
        ("decimal", "totalDigits", "2", "0.001", "1.00"),
        ("decimal", "fractionDigits", "1", "1.2", "1.20"),
        (
            "date",
            "minInclusive",
            "2000-01-01",
            "2000-01-02Z",
            "2000-01-01Z",
        ),
        ("duration", "maxExclusive", "P1M", "P27D", "P28D"),
        ("NMTOKENS", "length", "2", "a b", "ab"),
        ("base64Binary", "maxLength", "1", "BA==", "BBA="),
    ] {
        let mut datatype = Datatype::named(name).unwrap();
        datatype.add_facet(facet, value).unwrap();
        assert_eq!(
            [accepted, refused].map(|text| datatype.check(text, &()).is_ok()),
            [true, false],
            "{name} {facet}"
        );
    }
    for (name, facet, value) in [
        ("string", "minInclusive", "a"),
        ("byte", "maxInclusive", "300"),
        ("string", "length", "-1"),
    ] {
        assert!(
            Datatype::named(name)
                .unwrap()
                .add_facet(facet, value)
                .is_err()
        );
    }
}

#[test]
fn equal_values_share_a_key() {
    for (name, one, same, other) in [
        ("decimal", "1.50", "+01.5", "15"),
        ("float", "0", "-0e3", "NaN"),
        (
            "dateTime",
            "2001-01-01T00:30:00+01:00",
            "2000-12-31T23:30:00Z",
            "2000-12-31T23:30:00",
        ),
        ("token", " a  b", "a\tb", "ab"),
    ] {
        let key = |text| Datatype::named(name).unwrap().key(text, &()).unwrap();
        assert!(key(one) == key(same) && key(one) != key(other), "{name}");
    }
}

#[test]
fn dates_are_read_written_and_counted() {
    let read = |kind, text| Temporal::parse(kind, text).map(|value| value.to_string());
    assert_eq!(
        read(TemporalKind::DateTime, "1999-12-31T24:00:00+00:00").unwrap(),
        "2000-01-01T00:00:00Z"
    );
    assert_eq!(
        read(TemporalKind::Time, "01:02:03.500-05:30").unwrap(),
        "01:02:03.5-05:30"
    );
    assert_eq!(
        read(TemporalKind::Date, "-0004-02-29").unwrap(),
        "-0004-02-29"
    );
    assert_eq!(
        read(TemporalKind::Date, "1900-02-30").unwrap_err(),
        "February has no day 30"
    );
    assert_eq!(
        Temporal::parse(TemporalKind::Date, "1970-01-02")
            .unwrap()
            .instant(60),
        23 * 3_600_000_000_000
    );
    for day in (-1_000_000..1_000_000).step_by(367) {
        let instant = day * 86_400_000_000_000 + 1;
        let value = Temporal::from_instant(TemporalKind::DateTime, instant, Some(-90)).unwrap();
        assert_eq!(
            Temporal::parse(value.kind, &value.to_string())
                .unwrap()
                .instant(0),
            instant
        );
    }
    assert_eq!(
        Temporal::from_instant(TemporalKind::Date, i128::MAX, None),
        None
    );
    assert_eq!(
        Duration::parse("-P1Y2MT1.5S"),
        Ok(Duration {
            months: -14,
            nanoseconds: -1_500_000_000
        })
    );
}

#[test]
fn schema_patterns_match_whole_texts() {
    for (pattern, matching, other) in [
        ("a|b$", "b$", "ab$"),
        (r"\d+(\.\d+)?", "٣.5", "3."),
        ("[a-z-[aeiou]]+", "xyz", "xaz"),
        (r"[^\p{C}\p{Z}]+", "a\u{200E}\u{E000}", "a\u{A0}b"),
        (r"[^\p{C}]+", "a b", "a\u{200E}"),
        (r"\S*", "", "a b"),
        (r"\p{IsGreek}\w.", "λé+", "λ_+"),
        (r"[+-]\i\c", "-a.", "-.a"),
    ] {
        let regex = Regex::schema(pattern, &Limits::default()).unwrap();
        assert_eq!(
            [matching, other].map(|text| regex.is_match(text)),
            [Ok(true), Ok(false)],
            "{pattern}"
        );
    }
    for pattern in [
        "a??", "(?:a)", r"(a)\1", "[z-a]", "[]", "a{2,1}", r"\p{Foo}", r"\b", "(", ")",
    ] {
        assert!(
            matches!(
                Regex::schema(pattern, &Limits::default()),
                Err(RegexError::Syntax(_))
            ),
            "{pattern}"
        );
    }
}

#[test]
fn xpath_patterns_have_flags_and_back_references() {
    for (pattern, flags, matching, other) in [
        ("^b$", "m", "a\nb\n", "ab"),
        ("^$", "m", "a\n\nb", "a\n"),
        ("a.b", "s", "a\nb", "ab"),
        (r"^k\p{Lu}", "i", "\u{212A}A", "ka"),
        ("a b[ ]", "x", "ab ", "a b "),
        ("a.", "q", "a.", "ab"),
        (r"^(a|b)\1$", "i", "aA", "ab"),
        (r"^(?:(a)|b)\1c", "", "bc", "ac"),
    ] {
        let regex = Regex::xpath(pattern, flags, &Limits::default()).unwrap();
        assert_eq!(
            [matching, other].map(|text| regex.is_match(text)),
            [Ok(true), Ok(false)],
            "{pattern}"
        );
    }
    let regex = Regex::xpath("(é+?)|(b)", "", &Limits::default()).unwrap();
    assert_eq!(
        regex.captures_all("éb").unwrap(),
        [
            [Some(0..2), Some(0..2), None],
            [Some(2..3), None, Some(2..3)]
        ]
    );
    assert!(matches!(
        Regex::xpath("a", "g", &Limits::default()),
        Err(RegexError::Flags(_))
    ));
}

#[test]
fn hostile_patterns_end_in_a_limit() {
    let limits = Limits {
        regex_size: 100_000,
        expression_depth: 20,
        ..Limits::default()
    };
    let backtracking = r"^((a*)*)*\1\2b";
    for pattern in [
        "(".repeat(100),
        r"\w".repeat(100),
        "(a{1000}){1000}".to_owned(),
        backtracking.to_owned(),
    ] {
        let result = Regex::xpath(&pattern, "", &limits)
            .and_then(|regex| regex.is_match(&("a".repeat(40) + "cb")));
        assert!(
            matches!(result, Err(RegexError::TooLarge(_))),
            "{pattern}: {result:?}"
        );
    }
}
