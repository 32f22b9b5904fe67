//! Reads a document's entries and works out where its tracks stand.

use corpus_config::Order;
use corpus_xml::{Document, Node, ns};

use super::dates::{Span, chronological};
use super::{Entry, History, Source, Track, TrackState, Workflow, covers, within};
use crate::finding::Finding;
use crate::identity::{comparable, select_values};
use crate::rules::Rules;

/// An entry takes many times the memory of its markup.
const MOST_ENTRIES: usize = 250_000;

/// The document's own `revisionDesc`: not that of a nested `TEI`.
pub fn revision_desc(document: &Document) -> Option<Node<'_>> {
    let root = document.root_element()?;
    let header = root
        .child_elements()
        .find(|child| child.has_name(ns::TEI, "teiHeader"))?;
    header
        .child_elements()
        .find(|child| child.has_name(ns::TEI, "revisionDesc"))
}

/// The `change` elements that are entries, in document order.
pub fn change_elements(revision_desc: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let is_list = |node: Node<'_>| {
        ["listChange", "list", "item"]
            .iter()
            .any(|name| node.has_name(ns::TEI, name))
    };
    let changes = revision_desc
        .descendants()
        .filter(|node| node.is_element() && node.has_name(ns::TEI, "change"));
    changes.filter(move |change| {
        change
            .ancestors()
            .take_while(|&above| above != revision_desc)
            .all(is_list)
    })
}

fn attribute_value(element: Node<'_>, name: &str) -> Option<String> {
    element
        .attribute(name)
        .map(comparable)
        .filter(|value| !value.is_empty())
}

/// The entries as they are written.
pub(super) struct Entries {
    pub written: Vec<Entry>,
    pub spans: Vec<Option<Span>>,
}

impl Entries {
    fn read(document: &Document, step_attributes: &[&str], rules: &Rules) -> Self {
        let changes = revision_desc(document)
            .into_iter()
            .flat_map(change_elements);
        let written: Vec<Entry> = changes
            .take(MOST_ENTRIES)
            .map(|change| {
                let location = change.location();
                let parts = [
                    Some(change.end_location()),
                    change.attributes().last().map(|last| last.location()),
                ];
                let end = parts
                    .into_iter()
                    .flatten()
                    .map(|part| (part.line, part.column))
                    .max()
                    .unwrap_or_default();
                let steps = step_attributes
                    .iter()
                    .filter_map(|&name| Some((name.to_owned(), attribute_value(change, name)?)));
                Entry {
                    steps: steps.collect(),
                    when: change.attribute("when").map(comparable),
                    who: change
                        .attribute("who")
                        .unwrap_or_default()
                        .split_whitespace()
                        .map(str::to_owned)
                        .collect(),
                    line: location.line,
                    column: location.column,
                    included: (*location.uri != *document.uri())
                        .then(|| rules.locator.place(&location).path),
                    end,
                }
            })
            .collect();
        let spans = written
            .iter()
            .map(|entry| Span::parse(entry.when.as_deref()?).ok())
            .collect();
        Self { written, spans }
    }

    /// Each dated entry whose date differs from that of the dated one above, and whether it is older.
    pub fn date_changes(&self) -> impl Iterator<Item = (usize, bool)> {
        let dated = || {
            self.spans
                .iter()
                .enumerate()
                .filter_map(|(index, span)| Some((index, (*span)?)))
        };
        let pairs = dated().zip(dated().skip(1));
        let differing = pairs
            .filter(|((_, above), (_, below))| above.precedes(*below) || below.precedes(*above));
        differing.map(|((_, above), (index, below))| (index, below.precedes(above)))
    }

    /// Whether the dates run newest first, if they show a direction.
    fn direction(&self) -> Option<bool> {
        let balance: i64 = self
            .date_changes()
            .map(|(_, is_older)| if is_older { 1 } else { -1 })
            .sum();
        (balance != 0).then_some(balance > 0)
    }

    fn ordered(&self, newest_first: bool) -> Vec<Entry> {
        chronological(&self.spans, newest_first)
            .into_iter()
            .map(|index| self.written[index].clone())
            .collect()
    }

    fn into_history(self, document: &Document, newest_first: bool) -> History {
        let own = revision_desc(document)
            .map(|node| node.location())
            .filter(|location| *location.uri == *document.uri());
        let location = own.or(document.root_element().map(|root| root.location()));
        let position = location.map_or((1, 1), |location| (location.line, location.column));
        History {
            entries: self.ordered(newest_first),
            newest_first,
            tracks: Vec::new(),
            position,
        }
    }
}

/// The history of a document that has no workflow: whatever status it shows.
pub(crate) fn observe(document: &Document, rules: &Rules) -> History {
    let entries = Entries::read(document, &["status", "type"], rules);
    let newest_first = entries.direction().unwrap_or(true);
    let mut history = entries.into_history(document, newest_first);
    let latest = |attribute| {
        history
            .entries
            .iter()
            .rev()
            .find_map(|entry| entry.value_of(attribute))
            .map(str::to_owned)
    };
    let declared = revision_desc(document).and_then(|element| attribute_value(element, "status"));
    if let Some(step) = declared
        .or_else(|| latest("status"))
        .or_else(|| latest("type"))
    {
        let since = history.latest().and_then(|entry| entry.when.clone());
        history.tracks.push(TrackState {
            name: "status".to_owned(),
            step: Some(step),
            since,
            covered: None,
        });
    }
    history
}

