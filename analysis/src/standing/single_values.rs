//! Gives each track with a single value its wait, and tells whether it was sent back.

use corpus_checks::workflow::{
    Entry, Passage, SendBack, TrackState, Workflow, entry_text, last_second_of, new_entries,
};
use corpus_checks::{ContentId, DocumentStatus, Rules, Status, workers};
use corpus_snapshot::StoreError;
use corpus_xml::Document;
use rayon::prelude::*;

use super::Inquiry;
use super::course::{Move, Signed, Subject, Trace, Tracer};
use super::versions::{Faults, Versions};
use crate::filter::place_and_name;

/// The workflow of `document`, with the index of each track that has a single value.
pub(super) fn tracks<'a>(
    rules: &'a Rules,
    document: &DocumentStatus,
) -> impl Iterator<Item = (&'a Workflow, usize)> + use<'a> {
    let workflow = rules.workflow_of_status(document);
    workflow.into_iter().flat_map(|workflow| {
        let numbers = 0..workflow.tracks.len();
        let single = numbers.filter(|&number| workflow.tracks[number].is_single_value());
        single.map(move |number| (workflow, number))
    })
}

/// One track of one committed document.
struct Case<'a> {
    /// Its index in the status.
    document: usize,
    trace: Trace<'a>,
    /// The file that holds the value in the tip, from the top of the repository.
    name: String,
    content: ContentId,
    /// The value in the tip, if the working file has another.
    committed: Option<Option<String>>,
    /// Whether the notes lack something of its course.
    is_new: bool,
}

impl<'a> Inquiry<'a> {
    pub(super) fn date_single_values(&mut self, status: &mut Status) -> Result<(), StoreError> {
        let mut cases = self.cases(status)?;
        let open = Vec::from_iter(cases.iter_mut().filter(|case| case.is_new));
        let (names, traces): (Vec<&str>, _) = (open.into_iter())
            .map(|case| (case.name.as_str(), &mut case.trace))
            .unzip();
        if !names.is_empty() {
            let mut tracer = Tracer {
                versions: &self.versions,
                known: &self.known,
                traces,
            };
            self.versions.git.follow(self.tip, &names, &mut tracer)?;
        }
        let conclude =
            |case: &mut Case<'_>| case.state(&self.versions, &status.documents[case.document]);
        let states: Vec<_> = workers(|| cases.par_iter_mut().map(conclude).collect());
        for (case, state) in cases.into_iter().zip(states) {
            let document = &mut status.documents[case.document];
            for editor in state.sent_back.iter().flat_map(|it| &it.editors) {
                if let Err(place) = document.contributors.binary_search(editor) {
                    document.contributors.insert(place, editor.clone());
                }
            }
            let Trace {
                subject,
                course,
                gap,
                ..
            } = case.trace;
            if gap.is_some() && state.since.is_none() {
                self.gap = gap;
            } else if gap.is_none() && case.is_new {
                self.found.courses.insert(subject.key(&case.name), course);
            }
            document.tracks[subject.number] = state;
        }
        Ok(())
    }

