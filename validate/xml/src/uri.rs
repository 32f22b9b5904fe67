//! URIs of files. `file:///` stands for the root of the corpus.

use std::borrow::Cow;
use std::fmt::Write;

use percent_encoding::percent_decode_str;

/// The URI of a path from the corpus root. As in Java's `File.toURI`, letters outside ASCII stay.
pub fn from_path(path: &str) -> String {
    let mut uri = String::with_capacity(path.len() + 8);
    uri.push_str("file:///");
    for character in path.trim_start_matches('/').chars() {
        let is_escaped = character.is_control()
            || character.is_whitespace()
            || matches!(character, '"' | '#' | '%' | '<' | '>' | '?' | '['..='^' | '`' | '{'..='}');
        if is_escaped {
            for byte in character.encode_utf8(&mut [0; 4]).bytes() {
                let _ = write!(uri, "%{byte:02X}");
            }
        } else {
            uri.push(character);
        }
    }
    uri
}

/// The path that a `file:///` URI names, without a leading slash, query or fragment.
pub fn to_path(uri: &str) -> Option<String> {
    let path = uri.strip_prefix("file:///")?;
    let path = path.split(['?', '#']).next().unwrap_or(path);
    percent_decode_str(path)
        .decode_utf8()
        .ok()
        .map(Cow::into_owned)
}

/// A URI of a file of this machine that is not in the corpus begins with this.
const HOST_PREFIX: &str = "file://this-machine";

/// Whether a reference, as it is written, is an absolute path. Its URI cannot tell, since that has
/// the form of a path from the corpus root.
pub fn is_absolute(written: &str) -> bool {
    let repaired = repair(written);
    let parts = Parts::of(&repaired);
    parts.path.starts_with('/') && (parts.scheme.is_none() || parts.is_local_file())
}

/// A `file:///` URI read as an absolute path of this machine.
pub fn on_host(uri: &str) -> String {
    uri.replacen("file://", HOST_PREFIX, 1)
}

/// The absolute path that a URI from [`on_host`] names.
pub fn host_path(uri: &str) -> Option<String> {
    let path = to_path(&format!("file://{}", uri.strip_prefix(HOST_PREFIX)?))?;
    Some(format!("/{path}"))
}

/// A URI as people know it: the path for a file, else the URI itself.
pub(crate) fn display(uri: &str) -> String {
    crate::text::excerpt(
        to_path(uri)
            .or_else(|| host_path(uri))
            .as_deref()
            .unwrap_or(uri),
    )
}

/// The name for a message of the file at `uri`, which someone wrote as `written`.
///
/// An absolute path stays as it was written. Its URI would look like a path inside the corpus.
pub fn shown(uri: &str, written: &str) -> String {
    let name = match to_path(uri) {
        Some(_) if is_absolute(written) => written.trim_matches(crate::is_space).to_owned(),
        Some(path) => path,
        None => host_path(uri).unwrap_or_else(|| uri.to_owned()),
    };
    crate::shortened(&name, 500)
}

/// Resolves `reference` against `base` by RFC 3986, with allowances for what people write.
///
/// Spaces are escaped, backslashes count as slashes, and a drive letter begins a `file:` path. One
/// file has one URI, spelt as by [`from_path`], in which `..` above the root is kept: it names a
/// file outside the corpus.
pub fn resolve(base: &str, reference: &str) -> String {
    let reference = repair(reference);
    let (base, reference) = (Parts::of(base), Parts::of(&reference));
    let mut target = reference;
    let merged;
    if reference.scheme.is_none() {
        target.scheme = base.scheme;
        if reference.authority.is_none() {
            target.authority = base.authority;
            if reference.path.is_empty() {
                target.path = base.path;
                target.query = reference.query.or(base.query);
            } else if !reference.path.starts_with('/') {
                let folder = match base.path.rfind('/') {
                    Some(slash) => &base.path[..=slash],
                    None if base.authority.is_some() => "/",
                    None => "",
                };
                merged = format!("{folder}{}", reference.path);
                target.path = &merged;
            }
        }
    }
    target.compose()
}

fn repair(reference: &str) -> String {
    let repaired = reference
        .trim_matches(crate::is_space)
        .replace('\\', "/")
        .replace(' ', "%20");
    match repaired.as_bytes() {
        [drive, b':', b'/', ..] if drive.is_ascii_alphabetic() => format!("file:///{repaired}"),
        _ => repaired,
    }
}

#[derive(Clone, Copy)]
struct Parts<'a> {
    scheme: Option<&'a str>,
    authority: Option<&'a str>,
    path: &'a str,
    query: Option<&'a str>,
    fragment: Option<&'a str>,
}

impl<'a> Parts<'a> {
    fn of(uri: &'a str) -> Self {
        let cut = |text: &'a str, mark| match text.split_once::<char>(mark) {
            Some((before, after)) => (before, Some(after)),
            None => (text, None),
        };
        let (rest, fragment) = cut(uri, '#');
        let (rest, query) = cut(rest, '?');
        let (scheme, rest) = match rest.split_once(':') {
            Some((scheme, rest)) if is_scheme(scheme) => (Some(scheme), rest),
            _ => (None, rest),
        };
        let (authority, path) = match rest.strip_prefix("//") {
            Some(rest) => {
                let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
                (Some(authority), path)
            }
            None => (None, rest),
        };
        Self {
            scheme,
            authority,
            path,
            query,
            fragment,
        }
    }

    fn is_local_file(&self) -> bool {
        self.scheme
            .is_some_and(|scheme| scheme.eq_ignore_ascii_case("file"))
            && matches!(self.authority, None | Some("" | "localhost"))
    }

    fn compose(&self) -> String {
        let mut uri = String::new();
        if self.is_local_file() {
            // Decoding comes first, so that `%2E%2E` cannot hide a step upward.
            let path = percent_decode_str(self.path).decode_utf8_lossy();
            uri = from_path(&remove_dots(&path, true));
        } else {
            if let Some(scheme) = self.scheme {
                let _ = write!(uri, "{scheme}:");
            }
            if let Some(authority) = self.authority {
                let _ = write!(uri, "//{authority}");
            }
            uri.push_str(&remove_dots(self.path, self.scheme.is_none()));
        }
        for (mark, part) in [('?', self.query), ('#', self.fragment)] {
            if let Some(part) = part {
                uri.push(mark);
                uri.push_str(part);
            }
        }
        uri
    }
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
}

/// Removes `.` and `..`. In a file system, `..` above the root is kept and `//` is one slash.
fn remove_dots(path: &str, is_file_system: bool) -> String {
    let (root, relative) = path.split_at(usize::from(path.starts_with('/')));
    let mut kept = Vec::new();
    let mut ends_in_folder = false;
    for segment in relative.split('/') {
        ends_in_folder = matches!(segment, "." | "..") || (is_file_system && segment.is_empty());
        if segment == ".." {
            if kept.last().is_some_and(|last| *last != "..") {
                kept.pop();
            } else if is_file_system {
                kept.push(segment);
            }
        } else if !ends_in_folder {
            kept.push(segment);
        }
    }
    if ends_in_folder {
        kept.push("");
    }
    format!("{root}{}", kept.join("/"))
}
