//! The state that cannot be rebuilt, as JSON Lines: the journal, the outbox and the reports' points.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, Write};
use std::path::Path;

use corpus_snapshot::{ExportFault, StoreError};
use serde::{Deserialize, Serialize};

use crate::journal::{Journal, PushRecord};
use crate::mirror::{LockedMirror, MirrorState};
use crate::outbox::{Coverage, Delivery, Ledger, Letter, Outbox, Refusal};

const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Line {
    /// The first line. With the number of those that follow, a file that was cut short is noticed.
    State {
        version: u64,
        records: usize,
    },
    Push(PushRecord),
    Report {
        name: String,
        #[serde(flatten)]
        coverage: Coverage,
    },
    Letter {
        id: String,
        #[serde(flatten)]
        letter: Letter,
    },
    Delivery(Delivery),
    Refusal {
        to: String,
        #[serde(flatten)]
        refusal: Refusal,
    },
    Mirror(MirrorState),
}

/// The state of one repository, on its way to a file or from one.
#[derive(Debug, Default)]
pub struct Export {
    pushes: Vec<PushRecord>,
    ledger: Ledger,
    letters: BTreeMap<String, Letter>,
    mirror: Option<MirrorState>,
}

/// How much an import has added.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Imported {
    /// Records of the journal.
    pub pushes: usize,
    /// Points of reports.
    pub reports: usize,
    /// Messages that wait.
    pub messages: usize,
}

impl Export {
    /// Reads the state in a folder. It takes no lock, so a daemon may run and the folder may be read-only.
    pub fn of(state_folder: &Path) -> Result<Self, StoreError> {
        // This comes first, because records and mail move from here to the other files.
        let mirror = MirrorState::read(state_folder)?;
        let outbox = Outbox::new(state_folder);
        let mut ledger = outbox.ledger()?;
        let mut letters = BTreeMap::new();
        for id in ledger
            .waiting
            .iter()
            .map(|delivery| &delivery.letter)
            .collect::<BTreeSet<_>>()
        {
            letters.extend(outbox.letter(id)?.map(|letter| (id.clone(), letter)));
        }
        // A letter that is gone has been sent since the ledger was read.
        ledger
            .waiting
            .retain(|delivery| letters.contains_key(&delivery.letter));
        Ok(Self {
            pushes: Journal::new(state_folder).read()?,
            ledger,
            letters,
            mirror,
        })
    }

    /// Writes one JSON object a line.
    pub fn write(self, out: &mut impl Write) -> io::Result<()> {
        let Ledger {
            reports,
            waiting,
            refused,
            ..
        } = self.ledger;
        let records = self.pushes.len()
            + reports.len()
            + self.letters.len()
            + waiting.len()
            + refused.len()
            + usize::from(self.mirror.is_some());
        let mut lines = std::iter::once(Line::State {
            version: FORMAT,
            records,
        })
        .chain(self.pushes.into_iter().map(Line::Push))
        .chain(
            reports
                .into_iter()
                .map(|(name, coverage)| Line::Report { name, coverage }),
        )
        .chain(
            self.letters
                .into_iter()
                .map(|(id, letter)| Line::Letter { id, letter }),
        )
        .chain(waiting.into_iter().map(Line::Delivery))
        .chain(
            refused
                .into_iter()
                .map(|(to, refusal)| Line::Refusal { to, refusal }),
        )
        .chain(self.mirror.map(Line::Mirror));
        lines.try_for_each(|line| writeln!(out, "{}", serde_json::to_string(&line)?))
    }

