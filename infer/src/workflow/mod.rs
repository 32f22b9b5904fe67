//! Workflows: where the status is kept, its values and their order, and the direction of entries.

mod order;
mod plan;
mod words;

use std::cell::LazyCell;
use std::collections::{BTreeMap, HashSet};

use corpus_xml::Limits;

use self::plan::{Plan, Track};
use crate::Edits;
use crate::draft::{Draft, quoted};
use crate::layout::Collection;
use crate::share::{Share, listed};
use crate::survey::record::{Place, Record};
use crate::survey::{File, parse_alone};
use corpus_checks::workflow::RECORDING_PERCENT as RECORDING;

/// The share of files, in percent, that must keep to a direction for it to be declared.
const ORDERLY: usize = 95;
/// A workflow is not used if so many percent of the files break it, and these are not only a few.
const MOST_BROKEN: usize = 10;
const FEWEST_BROKEN: usize = 5;
const FEWEST_ORDERLY: usize = 3;

/// One for each place at which collections keep their status.
pub struct Workflows(Vec<Workflow>);

struct Workflow {
    name: String,
    collections: Vec<String>,
    place: Place,
    recording: Share,
    direction: Direction,
    /// How many changes of status git's history showed.
    moves_in_git: usize,
    plan: Plan,
    /// The documents that follow it, and those in which the check found its rules broken.
    broken: Share,
    is_in_force: bool,
}

/// The direction in which entries are written, among the files whose dates show one.
#[derive(Clone, Copy)]
struct Direction {
    newest_first: bool,
    obeying: Share,
}

impl Direction {
    fn of(files: &[&File]) -> Self {
        let shown: Vec<(usize, usize)> = files
            .iter()
            .map(|file| file.record.directions())
            .filter(|counts| *counts != (0, 0))
            .collect();
        let (descending, ascending) = (
            Share::of(&shown, |counts| counts.1 == 0),
            Share::of(&shown, |counts| counts.0 == 0),
        );
        // TEI recommends newest first.
        let newest_first = descending.count >= ascending.count;
        Self {
            newest_first,
            obeying: if newest_first { descending } else { ascending },
        }
    }
}

fn recording(files: &[&File], place: Place) -> Share {
    Share::of(files.iter().filter(|file| file.parsed), |file| {
        file.record.has(place)
    })
}

fn histories<'a>(files: &[&'a File], place: Place, direction: Direction) -> Vec<Vec<&'a str>> {
    files
        .iter()
        .filter(|file| file.parsed)
        .map(|file| file.record.history(place, direction.newest_first))
        .collect()
}

/// Where `files` keep their status: the preferred place among those that are about the most used.
pub fn place_of(files: &[&File]) -> Option<Place> {
    let direction = Direction::of(files);
    let is_plausible = |place: &Place| {
        recording(files, *place).at_least(RECORDING)
            && Plan::new(*place, &histories(files, *place, direction), &[]).is_some()
    };
    let places: Vec<Place> = Place::ALL.into_iter().filter(is_plausible).collect();
    let most = places
        .iter()
        .map(|place| recording(files, *place).count)
        .max()?;
    places.into_iter().find(|place| {
        Share {
            total: most,
            ..recording(files, *place)
        }
        .at_least(90)
    })
}