/// What a workflow makes of one version of a document.
pub(crate) struct Reading {
    pub history: History,
    pub findings: Vec<Finding>,
    /// When a date that lies ahead stops being an error.
    pub expires: Option<i64>,
}

impl Workflow {
    /// The history of a document whose schemas and other files do not matter.
    pub fn history(&self, document: &Document, rules: &Rules) -> History {
        self.read(document, "", rules, i64::MAX / 2).history
    }

    pub(crate) fn read(&self, document: &Document, path: &str, rules: &Rules, now: i64) -> Reading {
        let entries = Entries::read(document, &self.step_attributes(), rules);
        let (mut findings, expires) = within::bad_dates(&entries, path, now);
        let unread =
            revision_desc(document).and_then(|element| change_elements(element).nth(MOST_ENTRIES));
        findings.extend(unread.map(|entry| {
            let message = format!(
                "this entry and the later ones were not read (the limit is {MOST_ENTRIES} entries)"
            );
            rules.locator.error_at("workflow/limit", entry, message)
        }));
        let newest_first = match self.order {
            Order::NewestFirst => true,
            Order::OldestFirst => false,
            // TEI recommends newest first, so that wins where both directions are legal.
            Order::Auto => entries.direction().unwrap_or_else(|| {
                let faults = |newest_first| {
                    within::illegal_steps(self, &entries.ordered(newest_first), path).len()
                };
                faults(true) <= faults(false)
            }),
        };
        if self.order != Order::Auto {
            findings.extend(within::entry_order(&entries, newest_first, path));
        }
        let mut history = entries.into_history(document, newest_first);
        for track in &self.tracks {
            let state = self.state(track, &history, document, rules, &mut findings);
            history.tracks.push(state);
        }
        findings.extend(within::illegal_steps(self, &history.entries, path));
        findings.extend(within::no_status(self, &history, path));
        findings.extend(within::status_mismatch(self, &history, document, rules));
        Reading {
            history,
            findings,
            expires,
        }
    }

    /// The attributes of `change` that hold steps. Beside a single value, they can only hold `amend`.
    fn step_attributes(&self) -> Vec<&str> {
        let mut attributes = Vec::new();
        for attribute in self.tracks.iter().filter_map(Track::attribute) {
            if !attributes.contains(&attribute) {
                attributes.push(attribute);
            }
        }
        if attributes.is_empty() {
            vec!["status", "type"]
        } else {
            attributes
        }
    }

    fn state(
        &self,
        track: &Track,
        history: &History,
        document: &Document,
        rules: &Rules,
        findings: &mut Vec<Finding>,
    ) -> TrackState {
        let mut evaluation_failed = |error: corpus_xpath::Error| {
            let message = format!(
                "an XPath of the track \"{}\" could not be evaluated: {error}",
                track.name
            );
            findings.extend(
                document
                    .root_element()
                    .map(|root| rules.locator.error_at("workflow/evaluation", root, message)),
            );
        };
        let mut reached_by = history.latest();
        let mut single = None;
        let mut step = None;
        match &track.source {
            Source::Entries(attribute) => {
                let is_on_track = |entry: &&Entry| {
                    entry
                        .value_of(attribute)
                        .is_some_and(|step| track.position(step).is_some())
                };
                reached_by = history.entries.iter().rfind(is_on_track);
                step = reached_by
                    .and_then(|entry| entry.value_of(attribute))
                    .map(str::to_owned);
            }
            Source::RevisionDesc(attribute) => {
                single = revision_desc(document)
                    .and_then(|element| Some((element, attribute_value(element, attribute)?)));
            }
            Source::XPath(expression) => match select_values(expression, document, rules) {
                Ok(values) => single = values.into_iter().find(|(_, value)| !value.is_empty()),
                Err(error) => evaluation_failed(error),
            },
        }
        let step = step.or_else(|| single.as_ref().map(|(_, value)| value.clone()));
        let mut state = TrackState {
            name: track.name.clone(),
            step: step.or_else(|| track.initial.map(|initial| track.steps[initial].clone())),
            since: reached_by.and_then(|entry| entry.when.clone()),
            covered: None,
        };
        if let Some(covers) = track
            .covers
            .as_ref()
            .filter(|_| self.amend.is_some() && track.is_finished(&state))
        {
            let items = covers.select(document.root(), rules.limits());
            state.covered = items
                .map(|items| covers::digest(&items))
                .map_err(evaluation_failed)
                .ok();
        }
        if let Some((node, value)) = single.filter(|(_, value)| track.position(value).is_none()) {
            let steps = track.steps.iter().map(String::as_str).collect();
            findings.push(within::unknown_step(
                &value,
                steps,
                rules.locator.place(&node.location()),
            ));
        }
        state
    }
}
