//! Completion: what the grammar allows, and the targets of a pointer.

use corpus_checks::assist::{Completion, CompletionKind};
use corpus_checks::live::Goal;
use serde_json::{Value, json};

use super::{Handled, Outcome, Request};
use crate::protocol::Range;

pub const TRIGGERS: [&str; 7] = ["<", "/", " ", "\"", "'", "#", ":"];

const ITEM: &str = "/textDocument/completion/completionItem";
const SNIPPET: u8 = 2;
const BY_CHARACTER: u8 = 2;

/// The numbers of `CompletionItemKind`.
mod kind {
    pub const CLASS: u8 = 7;
    pub const PROPERTY: u8 = 10;
    pub const KEYWORD: u8 = 14;
    pub const FILE: u8 = 17;
    pub const REFERENCE: u8 = 18;
    pub const ENUM_MEMBER: u8 = 20;
}

pub(super) fn list(mut request: Request<'_>) -> Handled {
    let (point, sources) = (request.point()?, request.sources());
    let typed = request.typed(&sources);
    let attribute = typed
        .attribute_at(point)
        .and_then(|it| typed.in_whole_document(it));
    let offers = attribute.and_then(|it| request.cursor(&sources, point).offers(it));
    if offers.is_some() && request.project.lacks_directory() {
        return Ok(Outcome::AfterScan);
    }
    let mut completions = typed.completions(point);
    // A space or a quotation mark in running text must open no list.
    if request.parameters["context"]["triggerKind"] == BY_CHARACTER && attribute.is_none() {
        let is_in_tag =
            |it: &Completion| it.kind != CompletionKind::Value && !it.text.plain().starts_with('<');
        let has_typed_tag = !completions.range.is_empty()
            && request.parameters["context"]["triggerCharacter"] == "<";
        (completions.items).retain(|item| has_typed_tag || is_in_tag(item));
    }
    let range = request.text.range(completions.range);
    let each = completions.items.iter();
    let mut items = Vec::from_iter(each.map(|item| of_grammar(item, range, &request)));
    if let Some(offers) = &offers {
        let range = request.text.range(offers.range);
        let each = offers.items.iter();
        items.extend(each.map(|(pointer, goal)| of_target(pointer, goal, &offers.typed, range)));
    }
    for (number, item) in items.iter_mut().enumerate() {
        item["sortText"] = format!("{number:05}").into();
    }
    // Targets are chosen here, and not by the editor, so it must ask again after each letter.
    Ok(json!({ "isIncomplete": offers.is_some(), "items": items }).into())
}

fn of_grammar(completion: &Completion, range: Range, request: &Request<'_>) -> Value {
    let (client, text) = (&request.places.client, &completion.text);
    let kind = match completion.kind {
        CompletionKind::Element => kind::CLASS,
        CompletionKind::Attribute => kind::PROPERTY,
        CompletionKind::EndTag => kind::KEYWORD,
        _ => kind::ENUM_MEMBER,
    };
    let mut item = json!({
        "label": completion.label,
        "kind": kind,
        "textEdit": { "range": range, "newText": text.plain() },
    });
    // Editors match against what the edit replaces, which may begin with `<`.
    if text.plain().starts_with('<') {
        item["filterText"] = format!("<{}", completion.label).into();
    } else if completion.kind == CompletionKind::EndTag {
        item["filterText"] = text.plain().into();
    }
    if text.has_stops() && client.can(&format!("{ITEM}/snippetSupport")) {
        item["insertTextFormat"] = SNIPPET.into();
        item["textEdit"]["newText"] = text.snippet().into();
    }
    if completion.is_required {
        item["detail"] = "required".into();
    }
    if let Some(description) = &completion.description {
        item["documentation"] = Value::from(&**description);
    }
    if let Some(edit) = &completion.other_edit {
        let range = request.text.range(edit.range);
        item["additionalTextEdits"] = json!([{ "range": range, "newText": edit.text }]);
    }
    item
}

fn of_target(pointer: &str, goal: &Goal, typed: &str, range: Range) -> Value {
    let entry = &goal.entry;
    let name = super::pointers::heading(goal);
    json!({
        "label": pointer,
        "labelDetails": { "description": name },
        "detail": name,
        "documentation": format!("<{}> in {}", entry.element, goal.path()),
        "kind": if entry.key.is_empty() { kind::FILE } else { kind::REFERENCE },
        // A hit by name, or without its accents, does not look like what is typed.
        "filterText": if typed.is_empty() { pointer } else { typed },
        "textEdit": { "range": range, "newText": pointer },
    })
}
