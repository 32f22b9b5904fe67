//! Works out where a document's tracks stand.

use corpus_config::Order;
use corpus_finding::{Code, Finding};
use corpus_xml::{Document, Node};

use super::entries::{Entries, MOST_ENTRIES, attribute_value, change_elements, revision_desc};
use super::{Source, Track, Workflow, addressing, within};
use crate::model::{Entry, FileResult, History, TrackState, bounded};
use crate::settings::{Selected, Settings, select_values};

/// What one version of a document records.
pub(crate) struct Reading<'a> {
    pub history: History,
    /// The element of each entry of `history`.
    pub elements: Vec<Node<'a>>,
}

/// Reads the history of `document`. With a result and the Unix time, it checks the workflow's rules too.
pub(crate) fn read<'a>(
    workflow: Option<&Workflow>,
    document: &'a Document,
    settings: &Settings,
    checking: Option<(&mut FileResult, i64)>,
) -> Reading<'a> {
    let Some(workflow) = workflow else {
        return observe(document, settings);
    };
    let locator = &settings.locator;
    let entries = Entries::read(document, &workflow.step_attributes(), locator);
    let newest_first = workflow.is_newest_first(&entries, settings);
    let (history, elements) = entries.history(document, newest_first);
    let mut reading = Reading { history, elements };
    let mut of_tracks = Vec::new();
    for track in &workflow.tracks {
        let state = workflow.state(track, &reading, document, settings, &mut of_tracks);
        reading.history.tracks.push(state);
    }
    if let Some((result, now)) = checking {
        let mut findings = within::bad_dates(&entries, now, locator, result);
        let unread = revision_desc(document).and_then(|all| change_elements(all).nth(MOST_ENTRIES));
        result.add(unread.map(|entry| {
            let message = format!(
                "this entry and the later ones were not read (the limit is {MOST_ENTRIES} entries)"
            );
            locator.about(document, entry.finding(Code::WorkflowLimit, message))
        }));
        if workflow.order != Order::Auto {
            findings.extend(within::entry_order(&entries, newest_first, locator));
        }
        let is_step_known = of_tracks
            .iter()
            .all(|found| !found.code().is_rule_failure());
        findings.extend(of_tracks);
        findings.extend(within::illegal_steps(workflow, reading.entries(), locator));
        findings.extend(addressing::unknown_tracks(workflow, &entries, locator));
        if is_step_known {
            findings.extend(within::no_status(workflow, &reading.history, &result.path));
        }
        findings.extend(within::status_mismatch(
            workflow, &reading, document, locator,
        ));
        let most = settings.limits().findings_per_file;
        result.add(bounded(Code::WorkflowLimit, findings.into_iter(), most));
    }
    reading
}

impl<'a> Reading<'a> {
    /// Each entry with its element, oldest first.
    fn entries(&self) -> impl Iterator<Item = (&Entry, Node<'a>)> {
        self.history
            .entries
            .iter()
            .zip(self.elements.iter().copied())
    }
}

/// The history of a document that has no workflow: whatever status it shows.
fn observe<'a>(document: &'a Document, settings: &Settings) -> Reading<'a> {
    let entries = Entries::read(document, &["status", "type"], &settings.locator);
    let (mut history, elements) = entries.history(document, entries.direction().unwrap_or(true));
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
        let since = history
            .latest()
            .and_then(|entry| entry.date().map(str::to_owned));
        history
            .tracks
            .push(TrackState::new("status", Some(step), since));
    }
    Reading { history, elements }
}

impl Workflow {
    fn is_newest_first(&self, entries: &Entries<'_>, settings: &Settings) -> bool {
        let faults = |newest_first| {
            within::illegal_steps(self, entries.oldest_first(newest_first), &settings.locator).len()
        };
        match self.order {
            Order::NewestFirst => true,
            Order::OldestFirst => false,
            // TEI recommends newest first, so that wins where both directions are legal.
            Order::Auto => entries
                .direction()
                .unwrap_or_else(|| faults(true) <= faults(false)),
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
        Reading { history, elements }: &Reading<'_>,
        document: &Document,
        settings: &Settings,
        findings: &mut Vec<Finding>,
    ) -> TrackState {
        let mut evaluation_failed = |error: corpus_xpath::Error| {
            let message = format!(
                "an XPath of the track \"{}\" failed to run: {error}",
                track.name
            );
            let failure = document
                .root_element()
                .map(|root| root.finding(Code::WorkflowEvaluation, message));
            findings.extend(failure.map(|failure| settings.locator.about(document, failure)));
        };
        let mut single = None;
        let mut step = None;
        match &track.source {
            Source::Entries(_) => step = track.entries(history).last().map(|it| it.step.to_owned()),
            Source::RevisionDesc(attribute) => {
                single = revision_desc(document).and_then(|element| {
                    let (node, value) = (
                        element.attribute_node("", attribute)?,
                        attribute_value(element, attribute)?,
                    );
                    Some((
                        element,
                        Selected {
                            node,
                            value,
                            is_computed: false,
                        },
                    ))
                });
            }
            Source::XPath(expression) => {
                match select_values(expression, document, settings.limits()) {
                    Ok(values) => {
                        let first = values.into_iter().find(|found| !found.value.is_empty());
                        single = first.map(|found| (found.node, found));
                    }
                    Err(error) => evaluation_failed(error),
                }
            }
        }
        let step = step.or_else(|| single.as_ref().map(|(_, found)| found.value.clone()));
        let step = step.or_else(|| track.initial.map(|initial| track.steps[initial].clone()));
        // Neither a note nor an entry that repeats the step starts the wait again.
        let stay = track.stay_at(step.as_deref().unwrap_or_default(), history);
        let since = stay
            .iter()
            .find_map(|it| it.entry.date().map(str::to_owned));
        let mut state = TrackState::new(&track.name, step, since);
        state.sent_back = (stay.first()).and_then(|it| track.send_back(it, history, elements));
        if !matches!(track.source, Source::Entries(_)) {
            let holder = single.as_ref().map(|(holder, _)| *holder);
            state.included = holder
                .or_else(|| revision_desc(document))
                .and_then(|holder| settings.locator.included_path(&holder.location(), document));
        }
        if self.amend.is_some() && track.is_finished(&state) {
            let covered = track.covered(document, settings.limits());
            state.covered = covered.map_err(evaluation_failed).unwrap_or_default();
        }
        if let Some((holder, found)) = single
            && track.position(&found.value).is_none()
        {
            let steps = track.steps.iter().map(String::as_str).collect();
            let place = settings.locator.place(&holder.location());
            findings.push(within::unknown_step(
                &found.value,
                steps,
                place,
                Some(found.site()),
            ));
        }
        state
    }
}
