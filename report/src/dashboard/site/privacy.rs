//! Keeps e-mail addresses off a site that anyone may read.
//!
//! They turn up as authors' names, in commit subjects, in entries and in source lines. So the
//! finished files are searched, and not each field.

/// `text` with the domain of each address replaced, as in `ada@…`.
pub(super) fn without_mail_addresses(text: String) -> String {
    // The second is how a link has it.
    ["@", "%40"].into_iter().fold(text, masked_after)
}

fn masked_after(text: String, sign: &str) -> String {
    if !text.contains(sign) {
        return text;
    }
    let mut pieces = text.split(sign);
    let mut masked = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let has_name =
            masked.ends_with(|last: char| last.is_alphanumeric() || "_+-".contains(last));
        masked.push_str(sign);
        match domain_length(piece) {
            Some(length) if has_name => masked.extend(["…", &piece[length..]]),
            _ => masked.push_str(piece),
        }
    }
    masked
}

/// The bytes of the domain that `text` begins with.
fn domain_length(text: &str) -> Option<usize> {
    let is_outside = |character: char| !character.is_alphanumeric() && !".-".contains(character);
    let domain = text.split(is_outside).next()?.trim_end_matches(['.', '-']);
    let (_, ending) = domain.rsplit_once('.')?;
    let is_domain = ending.len() > 1
        && ending.starts_with(char::is_alphabetic)
        && !ending.eq_ignore_ascii_case("xml");
    is_domain.then_some(domain.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_addresses_are_masked() {
        for (text, masked) in [
            ("?state=ada%40example.org&", "?state=ada%40…&"),
            ("Ask ada@example.org.", "Ask ada@…."),
            ("<b>a.b+c@mail.uni-köln.de</b> d@e.fr", "<b>a.b+c@…</b> d@…"),
            ("tei:date/@when.iso @xml:id", "tei:date/@when.iso @xml:id"),
            (
                "letter@1850.xml v@1.25 a@b @@",
                "letter@1850.xml v@1.25 a@b @@",
            ),
        ] {
            assert_eq!(without_mail_addresses(text.to_owned()), masked);
        }
    }
}
