//! The edits that one commit can make, good and bad.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::edition::{Document, Edition, Entry, Line, Name, OUTSIDE, Rules, Setup, Style};
use super::marks::{Excuses, Kind, Mark};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edit {
    Create,
    Reword,
    Submit,
    Approve,
    Amend,
    SendBack,
    Rename,
    RenumberFiles,
    RenumberFilesAndIds,
    Split,
    Join,
    Fix,
    Repair,
    Tighten,
    Loosen,
    AddConfiguration,
    AddWorkflow,
    MoveOut,
    AddInvalid,
    AddExtension,
    BringBack,
    Break,
    ChangeBroken,
    RewriteEntry,
    ChangeUnrecorded,
    SkipStep,
    UndoRules,
}

/// The edits that anyone may make under any rules.
pub const HARMLESS: [Edit; 12] = [
    Edit::Create,
    Edit::Reword,
    Edit::Submit,
    Edit::Amend,
    Edit::SendBack,
    Edit::Rename,
    Edit::RenumberFiles,
    Edit::RenumberFilesAndIds,
    Edit::Split,
    Edit::Join,
    Edit::Fix,
    Edit::Repair,
];

pub const FOR_MAINTAINERS: [Edit; 5] = [
    Edit::Tighten,
    Edit::Loosen,
    Edit::AddConfiguration,
    Edit::AddWorkflow,
    Edit::MoveOut,
];

pub const HARMFUL: [Edit; 9] = [
    Edit::AddInvalid,
    Edit::AddExtension,
    Edit::BringBack,
    Edit::Break,
    Edit::ChangeBroken,
    Edit::RewriteEntry,
    Edit::ChangeUnrecorded,
    Edit::SkipStep,
    Edit::UndoRules,
];

/// Numbers that were never used before. They also serve as days, so a later entry has a later date.
#[derive(Default)]
pub struct Counter(u32);

impl Counter {
    pub fn next(&mut self) -> u32 {
        self.0 += 1;
        self.0
    }

    pub fn mark(&mut self, kind: Kind) -> Mark {
        let id = self.next();
        Mark { kind, id }
    }

    pub fn entry(&mut self, step: &'static str) -> Entry {
        let day = self.next();
        Entry { step, day, who: 0 }
    }

    /// A draft, and its key.
    pub fn document(&mut self) -> (u32, Document) {
        let key = self.next();
        let line = |_| Line {
            key: self.next(),
            wording: self.next(),
            element: None,
        };
        let document = Document {
            name: Name {
                folder: "letters",
                number: key,
                id: key,
            },
            lines: (0..4).map(line).collect(),
            entries: vec![self.entry("draft")],
            marks: [self.mark(Kind::Reshaped)].into(),
        };
        (key, document)
    }
}

/// Makes an edit, if the edition has a place where its verdict is certain.
pub struct Editor<'a> {
    pub edition: Edition,
    pub style: Style,
    pub random: &'a mut Rng,
    pub counter: &'a mut Counter,
    pub excuses: &'a Excuses,
    /// Documents that this push has copied from a branch.
    pub copied: &'a BTreeSet<u32>,
    /// The edition before the first edit of this push.
    pub unedited: &'a Edition,
    /// Removed elements that may be brought back, by the key of their line.
    pub fixed: Vec<(u32, Mark)>,
    /// Rules that an undo may bring back.
    pub earlier_rules: Option<Rules>,
}

