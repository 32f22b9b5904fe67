//! XPointer: a bare identifier, `element()`, and `xpointer(id('…'))`.

use super::{Failure, UNAVAILABLE, invalid};
use crate::text::excerpt;
use crate::{Diagnostic, Document, Node, is_space, names, uri};

/// The element of `document` that `pointer`, written on `include`, selects. `visited` grows by the
/// number of nodes passed on the way.
pub(super) fn select<'a>(
    document: &'a Document,
    pointer: &str,
    include: Node<'_>,
    visited: &mut usize,
) -> Result<Node<'a>, Failure> {
    let pointer = pointer.trim_matches(is_space);
    let malformed = || {
        let message = format!(
            "xpointer=\"{}\" is not a pointer; write an xml:id without \"#\", or a path such as element(/1/2)",
            excerpt(pointer)
        );
        invalid(include, message)
    };
    let parts = if names::is_ncname(pointer) {
        vec![("element", pointer)]
    } else {
        parts(pointer).ok_or_else(malformed)?
    };
    let mut unsupported = None;
    for (scheme, data) in parts {
        let found = match (scheme, id_call(data)) {
            ("element", _) => Path::parse(data)
                .ok_or_else(malformed)?
                .follow(document, visited),
            ("xpointer", Some(id)) => document.element_by_id(id),
            ("xmlns", _) => None,
            _ => {
                unsupported.get_or_insert(scheme);
                None
            }
        };
        if let Some(element) = found {
            return Ok(element);
        }
    }
    let (file, pointer) = (uri::display(document.uri()), excerpt(pointer));
    Err(match unsupported {
        Some(scheme) => {
            let message = format!(
                "this use of {}() in xpointer=\"{pointer}\" is not supported; point at an xml:id, or write a path such as element(/1/2)",
                excerpt(scheme)
            );
            Failure::Unchecked(Diagnostic::error(
                "xml/xinclude-unsupported",
                message,
                include.location(),
            ))
        }
        None => {
            let message = format!(
                "xpointer=\"{pointer}\" finds no element in {file}; correct it, or restore that element"
            );
            Failure::Absent(Diagnostic::error(UNAVAILABLE, message, include.location()))
        }
    })
}

/// Splits `scheme(data) scheme(data) …`.
fn parts(mut rest: &str) -> Option<Vec<(&str, &str)>> {
    let mut parts = Vec::new();
    loop {
        let (scheme, inside) = rest
            .split_once('(')
            .filter(|(scheme, _)| names::is_name(scheme))?;
        let (mut depth, mut is_escaped) = (1, false);
        let end = inside.bytes().position(|byte| {
            match byte {
                b'(' if !is_escaped => depth += 1,
                b')' if !is_escaped => depth -= 1,
                _ => {}
            }
            is_escaped = byte == b'^' && !is_escaped;
            depth == 0
        })?;
        parts.push((scheme, &inside[..end]));
        rest = inside[end + 1..].trim_start_matches(is_space);
        if rest.is_empty() {
            return Some(parts);
        }
    }
}

/// The identifier in `id('…')`.
fn id_call(data: &str) -> Option<&str> {
    let argument = data
        .trim_matches(is_space)
        .strip_prefix("id(")?
        .strip_suffix(')')?
        .trim_matches(is_space);
    let id = ['\'', '"']
        .into_iter()
        .find_map(|quote| argument.strip_prefix(quote)?.strip_suffix(quote))?;
    names::is_ncname(id).then_some(id)
}

/// The data of `element()`: an identifier, numbers of children from 1, or both.
struct Path<'a> {
    id: &'a str,
    steps: Vec<usize>,
}

impl<'a> Path<'a> {
    fn parse(data: &'a str) -> Option<Self> {
        let mut pieces = data.split('/');
        let id = pieces.next()?;
        let steps: Vec<usize> = pieces
            .map(|step| step.parse().ok().filter(|number| *number > 0))
            .collect::<Option<_>>()?;
        let has_start = if id.is_empty() {
            !steps.is_empty()
        } else {
            names::is_ncname(id)
        };
        has_start.then_some(Self { id, steps })
    }

    fn follow<'d>(&self, document: &'d Document, visited: &mut usize) -> Option<Node<'d>> {
        let start = if self.id.is_empty() {
            document.root()
        } else {
            document.element_by_id(self.id)?
        };
        self.steps.iter().try_fold(start, |node, step| {
            *visited += node.attributes().count();
            node.children()
                .inspect(|_| *visited += 1)
                .filter(|child| child.is_element())
                .nth(step - 1)
        })
    }
}
