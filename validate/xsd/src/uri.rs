//! `anyURI`: a reference by RFC 2396 and RFC 2732, once spaces and the like are escaped.

use std::net::Ipv6Addr;

/// Whether `text` is an `anyURI` of XML Schema 1.0.
pub fn is_any_uri(text: &str) -> bool {
    check(crate::trim(text)).is_ok()
}

/// Says what keeps `text` from being a URI reference.
pub(crate) fn check(text: &str) -> Result<(), &'static str> {
    let plain = |byte| !matches!(byte, b'%' | b'#' | b':' | b'[' | b']' | b'/');
    if text.strip_prefix('#').unwrap_or(text).bytes().all(plain) {
        return Ok(());
    }
    let (text, fragment) = text.split_once('#').unwrap_or((text, ""));
    if fragment.contains('#') {
        return Err("it has more than one \"#\"");
    }
    check_escapes(fragment)?;
    let mut rest = text;
    if let Some((scheme, after)) = text.split_once(':')
        && !scheme.contains(['/', '?'])
    {
        let legal = |byte: u8| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte);
        if !scheme.starts_with(|c: char| c.is_ascii_alphabetic()) || !scheme.bytes().all(legal) {
            return Err(
                "the part before \":\" must start with a letter and have only \
                        letters, digits, \"+\", \"-\" and \".\"",
            );
        }
        if after.is_empty() {
            return Err("nothing follows \":\"");
        }
        if !after.starts_with('/') {
            return check_escapes(after);
        }
        rest = after;
    }
    if rest == "//" && fragment.is_empty() {
        return Err("nothing follows \"//\"");
    }
    let (mut path, query) = rest.split_once('?').unwrap_or((rest, ""));
    if let Some(after) = path.strip_prefix("//") {
        let (authority, tail) = after.split_at(after.find('/').unwrap_or(after.len()));
        if has_ipv6_host(authority) {
            path = tail;
        }
    }
    if path.contains(['[', ']']) {
        return Err("write \"[\" as %5B and \"]\" as %5D");
    }
    check_escapes(path).and(check_escapes(query))
}

fn check_escapes(text: &str) -> Result<(), &'static str> {
    let escape = |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    if text.split('%').skip(1).all(escape) {
        return Ok(());
    }
    Err("\"%\" must be followed by two hexadecimal digits (a percent sign is %25)")
}

fn has_ipv6_host(authority: &str) -> bool {
    let (user, host) = authority.split_once('@').unwrap_or(("", authority));
    let Some((address, port)) = host.strip_prefix('[').and_then(|host| host.split_once(']')) else {
        return false;
    };
    // Jing escapes a character such as a space first, and then takes its "%" to start a zone.
    let is_escaped = |c: char| !c.is_ascii_graphic() || "<>\"{}|\\^`".contains(c);
    let (address, zone) = address
        .split_once('%')
        .or_else(|| Some((address.split_once(is_escaped)?.0, "0")))
        .unwrap_or((address, "0"));
    let is_port = |digits: &str| {
        digits.is_empty() || !digits.starts_with(['+', '-']) && digits.parse::<i32>().is_ok()
    };
    address.parse::<Ipv6Addr>().is_ok()
        && !zone.is_empty()
        && !user.contains(['[', ']'])
        && check_escapes(user).is_ok()
        && (port.is_empty() || port.strip_prefix(':').is_some_and(is_port))
}