impl Workflows {
    pub fn infer(collections: &[Collection<'_>], edits: Edits<'_>) -> Self {
        let mut users: BTreeMap<Place, Vec<&Collection<'_>>> = BTreeMap::new();
        for collection in collections
            .iter()
            .filter(|collection| !collection.holds_registers)
        {
            place_of(&collection.files)
                .into_iter()
                .for_each(|place| users.entry(place).or_default().push(collection));
        }
        let edits = LazyCell::new(|| {
            let record = |path: &str, bytes: &[u8]| {
                Some(Record::read(&parse_alone(bytes, path, &Limits::default())?))
            };
            let read = edits().into_iter().filter_map(|(path, [before, after])| {
                Some(([record(&path, &before)?, record(&path, &after)?], path))
            });
            read.collect::<Vec<_>>()
        });
        let mut workflows = Vec::new();
        for (place, collections) in users {
            let files: Vec<&File> = collections
                .iter()
                .flat_map(|collection| collection.files.iter().copied())
                .collect();
            let direction = Direction::of(&files);
            let mut moves = Vec::new();
            if place.is_single() {
                let paths: HashSet<&str> = files.iter().map(|file| file.path.as_str()).collect();
                let own = edits
                    .iter()
                    .filter(|(_, path)| paths.contains(path.as_str()));
                moves.extend(own.map(|(records, _)| {
                    records
                        .iter()
                        .flat_map(|record| record.history(place, true))
                        .collect::<Vec<_>>()
                }));
                moves.retain(|values| matches!(values[..], [before, after] if before != after));
            }
            let moves_in_git = moves.len();
            if place == Place::RevisionDesc {
                moves.extend(histories(&files, Place::ChangeStatus, direction));
            }
            let histories = histories(&files, place, direction);
            let Some(plan) =
                Plan::new(place, &histories, &moves).or_else(|| Plan::new(place, &histories, &[]))
            else {
                continue;
            };
            let name = if workflows.is_empty() {
                "editorial".to_owned()
            } else {
                let words = Vec::from_iter(crate::paths::words(place.setting()));
                format!("editorial-by-{}", words.join("-"))
            };
            let collections = collections
                .iter()
                .map(|collection| collection.name.clone())
                .collect();
            workflows.push(Workflow {
                name,
                collections,
                place,
                recording: recording(&files, place),
                direction,
                moves_in_git,
                plan,
                broken: Share {
                    count: 0,
                    total: files.len(),
                },
                is_in_force: true,
            });
        }
        Self(workflows)
    }

    pub fn name_for(&self, collection: &Collection<'_>) -> Option<&str> {
        self.0
            .iter()
            .find(|workflow| {
                workflow.is_in_force && workflow.collections.contains(&collection.name)
            })
            .map(|workflow| workflow.name.as_str())
    }

    /// Takes in how many documents of each collection have workflow errors, and withdraws each
    /// workflow that too many break. Gives whether there was one.
    pub fn withdraw_broken(&mut self, failing: impl Fn(&str) -> usize) -> bool {
        let mut has_withdrawn = false;
        for workflow in self.0.iter_mut().filter(|it| it.is_in_force) {
            let Share { total, .. } = workflow.broken;
            let count = workflow.collections.iter().map(|name| failing(name)).sum();
            workflow.broken = Share { count, total };
            workflow.is_in_force = count < FEWEST_BROKEN || !workflow.broken.at_least(MOST_BROKEN);
            has_withdrawn |= !workflow.is_in_force;
        }
        has_withdrawn
    }

    pub fn write(&self, draft: &mut Draft) {
        if self.0.is_empty() {
            draft.heading("Workflow");
            draft.evidence(
                "The files record no steps in <revisionDesc> or <change>, so no workflow is proposed.",
            );
        }
        self.0.iter().for_each(|workflow| workflow.write(draft));
    }
}

impl Workflow {
    fn write(&self, draft: &mut Draft) {
        let plan = &self.plan;
        draft.heading(format!("Workflow \"{}\"", self.name));
        draft.table(&format!("[workflow.{}]", self.name));
        draft.reason(&format!(
            "{} files keep their status in {}.",
            self.recording,
            self.place.setting()
        ));
        if !self.is_in_force {
            let sentence = format!(
                "No collection uses this workflow, because {} files break it. Correct it, and then add `workflow = \"{}\"`.",
                self.broken, self.name
            );
            draft.lasting_comment(&sentence);
            draft.evidence(sentence);
        } else if self.broken.count > 0 {
            draft.evidence(format!("{} files break its rules.", self.broken));
        }
        draft.text("from", self.place.setting());
        let counts: Vec<String> = plan
            .counts
            .iter()
            .map(|(value, count)| format!("{value} ({count})"))
            .collect();
        draft.evidence(format!(
            "The values, each with the number of files that use it: {}.",
            counts.join(", ")
        ));
        if !plan.misspelt.is_empty() {
            draft.evidence(format!(
                "These values look like typos and were left out, so `corpus check` will report them: {}.",
                listed(&plan.misspelt)
            ));
        }
        self.write_direction(draft);
        if let Some(amend) = &plan.amend {
            draft.reason(&format!(
                "\"{amend}\" follows a last step, so it records a change after approval."
            ));
            draft.text("amend", amend);
        }
        if let Some(initial) = &plan.initial {
            draft.reason(&format!(
                "Files that record no status are at the step \"{initial}\"."
            ));
            draft.text("initial", initial);
        }
        self.write_order(draft);
        match &plan.tracks[..] {
            [track] => track.write(draft),
            tracks => {
                draft.reason("Steps that occur in either order are put on separate tracks.");
                for track in tracks {
                    let last = track.steps.last().map_or("", String::as_str);
                    let is_bare = last
                        .chars()
                        .all(|character| character.is_ascii_alphanumeric() || character == '-');
                    draft.table(&format!(
                        "[workflow.{}.tracks.{}]",
                        self.name,
                        if is_bare {
                            last.to_owned()
                        } else {
                            quoted(last)
                        }
                    ));
                    track.write(draft);
                }
            }
        }
    }

    fn write_direction(&self, draft: &mut Draft) {
        let Direction {
            newest_first,
            obeying,
        } = self.direction;
        let order = if newest_first {
            "newest-first"
        } else {
            "oldest-first"
        };
        let sentence = format!(
            "Entries are written {} in {obeying} files whose dates show an order",
            order.replace('-', " ")
        );
        if obeying.count >= FEWEST_ORDERLY && obeying.at_least(ORDERLY) {
            draft.reason(&format!("{sentence}."));
            draft.text("order", order);
        } else if obeying.total > 0 {
            draft.evidence(format!(
                "{sentence}, so the order is taken from the dates in each file."
            ));
        }
    }

    fn write_order(&self, draft: &mut Draft) {
        let Plan {
            agreement, added, ..
        } = &self.plan;
        let witness = if self.moves_in_git > 0 {
            "the git history"
        } else {
            "the dates of the entries"
        };
        draft.reason(&match agreement.total {
            0 => "Neither the dates nor the git history show the order of the steps, so it was guessed from their names.".to_owned(),
            _ => format!("According to {witness}, {agreement} pairs of steps came in this order."),
        });
        for step in added {
            draft.reason(&format!("No file has \"{step}\" yet. It is added so that unfinished files do not count as ready."));
        }
        draft.advise("Check the workflow's steps in corpus.toml: a document at the last step counts as ready for publication.");
    }
}

impl Track {
    fn write(&self, draft: &mut Draft) {
        draft.evidence(format!(
            "{}{}",
            self.steps.join(" → "),
            if self.required {
                ""
            } else {
                " (not needed for publication)"
            }
        ));
        draft.list("steps", &self.steps);
        if !self.skippable.is_empty() {
            draft.comment("Remove a step from this list to require it for every document.");
            draft.list("skippable", &self.skippable);
        }
        if !self.required {
            draft.line("required = false");
        }
    }
}
