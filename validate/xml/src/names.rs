//! The name productions of XML 1.0, fifth edition.

/// Whether a name may begin with `character`. The colon counts.
#[inline]
pub fn is_name_start(character: char) -> bool {
    if character.is_ascii() {
        return matches!(character, 'a'..='z' | 'A'..='Z' | '_' | ':');
    }
    matches!(character,
        '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}'
        | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}'
        | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// Whether a name may contain `character`. The colon counts.
#[inline]
pub fn is_name_char(character: char) -> bool {
    is_name_start(character)
        || matches!(character,
            '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// Whether `text` is a name.
pub fn is_name(text: &str) -> bool {
    let mut characters = text.chars();
    characters.next().is_some_and(is_name_start) && characters.all(is_name_char)
}

/// Whether `text` is a name without a colon.
pub fn is_ncname(text: &str) -> bool {
    is_name(text) && !text.bytes().any(|byte| byte == b':')
}

/// Whether `text` is one or more name characters.
pub fn is_nmtoken(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_char)
}

/// The prefix (`""` for none) and the local part of a qualified name.
#[inline]
pub(crate) fn split(qualified: &str) -> (&str, &str) {
    match qualified.bytes().position(|byte| byte == b':') {
        Some(colon) => (&qualified[..colon], &qualified[colon + 1..]),
        None => ("", qualified),
    }
}
