//! The outline, links, both tags of an element, and wrapping.

use corpus_checks::Target;
use corpus_checks::assist::{Symbol, SymbolKind};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Handled, Outcome, Reply, Request};
use crate::protocol::{Failure, Range, field};
use crate::text::Text;

const HIERARCHY: &str = "/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport";

/// The number of its `SymbolKind` in the protocol: a namespace, a class, an array or an object.
fn kind(symbol: &Symbol) -> u8 {
    match symbol.kind {
        SymbolKind::Division => 3,
        SymbolKind::Manuscript => 5,
        SymbolKind::List => 18,
        _ => 19,
    }
}

/// A `DocumentSymbol`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Nested {
    name: String,
    detail: String,
    kind: u8,
    range: Range,
    selection_range: Range,
    children: Vec<Nested>,
}

fn nested(symbols: Vec<Symbol>, text: &Text) -> Vec<Nested> {
    let each = symbols.into_iter().map(|symbol| Nested {
        kind: kind(&symbol),
        name: symbol.name,
        detail: symbol.detail,
        range: text.range(symbol.range),
        selection_range: text.range(symbol.name_range),
        children: nested(symbol.children, text),
    });
    each.collect()
}

/// Adds each symbol with the name of its parent.
fn add_flat<'a>(
    symbols: &'a [Symbol],
    parent: Option<&'a str>,
    all: &mut Vec<(&'a Symbol, Option<&'a str>)>,
) {
    for symbol in symbols {
        all.push((symbol, parent));
        add_flat(&symbol.children, Some(&symbol.name), all);
    }
}

pub(super) fn outline(mut request: Request<'_>) -> Handled {
    let sources = request.own_sources();
    let symbols = request.typed(&sources).outline();
    if request.places.client.can(HIERARCHY) {
        return Ok(Outcome::Ready(Reply::of(&nested(symbols, &request.text))));
    }
    let mut all = Vec::new();
    add_flat(&symbols, None, &mut all);
    let each = all.into_iter().map(|(symbol, parent)| {
        let location = request.places.location(&request.path, symbol.range);
        json!({ "name": symbol.name, "kind": kind(symbol), "location": location, "containerName": parent })
    });
    Ok(Outcome::Ready(Reply::list(each)))
}

pub(super) fn links(mut request: Request<'_>) -> Handled {
    let sources = request.own_sources();
    let links = request
        .typed(&sources)
        .links()
        .into_iter()
        .filter_map(|link| {
            let target = match link.target {
                Target::Path(path) | Target::HostPath(path) => request.places.uri(&path),
                Target::Pinned(pin) => request.places.uri(&pin.path),
                // Another scheme, such as `command:`, could make the editor do anything.
                Target::Remote(url)
                    if url.starts_with("http://") || url.starts_with("https://") =>
                {
                    url
                }
                Target::Remote(_) => return None,
            };
            Some(json!({ "range": request.text.range(link.range), "target": target }))
        });
    Ok(Outcome::Ready(Reply::list(links)))
}

pub(super) fn both_tags(mut request: Request<'_>) -> Handled {
    let (point, sources) = (request.point()?, request.own_sources());
    let names = request.typed(&sources).paired_names(point);
    let ranges = names.map(|names| names.map(|name| request.text.range(name)));
    let pattern = r#"[^\s<>/="']+"#;
    Ok(json!(ranges.map(|ranges| json!({ "ranges": ranges, "wordPattern": pattern }))).into())
}

/// The name, the description and the edit of each element that may go round the selection.
pub(super) fn wrappings(request: &mut Request<'_>) -> Result<Vec<Value>, Failure> {
    let range = request.text.text_range(field(request.parameters, "range")?);
    if range.is_empty() {
        return Ok(Vec::new());
    }
    let sources = request.own_sources();
    let each = request
        .typed(&sources)
        .wrappers(range)
        .into_iter()
        .map(|wrapper| {
            let edit = request.places.edit(&wrapper.edits)?;
            Ok(json!({ "name": wrapper.name, "description": wrapper.description, "edit": edit }))
        });
    each.collect()
}

pub(super) fn wrappers(mut request: Request<'_>) -> Handled {
    Ok(Value::from(wrappings(&mut request)?).into())
}
