//! Released functions that name a code by a string.

#![expect(deprecated, reason = "these are the deprecated items")]

use crate::{Code, Finding, Place, Severity};

impl Finding {
    /// An error whose cause is its message.
    #[deprecated(note = "use `Finding::new` with a `Code`")]
    pub fn error(code: &str, place: Place, message: impl Into<String>) -> Self {
        let mut finding = Self::new(Code::from_name(code).unwrap_or_default(), place, message);
        finding.code = code.to_owned();
        let message = finding.message.clone();
        finding.with_cause(message).with_severity(Severity::Error)
    }

    /// A warning whose cause is its message.
    #[deprecated(note = "use `Finding::new` with a `Code`")]
    pub fn warning(code: &str, place: Place, message: impl Into<String>) -> Self {
        Self::error(code, place, message).with_severity(Severity::Warning)
    }

    /// The first half of the code.
    #[deprecated(note = "use `Finding::code().family()`")]
    pub fn family(&self) -> &str {
        self.code.split('/').next().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_its_code_and_an_unknown_one_is_kept() {
        let place = || Place::start_of("a.xml");
        let known = Finding::error("pointer/dangling", place(), "text");
        assert_eq!(known, Finding::new(Code::Dangling, place(), "text"));
        let own = Finding::warning("house/style", place(), "text");
        assert_eq!(
            (own.code(), own.code_name(), own.family(), own.severity),
            (Code::Unlisted, "house/style", "house", Severity::Warning)
        );
    }
}
