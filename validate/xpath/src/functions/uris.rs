//! Functions on URIs.

use super::{Call, Function, Outcome};
use crate::error::{Error, quote};
use crate::value::lexical::hex;
use crate::value::{Atomic, Sequence};

pub(super) const TABLE: &[Function] = &[
    Function::plain("resolve-uri", 1..=2, resolve_uri),
    Function::plain("static-base-uri", 0..=0, |call| {
        Ok(call.callee.site.base_uri.as_deref().map(Atomic::uri).into())
    }),
    Function::plain("encode-for-uri", 1..=1, |call| {
        escape(call, |byte| {
            byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte)
        })
    }),
    Function::plain("iri-to-uri", 1..=1, |call| {
        escape(call, |byte| {
            byte.is_ascii_graphic() && !br#"<>"{}|\^`"#.contains(&byte)
        })
    }),
    Function::plain("escape-html-uri", 1..=1, |call| {
        escape(call, |byte| byte.is_ascii_graphic() || byte == b' ')
    }),
];

fn escape<'a>(call: &mut Call<'_, 'a>, is_kept: fn(u8) -> bool) -> Outcome<'a> {
    let text = call.string(0)?;
    call.session.budget.allocate(3 * text.len())?;
    call.session.budget.spend(4 * text.len())?;
    let mut escaped = String::new();
    for byte in text.bytes() {
        match is_kept(byte) {
            true => escaped.push(byte.into()),
            false => escaped.extend(["%", &hex(&[byte])]),
        }
    }
    call.give_string(escaped)
}

fn has_scheme(uri: &str) -> bool {
    let is_scheme_character =
        |character: char| character.is_ascii_alphanumeric() || "+-.".contains(character);
    uri.starts_with(|first: char| first.is_ascii_alphabetic())
        && uri.trim_start_matches(is_scheme_character).starts_with(':')
}

fn resolve_uri<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let Some(reference) = call.optional_string(0)? else {
        return Ok(Sequence::Empty);
    };
    if has_scheme(&reference) {
        return Ok(Atomic::uri(reference).into());
    }
    let base = match call.callee.site.base_uri.as_deref() {
        _ if call.has(1) => call.required_string(1)?,
        Some(base) => base.into(),
        None => return Err(Error::new("FONS0005", "the expression has no base URI")),
    };
    if !has_scheme(&base) || !corpus_xsd::is_any_uri(&base) || !corpus_xsd::is_any_uri(&reference) {
        return Err(Error::new(
            "FORG0002",
            format!(
                "{} cannot be resolved against {}",
                quote(&reference),
                quote(&base)
            ),
        ));
    }
    call.session.budget.allocate(base.len() + reference.len())?;
    Ok(Atomic::uri(corpus_xml::uri::resolve(&base, &reference)).into())
}
