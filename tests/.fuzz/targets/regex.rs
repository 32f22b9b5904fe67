//! A regular expression, a text to match, and XPath's flags.

#![no_main]

use corpus_fuzz::{limits, parts};
use corpus_xsd::Regex;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [pattern, text, flags] = parts(input).map(String::from_utf8_lossy);
    let limits = limits();
    let matches = |pattern: &str| Regex::schema(pattern, &limits)?.is_match(&text);
    // The second spelling takes none of the short cuts for simple patterns.
    if let Ok(plain) = matches(&pattern)
        && let Ok(doubled) = matches(&format!("({pattern})|({pattern})"))
    {
        assert_eq!(plain, doubled);
    }
    if let Ok(regex) = Regex::xpath(&pattern, &flags, &limits)
        && let (Ok(is_match), Ok(found)) = (regex.is_match(&text), regex.captures_all(&text))
    {
        assert_eq!(is_match, !found.is_empty());
        for groups in found {
            assert_eq!(groups.len(), regex.group_count() + 1);
            assert!(
                groups
                    .into_iter()
                    .flatten()
                    .all(|at| text.get(at).is_some())
            );
        }
    }
});