    fn cases(&self, status: &Status) -> Result<Vec<Case<'a>>, StoreError> {
        let mut subjects = Vec::new();
        for (index, document) in status.documents.iter().enumerate() {
            for (workflow, number) in tracks(self.evaluation.rules(), document) {
                let state = &document.tracks[number];
                let subject = Subject {
                    path: document.path.clone(),
                    included: state.included.clone(),
                    workflow,
                    number,
                };
                subjects.extend(state.step.as_ref().map(|step| (index, subject, step)));
            }
        }
        let files = subjects
            .iter()
            .map(|(_, it, _)| it.included.as_deref().unwrap_or(&it.path));
        let committed = self.committed(&Vec::from_iter(files))?;
        let each = subjects.into_par_iter().zip(committed);
        let case = |((index, subject, step), committed): ((_, _, &String), Option<_>)| {
            self.case(index, subject, step, committed?)
        };
        Ok(workers(|| each.filter_map(case).collect()))
    }

    /// `step` is the present one. There is no case if the tip's version is not available.
    fn case(
        &self,
        document: usize,
        subject: Subject<'a>,
        step: &str,
        (name, content): (String, ContentId),
    ) -> Option<Case<'a>> {
        let present = Some(step.to_owned());
        let result = self.evaluation.result(&subject.path)?;
        let value = if subject.included.is_none() && result.id == Some(content) {
            present.clone()
        } else {
            let read = Trace::new(subject.clone(), None, None).read(&self.versions, content);
            read.ok()?.unwrap_or_else(|| present.clone())
        };
        let back_to = present
            .clone()
            .filter(|_| subject.track().is_move_back(value.as_deref(), step));
        let known = self.known.courses.get(&subject.key(&name));
        let known = known.filter(|_| self.known.commit == Some(self.tip));
        let committed = (value != present).then(|| value.clone());
        let mut trace = Trace::new(subject, value, back_to);
        Some(Case {
            document,
            is_new: !known.is_some_and(|course| trace.finish_with(course)),
            trace,
            name,
            content,
            committed,
        })
    }
}

impl Case<'_> {
    /// The track's state. `document` has what its entries tell, which holds where history tells nothing.
    fn state(&mut self, versions: &Versions<'_>, document: &DocumentStatus) -> TrackState {
        let subject = &self.trace.subject;
        let mut state = document.tracks[subject.number].clone();
        let step = state.step.clone().unwrap_or_default();
        if let Some(committed) = &self.committed {
            let before = subject.version(versions, self.content);
            let now = subject.present(versions);
            let (date, entry) = subject.new_entry(versions, before, now, &step);
            state.since = date;
            state.sent_back = None;
            if let Some(from) = committed.clone().filter(|_| self.trace.back_to.is_some()) {
                let mut sent_back = SendBack::default();
                (sent_back.from, sent_back.when) = (from, state.since.clone());
                (sent_back.by, sent_back.reason) = (entry.who, entry.text);
                self.read_entries(versions);
                sent_back.editors = self.editors(&step, 0, document);
                state.sent_back = Some(Box::new(sent_back));
            }
            return state;
        }
        let Some(latest) = self.trace.course.first() else {
            return state;
        };
        if latest.from.is_none() {
            // The file may have been imported long after it reached its step.
            let dates = state.since.iter().chain([&latest.date]);
            state.since = dates
                .min_by_key(|date| last_second_of(date).unwrap_or(i64::MAX))
                .cloned();
            return state;
        }
        state.since = Some(latest.date.clone());
        state.sent_back = None;
        if subject.track().is_return(latest.earlier_step(), &step) {
            self.read_entries(versions);
            let latest = &self.trace.course[0];
            let mut sent_back = SendBack::default();
            latest
                .earlier_step()
                .unwrap_or_default()
                .clone_into(&mut sent_back.from);
            sent_back.when = Some(latest.date.clone());
            sent_back.by = people(latest, document);
            sent_back.editors = self.editors(&step, 1, document);
            let text = latest.entry.as_ref().and_then(|entry| entry.text.clone());
            sent_back.reason = text
                .or(Some(latest.subject.clone()))
                .filter(|it| !it.is_empty());
            state.sent_back = Some(Box::new(sent_back));
        }
        state
    }

    fn read_entries(&mut self, versions: &Versions<'_>) {
        let Trace {
            subject, course, ..
        } = &mut self.trace;
        for moved in course.iter_mut().filter(|moved| moved.entry.is_none()) {
            let before = moved
                .from
                .as_ref()
                .and_then(|(_, it)| subject.version(versions, *it));
            let after = subject.version(versions, moved.content);
            let step = moved.to.as_deref().unwrap_or_default();
            moved.entry = Some(subject.new_entry(versions, before, after, step).1);
            self.is_new = true;
        }
    }

    /// Who had submitted the work that went back to `step`. The moves before that begin at `start`.
    fn editors(&self, step: &str, start: usize, document: &DocumentStatus) -> Vec<String> {
        let Trace {
            subject, course, ..
        } = &self.trace;
        let earlier = &course[start..];
        let people = Vec::from_iter(earlier.iter().map(|moved| people(moved, document)));
        let passages = earlier.iter().zip(&people).filter_map(|(moved, who)| {
            Some(Passage::new(
                moved.earlier_step(),
                moved.to.as_deref()?,
                who,
            ))
        });
        let editors = subject.track().submitter(step, &Vec::from_iter(passages));
        match &document.tracks[subject.number].sent_back {
            Some(by_entries) if editors.is_empty() => by_entries.editors.clone(),
            _ => editors.to_vec(),
        }
    }
}

