//! A code or a family, as a person types it.

use std::fmt;

use corpus_finding::{Code, Family, Suggestion, SuggestionKind};

/// A code, or all codes of a family.
#[derive(Debug, Clone, Copy)]
pub enum Topic {
    Code(Code),
    Family(Family),
}

impl Topic {
    /// The error says what was probably meant.
    pub fn parse(text: &str) -> Result<Self, String> {
        let family = || Family::from_name(text.trim_end_matches('/')).map(Self::Family);
        Code::from_name(text)
            .map(Self::Code)
            .or_else(family)
            .ok_or_else(|| format!("no finding has the code `{text}`; {}", advice(text)))
    }

    pub fn family(self) -> Family {
        match self {
            Self::Code(code) => code.family(),
            Self::Family(family) => family,
        }
    }

    pub fn covers(self, code: Code) -> bool {
        match self {
            Self::Code(own) => own == code,
            Self::Family(family) => family == code.family(),
        }
    }
}

impl fmt::Display for Topic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Code(code) => code.fmt(formatter),
            Self::Family(family) => family.fmt(formatter),
        }
    }
}

fn without_family(code: &str) -> &str {
    code.rsplit('/').next().unwrap_or(code)
}

/// The codes that `text` stands for. It may lack the family, or be copied as `error[family/name]:`.
pub fn codes_meant_by(text: &str) -> Vec<Code> {
    let name = text.rsplit('[').next().unwrap_or(text);
    let name = name.trim_end_matches([']', ':']);
    let is_meant = |code: &Code| code.name() == name || without_family(code.name()) == name;
    Code::ALL.iter().copied().filter(is_meant).collect()
}

/// What to say about `text`, which is no code.
pub fn advice(text: &str) -> String {
    let codes = || Code::ALL.iter().map(|code| code.name());
    let named = |name: &str| codes().find(|code| without_family(code) == name);
    let families = Family::ALL.iter().map(|family| family.name());
    let name = without_family(text);
    let meant = corpus_xml::nearest(text, codes().chain(families))
        .or_else(|| named(name))
        .or_else(|| named(corpus_xml::nearest(name, codes().map(without_family))?));
    match meant {
        Some(code) => Suggestion::new(SuggestionKind::Word, code).to_string(),
        None => "`corpus explain` lists the codes".to_owned(),
    }
}