    /// Reads an export, naming it `file` in errors.
    pub fn parse(file: &str, input: impl BufRead) -> Result<Self, StoreError> {
        let mut state = Self::default();
        let bad = |line, fault| StoreError::BadExport {
            file: file.to_owned(),
            line,
            fault,
        };
        let (mut announced, mut found) = (None, 0);
        for (number, text) in (1..).zip(input.lines()) {
            let at_line = |fault| bad(Some(number), fault);
            let text = text.map_err(ExportFault::Unreadable).map_err(at_line)?;
            if text.trim().is_empty() {
                continue;
            }
            match (parse_line(&text).map_err(at_line)?, announced) {
                (Line::State { records, .. }, _) => {
                    announced = Some(records.saturating_add(announced.unwrap_or(0)))
                }
                (_, None) => return Err(at_line(ExportFault::NoHeader)),
                (line, Some(_)) => {
                    state.add(line).map_err(at_line)?;
                    found += 1;
                }
            }
        }
        match announced {
            None => Err(bad(None, ExportFault::Empty)),
            Some(announced) if announced > found => {
                Err(bad(None, ExportFault::CutShort { found, announced }))
            }
            Some(_) => Ok(state),
        }
    }

    fn add(&mut self, line: Line) -> Result<(), ExportFault> {
        match line {
            Line::State { .. } => {}
            Line::Push(push) => self.pushes.push(push),
            Line::Report { name, coverage } => drop(self.ledger.reports.insert(name, coverage)),
            Line::Letter { id, letter } => drop(self.letters.insert(id, letter)),
            Line::Delivery(delivery) if !self.letters.contains_key(&delivery.letter) => {
                return Err(ExportFault::NoLetter);
            }
            Line::Delivery(delivery) if !is_message_id(&delivery.message_id) => {
                return Err(ExportFault::BadMessageId);
            }
            Line::Delivery(delivery) => self.ledger.waiting.push(delivery),
            Line::Refusal { to, refusal } => drop(self.ledger.refused.insert(to, refusal)),
            Line::Mirror(mirror)
                if !mirror
                    .messages
                    .iter()
                    .all(|it| is_message_id(&it.message_id)) =>
            {
                return Err(ExportFault::BadMessageId);
            }
            Line::Mirror(mirror) => self.mirror.get_or_insert_default().merge(mirror),
        }
        Ok(())
    }

    /// Adds to the state in a folder what that lacks. Of two points of one report, the later stays.
    pub fn import(self, state_folder: &Path) -> Result<Imported, StoreError> {
        let outbox = Outbox::new(state_folder);
        let mut outbox = outbox.lock()?;
        let mut imported = Imported {
            pushes: Journal::new(state_folder).merge(&self.pushes)?,
            reports: 0,
            messages: 0,
        };
        for (name, coverage) in self.ledger.reports {
            // A daemon that was started on the new machine first has only noted where it would begin.
            let is_older =
                |known: &Coverage| (known.issued, known.when) < (coverage.issued, coverage.when);
            if outbox.ledger.reports.get(&name).is_none_or(is_older) {
                outbox.ledger.reports.insert(name, coverage);
                imported.reports += 1;
            }
        }
        for delivery in self.ledger.waiting {
            let is_known = outbox
                .ledger
                .waiting
                .iter()
                .any(|known| known.message_id == delivery.message_id);
            let is_settled = outbox.ledger.settled.contains(&delivery.message_id);
            if !is_known
                && !is_settled
                && let Some(letter) = self.letters.get(&delivery.letter)
            {
                let letter = outbox.keep(letter)?;
                outbox.ledger.waiting.push(Delivery { letter, ..delivery });
                imported.messages += 1;
            }
        }
        for (to, refusal) in self.ledger.refused {
            outbox.ledger.refused.entry(to).or_insert(refusal);
        }
        outbox.commit()?;
        drop(outbox);
        if let Some(state) = self.mirror {
            let mut mirror = LockedMirror::open(state_folder)?;
            mirror.state.merge(state);
            mirror.commit()?;
        }
        Ok(imported)
    }
}

fn is_message_id(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_graphic())
}

fn parse_line(text: &str) -> Result<Line, ExportFault> {
    let value: serde_json::Value =
        serde_json::from_str(text).map_err(|error| ExportFault::NotJson {
            column: error.column(),
        })?;
    let known = if value["kind"] == "push" {
        PushRecord::VERSION.into()
    } else {
        FORMAT
    };
    match value["version"].as_u64() {
        Some(version) if version > known => Err(ExportFault::NewerFormat { format: version }),
        _ => serde_json::from_value(value)
            .map_err(|error| ExportFault::NotARecord(error.to_string())),
    }
}