impl Editor<'_> {
    /// Says where the edit was made.
    pub fn make(&mut self, edit: Edit) -> Option<String> {
        match edit {
            Edit::Create => {
                let (key, document) = self.counter.document();
                self.edition.documents.insert(key, document);
                Some(self.path(key))
            }
            Edit::RenumberFiles => self.renumber(false),
            Edit::RenumberFilesAndIds => self.renumber(true),
            Edit::Split => self.split(),
            Edit::Join => self.join(),
            Edit::Tighten
            | Edit::Loosen
            | Edit::AddConfiguration
            | Edit::AddWorkflow
            | Edit::UndoRules => self.change_rules(edit),
            _ => {
                let key = self.choose(|editor, key, document| editor.suits(edit, key, document))?;
                let path = self.path(key);
                self.change_document(edit, key);
                Some(path)
            }
        }
    }

    fn path(&self, key: u32) -> String {
        self.edition.documents[&key].name.path()
    }

    fn choose(&mut self, suits: impl Fn(&Self, u32, &Document) -> bool) -> Option<u32> {
        let documents = self.edition.documents.iter();
        let suitable = documents.filter(|(key, document)| suits(self, **key, document));
        let keys: Vec<_> = suitable.map(|(key, _)| *key).collect();
        self.random.choice(keys)
    }

    /// A second edit could hide or cancel a mark that waits for its verdict, so it has to wait too.
    fn is_open(&self, key: u32, document: &Document) -> bool {
        let waits = |mark: &Mark| {
            !self.excuses.cover(mark) && !matches!(mark.kind, Kind::Step | Kind::Reshaped)
        };
        !self.copied.contains(&key)
            && !document.has(Kind::MovedOut)
            && !document.has(Kind::Malformed)
            && !document.marks.iter().any(waits)
    }

    fn is_unfinished(&self, key: u32, document: &Document) -> bool {
        self.is_open(key, document) && document.step() != "done"
    }

    /// If the text of a joined document ended in a new one before any verdict, nobody could tell
    /// that from a renamed document with a rewritten history.
    fn may_reshape(&self, key: u32, document: &Document) -> bool {
        let waits = |mark: &Mark| mark.kind == Kind::Reshaped && !self.excuses.cover(mark);
        self.is_unfinished(key, document) && !document.marks.iter().any(waits)
    }

    fn suits(&self, edit: Edit, key: u32, document: &Document) -> bool {
        let (open, unfinished) = (
            self.is_open(key, document),
            self.is_unfinished(key, document),
        );
        // A fault between versions needs an earlier version with the same history.
        let accepted = document.marks.iter().all(|mark| self.excuses.cover(mark));
        let broken = accepted && document.has(Kind::Malformed) && !self.copied.contains(&key);
        let valid = document.elements().next().is_none();
        let (step, single_status) = (document.step(), self.style.single_status);
        let configured = self.edition.rules.setup != Setup::None;
        match edit {
            Edit::Reword => unfinished,
            Edit::Rename => open,
            Edit::Submit => open && step == "draft",
            Edit::Approve => open && valid && step == "review",
            Edit::SkipStep => open && valid && step == "draft" && single_status,
            Edit::Amend | Edit::SendBack => open && step == "done",
            Edit::ChangeUnrecorded => open && accepted && step == "done" && !single_status,
            Edit::RewriteEntry => open && accepted && !single_status,
            Edit::AddInvalid | Edit::AddExtension => {
                unfinished && document.lines.iter().any(|line| line.element.is_none())
            }
            Edit::Fix => unfinished && !valid,
            Edit::BringBack => unfinished && configured && self.to_bring_back(document).is_some(),
            Edit::Break => {
                let unedited = self.unedited.documents.get(&key) == Some(document);
                open && accepted && configured && unedited
            }
            Edit::Repair => broken,
            Edit::ChangeBroken => broken && step != "done",
            Edit::MoveOut => open && accepted && valid && document.name.number == key,
            _ => unreachable!("{edit:?} is not an edit of one document"),
        }
    }

    /// The index of a line, and the element that it had.
    fn to_bring_back(&self, document: &Document) -> Option<(usize, Mark)> {
        self.fixed.iter().find_map(|(key, mark)| {
            let is_free = |line: &Line| line.key == *key && line.element.is_none();
            Some((document.lines.iter().position(is_free)?, *mark))
        })
    }

    fn change_document(&mut self, edit: Edit, key: u32) {
        let mut document = self.edition.documents[&key].clone();
        let returning = self.to_bring_back(&document);
        let (counter, lines) = (&mut *self.counter, &mut document.lines);
        // With a single status, the same approval of the same text on two branches would look like a copy.
        let rewords = match edit {
            Edit::Reword | Edit::Amend | Edit::ChangeUnrecorded | Edit::ChangeBroken => true,
            Edit::Approve | Edit::SkipStep => self.style.single_status,
            _ => false,
        };
        if rewords {
            self.random.choice(lines.iter_mut()).unwrap().wording = counter.next();
        }
        match edit {
            Edit::Rename if self.random.bool() => document.name.number = counter.next(),
            Edit::Rename if document.name.folder == "cards" => document.name.folder = "letters",
            Edit::Rename => document.name.folder = "cards",
            // The same move on two branches cannot be told from a copy, so it is one mark.
            Edit::MoveOut => {
                document.name.folder = OUTSIDE;
                document.marks.insert(Mark {
                    kind: Kind::MovedOut,
                    id: key,
                });
            }
            Edit::RewriteEntry => {
                self.random.choice(&mut document.entries).unwrap().who = counter.next();
            }
            Edit::AddInvalid | Edit::AddExtension => {
                let free = lines.iter_mut().filter(|line| line.element.is_none());
                let line = self.random.choice(free.collect::<Vec<_>>()).unwrap();
                line.element = Some(counter.mark(match edit {
                    Edit::AddInvalid => Kind::Invalid,
                    _ => Kind::Extension,
                }));
            }
            Edit::Fix => {
                let removed = |line: &mut Line| Some((line.key, line.element.take()?));
                self.edition
                    .fixed
                    .extend(lines.iter_mut().find_map(removed));
            }
            Edit::BringBack => {
                let (index, Mark { id, .. }) = returning.unwrap();
                let kind = Kind::Returned;
                lines[index].element = Some(Mark { kind, id });
            }
            Edit::Repair => document
                .marks
                .retain(|mark| !matches!(mark.kind, Kind::Malformed | Kind::EditOfMalformed)),
            _ => {}
        }
        let (step, kinds): (_, &[Kind]) = match edit {
            Edit::Submit => (Some("review"), &[Kind::Step]),
            Edit::Approve => (Some("done"), &[Kind::Approval]),
            Edit::SkipStep => (Some("done"), &[Kind::Approval, Kind::SkippedStep]),
            Edit::Amend => (Some("update"), &[Kind::Amendment]),
            Edit::SendBack => (Some("review"), &[Kind::SentBack]),
            Edit::ChangeUnrecorded => (None, &[Kind::UnrecordedChange]),
            Edit::RewriteEntry => (None, &[Kind::RewrittenEntry]),
            Edit::Break => (None, &[Kind::Malformed]),
            Edit::ChangeBroken => (None, &[Kind::EditOfMalformed]),
            _ => (None, &[]),
        };
        document
            .entries
            .extend(step.map(|step| counter.entry(step)));
        document
            .marks
            .extend(kinds.iter().map(|kind| counter.mark(*kind)));
        self.edition.documents.insert(key, document);
    }

    /// Each of some documents takes the name of the next, and a new document may take the first name.
    fn renumber(&mut self, with_ids: bool) -> Option<String> {
        let documents = self.edition.documents.iter();
        let open = documents.filter(|(key, document)| self.is_open(**key, document));
        let mut moving: Vec<_> = open.map(|(key, document)| (*key, document.name)).collect();
        moving.sort_by_key(|(_, name)| std::cmp::Reverse(name.number));
        moving.truncate(self.random.usize(2..5));
        let (_, last) = *moving.first()?;
        let number = self.counter.next();
        let mut free = Name {
            number,
            id: number,
            ..last
        };
        let mut moves = Vec::new();
        for (key, old) in moving {
            let id = if with_ids { free.id } else { old.id };
            self.edition.documents.get_mut(&key)?.name = Name { id, ..free };
            moves.push(format!("{} to {}", old.path(), free.path()));
            free = old;
        }
        if self.random.bool() {
            let (key, mut document) = self.counter.document();
            let id = if with_ids { free.id } else { key };
            document.name = Name { id, ..free };
            self.edition.documents.insert(key, document);
            moves.push(format!("a new {}", free.path()));
        }
        Some(moves.join(", "))
    }

    fn split(&mut self) -> Option<String> {
        let key = self.choose(|editor, key, document| {
            // The main branch must have seen a join first, for the reason that `may_reshape` gives.
            let is_on_main = |mark: &Mark| {
                mark.kind != Kind::Reshaped || editor.excuses.from_main.contains(mark)
            };
            editor.may_reshape(key, document)
                && document.lines.len() >= 4
                && document.marks.iter().all(is_on_main)
        })?;
        let (new_key, mut part) = self.counter.document();
        let whole = self.edition.documents.get_mut(&key)?;
        part.lines = whole.lines.split_off(whole.lines.len() / 2);
        whole.marks.insert(self.counter.mark(Kind::Reshaped));
        self.edition.documents.insert(new_key, part);
        Some(format!("{} from {}", self.path(new_key), self.path(key)))
    }

    /// Only a document that still has its first name disappears. Otherwise another document could
    /// have its old path and id, and nobody could tell that from a rewritten history.
    fn join(&mut self) -> Option<String> {
        let gone = self.choose(|editor, key, document| {
            editor.may_reshape(key, document) && document.name.number == key
        })?;
        let kept =
            self.choose(|editor, key, document| editor.may_reshape(key, document) && key != gone)?;
        let place = format!("{} to {}", self.path(gone), self.path(kept));
        let part = self.edition.documents.remove(&gone)?;
        let whole = self.edition.documents.get_mut(&kept)?;
        whole.lines.extend(part.lines);
        whole.marks.insert(self.counter.mark(Kind::Reshaped));
        Some(place)
    }

    fn change_rules(&mut self, edit: Edit) -> Option<String> {
        // A second change in one push could cancel the first.
        if !self
            .edition
            .rule_marks
            .iter()
            .all(|mark| self.excuses.cover(mark))
        {
            return None;
        }
        let (rules, id) = (&mut self.edition.rules, self.counter.next());
        match (edit, rules.setup, rules.strict) {
            (Edit::Tighten, _, false) | (Edit::Loosen, _, true) => {
                (rules.strict, rules.grammar_revision) = (!rules.strict, id);
            }
            (Edit::AddConfiguration, Setup::None, _) => {
                (rules.setup, rules.setup_revision) = (Setup::Collection, id);
            }
            (Edit::AddWorkflow, Setup::Collection, _) => {
                (rules.setup, rules.setup_revision) = (Setup::Workflow, id);
            }
            (Edit::UndoRules, ..) => *rules = self.earlier_rules?,
            _ => return None,
        }
        let kind = match edit {
            Edit::UndoRules => Kind::RuleUndo,
            _ => Kind::RuleChange,
        };
        self.edition.rule_marks.insert(Mark { kind, id });
        Some(format!("{rules:?}"))
    }
}
