//! The outline, links, both tags of an element, and wrapping.

use corpus_checks::Target;
use corpus_checks::assist::{Symbol, SymbolKind};
use serde_json::{Value, json};

use super::{Handled, Request};
use crate::protocol::{Failure, field};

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

fn nested(symbol: &Symbol, request: &Request<'_>) -> Value {
    let mut value = json!({
        "name": symbol.name,
        "detail": symbol.detail,
        "kind": kind(symbol),
        "range": request.text.range(symbol.range),
        "selectionRange": request.text.range(symbol.name_range),
    });
    value["children"] = symbol
        .children
        .iter()
        .map(|it| nested(it, request))
        .collect();
    value
}

fn add_flat(symbols: &[Symbol], parent: Option<&str>, request: &Request<'_>, all: &mut Vec<Value>) {
    for symbol in symbols {
        let location = request.places.location(&request.path, symbol.range);
        all.push(json!({ "name": symbol.name, "kind": kind(symbol), "location": location, "containerName": parent }));
        add_flat(&symbol.children, Some(&symbol.name), request, all);
    }
}

pub(super) fn outline(mut request: Request<'_>) -> Handled {
    let sources = request.own_sources();
    let (symbols, mut all) = (request.typed(&sources).outline(), Vec::new());
    if request.places.client.can(HIERARCHY) {
        all.extend(symbols.iter().map(|symbol| nested(symbol, &request)));
    } else {
        add_flat(&symbols, None, &request, &mut all);
    }
    Ok(Value::from(all).into())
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
    Ok(Value::from_iter(links).into())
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
