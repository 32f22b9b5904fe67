//! The syntax of templates in `corpus.toml`: text with `{field}` or `{= XPath}` in it.

use corpus_config::{ConfigError, Setting};

use super::Compiler;

pub(crate) enum TemplatePart<'a> {
    Text(&'a str),
    Field(&'a str),
    XPath(&'a str),
}

pub(crate) fn template_parts<'a>(
    setting: &'a Setting,
    compiler: &Compiler<'_>,
) -> Result<Vec<TemplatePart<'a>>, ConfigError> {
    let mut parts = Vec::new();
    let mut rest = setting.as_str();
    while let Some((text, after)) = rest.split_once('{') {
        parts.push(TemplatePart::Text(text));
        let end = closing_brace(after)
            .ok_or_else(|| compiler.error(setting, "a `{` is never closed".to_owned()))?;
        let inside = after[..end].trim();
        parts.push(match inside.strip_prefix('=') {
            Some(source) => TemplatePart::XPath(source.trim()),
            None => TemplatePart::Field(inside),
        });
        rest = &after[end + 1..];
    }
    parts.push(TemplatePart::Text(rest));
    Ok(parts)
}

/// The offset of the `}` that ends a field. An XPath may have braces and strings of its own.
fn closing_brace(text: &str) -> Option<usize> {
    let (mut depth, mut quote) = (0, None);
    for (offset, character) in text.char_indices() {
        match (quote, character) {
            (Some(open), _) if character == open => quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => quote = Some(character),
            (None, '{') => depth += 1,
            (None, '}') if depth == 0 => return Some(offset),
            (None, '}') => depth -= 1,
            (None, _) => {}
        }
    }
    None
}
