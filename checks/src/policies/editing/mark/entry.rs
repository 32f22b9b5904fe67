//! What a new entry says, and where it goes.

use corpus_edit::{Editor, NewElement, Side};
use corpus_xml::{Document, Node, escaped, ns};

use super::{Mark, Refusal};
use crate::families::workflow::{Span, entry_date, revision_desc};
use crate::model::History;

/// The markup of an entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// A `change` beside the other entries.
    Change,
    /// A `change` in a new `item` of the [`item_list`].
    ChangeInItem,
    /// An `item` of that list with a `date` and a text. It is only a record for people.
    Item,
}

pub(super) struct NewEntry<'a> {
    mark: &'a Mark<'a>,
    /// The data of its `<?corpus …?>`.
    instruction: Option<String>,
    step_attributes: &'a [&'a str],
    when: String,
    /// The entry whose manner is followed.
    model: Option<Node<'a>>,
    /// The entry that it goes beside, and on which side.
    neighbour: Option<(Node<'a>, Side)>,
    is_latest: bool,
}

impl<'a> NewEntry<'a> {
    /// `elements` are those of the entries of `history`, and it goes beside one of the `fellows`.
    pub fn new(
        mark: &'a Mark<'a>,
        step_attributes: &'a [&'a str],
        history: &History,
        elements: &[Node<'a>],
        fellows: Vec<Node<'a>>,
    ) -> Self {
        let has_times = history
            .latest()
            .and_then(|entry| entry.when.as_deref())
            .is_some_and(|when| when.contains('T'));
        let now = || {
            mark.now
                .strftime(if has_times {
                    "%Y-%m-%dT%H:%M:%S%:z"
                } else {
                    "%Y-%m-%d"
                })
                .to_string()
        };
        let when = mark.when.map_or_else(now, str::to_owned);

        let mut from_oldest_end = fellows;
        from_oldest_end.sort_by_key(|element| element.id());
        let (mut newer_side, mut older_side) = (Side::After, Side::Before);
        if history.newest_first {
            from_oldest_end.reverse();
            (newer_side, older_side) = (older_side, newer_side);
        }
        let is_later = |element: &&Node<'a>| {
            span(&when)
                .zip(span_of(**element))
                .is_some_and(|(new, old)| new.precedes(old))
        };
        let neighbour = match from_oldest_end.iter().rfind(|element| !is_later(element)) {
            Some(&earlier) => Some((earlier, newer_side)),
            None => from_oldest_end.first().map(|&later| (later, older_side)),
        };
        let has_step = |element: &&Node<'a>| {
            step_attributes
                .iter()
                .any(|name| element.attribute(name).is_some())
        };
        let model = elements.iter().rfind(has_step).or(elements.last()).copied();
        let is_latest = !elements
            .iter()
            .any(|element| is_later(&element) && has_step(&element));
        Self {
            mark,
            instruction: None,
            step_attributes,
            when,
            model,
            neighbour,
            is_latest,
        }
    }

    /// Makes it count for `track` alone.
    pub fn for_track(mut self, track: Option<&str>) -> Self {
        self.instruction = track.map(|name| format!("track=\"{}\"", escaped(name, Some('"'))));
        self
    }

    /// Whether no step is dated later.
    pub fn is_latest(&self) -> bool {
        self.is_latest
    }

    /// Adds the entry, and gives `revisionDesc` the attributes in `values`.
    pub fn write(
        &self,
        editor: &mut Editor,
        document: &'a Document,
        values: &[(&str, &str)],
        form: Form,
    ) -> Result<(), Refusal> {
        let change = self.element();
        let Some(revision_desc) = revision_desc(document) else {
            let header = document
                .root_element()
                .and_then(|root| child(root, "teiHeader"));
            let header = header
                .ok_or_else(|| "it has no <teiHeader> to hold a <revisionDesc>".to_owned())?;
            return Ok(editor.append(
                header,
                &NewElement::new("revisionDesc", values).around(change),
            )?);
        };
        for (name, value) in values {
            editor.set_attribute(revision_desc, name, value)?;
        }
        if let Some(list) = item_list(document).filter(|_| form != Form::Change) {
            return self.write_item(editor, list, form);
        }
        let Some((neighbour, side)) = self.neighbour else {
            let list = child(revision_desc, "listChange").unwrap_or(revision_desc);
            return Ok(editor.append(list, &change)?);
        };
        match neighbour
            .parent()
            .filter(|parent| parent.has_name(ns::TEI, "item"))
        {
            Some(item) => {
                editor.insert_beside(item, side, &NewElement::new("item", &[]).around(change))?
            }
            None => editor.insert_beside(neighbour, side, &change)?,
        }
        Ok(())
    }

    fn write_item(&self, editor: &mut Editor, list: Node<'a>, form: Form) -> Result<(), Refusal> {
        let who = self.mark.who.map(|who| format!(" ({who})"));
        let note = self.mark.note.map(|note| format!(": {note}"));
        let text = [
            self.mark.step,
            &who.unwrap_or_default(),
            &note.unwrap_or_default(),
        ]
        .concat();
        let mut item = NewElement::new("item", &[]);
        if form == Form::Item {
            item = item.around(NewElement::new("date", &[("when", &self.when)]));
            item.text = &text;
        } else {
            item = item.around(self.element());
        }
        let items = || {
            list.child_elements()
                .filter(|it| it.has_name(ns::TEI, "item"))
        };
        let dates = Vec::from_iter(items().filter_map(span_of));
        let is_oldest_first = matches!(dates[..], [first, .., last] if first.precedes(last));
        match items().next().filter(|_| !is_oldest_first) {
            Some(first) => editor.insert_beside(first, Side::Before, &item)?,
            None => editor.append(list, &item)?,
        }
        Ok(())
    }

    fn element(&self) -> NewElement<'_> {
        let steps = self
            .step_attributes
            .iter()
            .map(|&name| (name, self.mark.step));
        let mut attributes: Vec<_> = steps
            .chain([("when", self.when.as_str())])
            .chain(self.mark.who.map(|who| ("who", who)))
            .collect();
        let position = |name| {
            self.model?
                .attributes()
                .position(|attribute| attribute.has_name("", name))
        };
        attributes.sort_by_key(|(name, _)| position(name).unwrap_or(usize::MAX));
        let mut element = NewElement::new("change", &attributes);
        (element.text, element.model) = (self.mark.note.unwrap_or_default(), self.model);
        element.instruction = self.instruction.as_deref().map(|data| ("corpus", data));
        element
    }
}

/// The `list` in which older editions of the TEI Guidelines kept the history.
pub(super) fn item_list(document: &Document) -> Option<Node<'_>> {
    let all = revision_desc(document).filter(|all| child(*all, "listChange").is_none())?;
    child(all, "list")
}

fn span(when: &str) -> Option<Span> {
    Span::parse(when.trim()).ok()
}

fn span_of(entry: Node<'_>) -> Option<Span> {
    span(&entry_date(entry)?)
}

fn child<'a>(parent: Node<'a>, name: &str) -> Option<Node<'a>> {
    parent
        .child_elements()
        .find(|child| child.has_name(ns::TEI, name))
}
