//! XPointer: a bare identifier, `element()`, and `xpointer()` with plain paths.

use corpus_finding::Code;

use super::paths::{Bindings, Union};
use super::{Failure, at_attribute};
use crate::text::excerpt;
use crate::{Document, Node, is_space, names, uri};

/// The nodes of `document` that `pointer`, written on `include`, selects. `visited` grows by the
/// number of nodes passed on the way, and the search is given up when that passes `most`.
pub(super) fn select<'a>(
    document: &'a Document,
    pointer: &str,
    include: Node<'_>,
    visited: &mut usize,
    most: usize,
) -> Result<Vec<Node<'a>>, Failure> {
    let pointer = pointer.trim_matches(is_space);
    let malformed = || {
        let message = format!(
            "xpointer=\"{}\" is not a pointer; write an xml:id without \"#\", or a path such as element(/1/2)",
            excerpt(pointer)
        );
        at_attribute(include, "xpointer", Code::XIncludeInvalid, message)
    };
    let parts = if names::is_ncname(pointer) {
        vec![("element", pointer)]
    } else {
        parts(pointer).ok_or_else(malformed)?
    };
    let mut unsupported = None;
    let mut bindings = Bindings::new();
    for (scheme, data) in parts {
        let found = match scheme {
            "element" => {
                let path = Path::parse(data).ok_or_else(malformed)?;
                Vec::from_iter(path.follow(document, visited))
            }
            "xmlns" => {
                let (prefix, namespace) = data.split_once('=').unwrap_or_default();
                bindings.insert(
                    prefix.trim_matches(is_space),
                    namespace.trim_matches(is_space),
                );
                continue;
            }
            _ => match Union::parse(data, &bindings).filter(|_| scheme == "xpointer") {
                Some(paths) => paths.select(document, visited, most),
                None => {
                    unsupported.get_or_insert(scheme);
                    continue;
                }
            },
        };
        if !found.is_empty() {
            return Ok(found);
        }
        if *visited > most {
            break;
        }
    }
    let (file, pointer) = (uri::display(document.uri()), excerpt(pointer));
    Err(match unsupported {
        Some(scheme) => {
            let message = format!(
                "this use of {}() in xpointer=\"{pointer}\" is not supported; point at an xml:id, or write a path such as element(/1/2)",
                excerpt(scheme)
            );
            Failure::Unchecked(at_attribute(
                include,
                "xpointer",
                Code::XIncludeUnsupported,
                message,
            ))
        }
        None => {
            let message = format!(
                "xpointer=\"{pointer}\" finds no element in {file}; correct it, or restore that element"
            );
            Failure::Absent(at_attribute(
                include,
                "xpointer",
                Code::XIncludeUnavailable,
                message,
            ))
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