/// Who made a move: those whom its entry names, or else the commit's author.
///
/// If the document's entries know the author as `#ada`, that is used for `Ada Lovelace` or `ada@…`.
fn people(moved: &Move, document: &DocumentStatus) -> Vec<String> {
    if let Some(entry) = moved.entry.as_ref().filter(|entry| !entry.who.is_empty()) {
        return entry.who.clone();
    }
    let words = moved.author.split_whitespace().chain([&*moved.mailbox]);
    let words = Vec::from_iter(words.map(str::to_lowercase));
    let is_author = |pointer: &&String| words.contains(&place_and_name(pointer).1.to_lowercase());
    let mut pointers = document.contributors.iter().filter(is_author);
    match (pointers.next(), pointers.next()) {
        (Some(pointer), None) => vec![pointer.clone()],
        _ => vec![moved.author.clone()],
    }
}

impl Subject<'_> {
    fn version(&self, versions: &Versions<'_>, content: ContentId) -> Option<Document> {
        let bytes = versions.bytes(content).ok()?;
        versions.parse(&self.path, self.included.as_deref(), &bytes, Faults::ReadOn)
    }

    fn present(&self, versions: &Versions<'_>) -> Option<Document> {
        let (checker, included) = (versions.checker, self.included.as_deref());
        let file = included.unwrap_or(&self.path);
        let content = checker
            .snapshot()
            .read(file, checker.rules().limits().file_size);
        versions.parse(&self.path, included, &content.ok()?.bytes, Faults::ReadOn)
    }

    /// The date and the content of the entry that came with a move to `step`: the latest new entry
    /// that names the step, or else the latest new note.
    fn new_entry(
        &self,
        versions: &Versions<'_>,
        before: Option<Document>,
        after: Option<Document>,
        step: &str,
    ) -> (Option<String>, Signed) {
        let (rules, track) = (versions.checker.rules(), self.track());
        let find = || {
            let old = before.map(|document| rules.history(self.workflow, &document));
            let (old, after) = (old.unwrap_or_default(), after?);
            let (history, elements) = rules.history_with_elements(&self.path, &after);
            let mut new = new_entries(&old, &history);
            new.retain(|entry| entry.counts_for(&track.name));
            let names = |entry: &Entry, is_meant: &dyn Fn(&str) -> bool| {
                entry.steps.iter().any(|(_, value)| is_meant(value))
            };
            let naming = new
                .iter()
                .rfind(|entry| names(entry, &|value| value == step));
            let note = || {
                new.iter()
                    .rfind(|entry| !names(entry, &|value| track.position(value).is_some()))
            };
            let entry = *naming.or_else(note)?;
            let index = history
                .entries
                .iter()
                .position(|it| std::ptr::eq(it, entry))?;
            let signed = Signed {
                who: entry.who.clone(),
                text: entry_text(elements[index]),
            };
            Some((entry.date().map(str::to_owned), signed))
        };
        find().unwrap_or_default()
    }
}
