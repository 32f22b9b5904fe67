//! Turns the text of a template into that of one document, step by step.

use std::sync::LazyLock;

use corpus_edit::Editor;
use corpus_finding::Edit;
use corpus_xml::{Decoded, Document, Node, SourceText, ns, uri};
use regex::Regex;

use crate::families::identity::IdentityRules;
use crate::model::{as_reference, comparable, relative_path};
use crate::passes::Checker;
use crate::policies::editing::mark::Refusal;

/// How many identifiers may be computed one from the other.
const LONGEST_CHAIN: usize = 5;

/// A word in quotation marks, or in a list of pointers, that may be a relative path.
static REFERENCE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"(?:["']|\s\.\./)[^\s"'<>#:?]+"#).expect("the pattern is valid"));

/// The document so far.
pub(super) struct Text<'a> {
    checker: &'a Checker,
    path: &'a str,
    pub bytes: Vec<u8>,
}

/// What the template's own entry for the first step says.
#[derive(Default)]
pub(super) struct SampleEntry {
    pub who: Option<String>,
    pub note: Option<String>,
}

impl<'a> Text<'a> {
    /// The `bytes` of `template` at `path`. What they refer to is still found from there.
    pub fn from_template(
        checker: &'a Checker,
        template: &str,
        bytes: &[u8],
        path: &'a str,
    ) -> Result<Self, Refusal> {
        let decoded = Decoded::new(bytes, "").map_err(|fault| fault.message)?;
        let source = SourceText::new("", decoded.text.to_string());
        let file_at = |base: &str, reference: &str| {
            let file = uri::to_path(&uri::resolve(&uri::from_path(base), reference))?;
            matches!(checker.snapshot().kind(&file), Ok(Some(_))).then_some(file)
        };
        let edits = REFERENCE.find_iter(&source.text).filter_map(|found| {
            let reference = found.as_str().trim_start().trim_start_matches(['"', '\'']);
            let file = file_at(template, reference)?;
            let meant = if file == template { path } else { &file };
            let works = file_at(path, reference).is_some_and(|it| it == meant);
            let range = source.range(found.end() - reference.len()..found.end());
            (!works).then(|| Edit::new("", range, as_reference(&relative_path(path, meant))))
        });
        let text = Self {
            checker,
            path,
            bytes: corpus_edit::apply(bytes, &Vec::from_iter(edits))?,
        };
        if let Err(mut fault) = checker.parse_file(path, &text.bytes).0 {
            let (own, locator) = (uri::from_path(path), &checker.rules().settings.locator);
            fault.rename_files(|file| {
                if file == own {
                    uri::from_path(template)
                } else {
                    file.to_owned()
                }
            });
            return Err(Refusal::Failing(vec![locator.with_paths(fault)]));
        }
        Ok(text)
    }

    fn parse(&self) -> Result<Document, Refusal> {
        let locator = &self.checker.rules().settings.locator;
        let parsed = self.checker.parse_file(self.path, &self.bytes).0;
        parsed.map_err(|fault| Refusal::Failing(vec![locator.with_paths(fault)]))
    }

    fn apply(&mut self, edits: &[Edit]) -> Result<(), Refusal> {
        if let Some(edit) = edits.iter().find(|it| it.path != uri::from_path(self.path)) {
            let file = self.checker.rules().settings.locator.display(&edit.path);
            return Err(format!(
                "a part that differs for each document is in the included file {file}; move it into the template"
            )
            .into());
        }
        self.bytes = corpus_edit::apply(&self.bytes, edits)?;
        Ok(())
    }

    pub fn set_title(&mut self, title: &str) -> Result<(), Refusal> {
        let document = self.parse()?;
        let mut way = ["teiHeader", "fileDesc", "titleStmt", "title"].into_iter();
        let element = way.try_fold(document.root_element(), |parent, name| {
            Some(
                parent?
                    .child_elements()
                    .find(|it| it.has_name(ns::TEI, name)),
            )
        });
        let missing = || "it has no <title> in its <titleStmt>".to_owned();
        let mut editor = Editor::default();
        editor.set_content(element.flatten().ok_or_else(missing)?, title)?;
        self.apply(&editor.finish())
    }

    /// Gives sentences on the identifiers that are left to the editor.
    pub fn fill_identifiers(&mut self, rules: &IdentityRules) -> Result<Vec<String>, Refusal> {
        for _ in 0..LONGEST_CHAIN {
            let document = self.parse()?;
            let mut filling = rules.filling(self.path, &document, self.checker.rules().limits());
            if filling.values.is_empty() && filling.additions.is_empty() {
                return Ok(filling.left);
            }
            // Rules that contradict each other are reported by the check.
            filling.values.sort_by_key(|(node, _)| node.id());
            filling.values.dedup_by_key(|(node, _)| node.id());
            let (mut editor, mut edits) = (Editor::default(), filling.additions);
            for (node, value) in &filling.values {
                if node.is_element() {
                    editor.set_content(*node, value)?;
                } else {
                    editor.set_value(*node, value)?;
                }
                if node.has_name(ns::XML, "id") {
                    edits.extend(pointers_to(*node, value));
                }
            }
            edits.extend(editor.finish());
            self.apply(&edits)?;
        }
        Ok(Vec::new())
    }

    /// Removes the template's steps, which the new document has not taken. Its notes stay.
    pub fn remove_steps(&mut self, first_step: &str) -> Result<SampleEntry, Refusal> {
        let (document, rules) = (self.parse()?, self.checker.rules());
        let (history, elements) = rules.history_with_elements(self.path, &document);
        let (mut editor, mut sample) = (Editor::default(), SampleEntry::default());
        for (entry, element) in history.entries.iter().zip(elements) {
            let text = Some(comparable(&element.string_value())).filter(|it| !it.is_empty());
            // An entry with neither a step nor a text only keeps the template valid.
            if entry.steps.is_empty() && text.is_some() {
                continue;
            } else if entry.step().is_none_or(|step| step == first_step) {
                sample.who = Some(entry.who.join(" ")).filter(|it| !it.is_empty());
                sample.note = text;
            }
            let item = element.parent().filter(|it| it.has_name(ns::TEI, "item"));
            editor.remove(item.unwrap_or(element))?;
        }
        self.apply(&editor.finish())?;
        Ok(sample)
    }
}

/// The edits that keep the document's own `#id` pointers on `id`, which gets the value `new`.
fn pointers_to(id: Node<'_>, new: &str) -> Vec<Edit> {
    let old = format!("#{}", id.value().trim());
    let attributes = id
        .document()
        .root()
        .descendants()
        .flat_map(Node::attributes);
    let words = attributes
        .filter_map(Node::written_value)
        .flat_map(|it| it.tokens());
    let pointers = words.filter(|word| word.text() == old && old.len() > 1);
    Vec::from_iter(pointers.map(|word| word.replace(format!("#{new}"))))
}
