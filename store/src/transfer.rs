//! The state that cannot be rebuilt, as JSON Lines: the journal, the outbox and the reports' points.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, Write};

use serde::{Deserialize, Serialize};

use crate::corpus::Corpus;
use crate::error::StoreError;
use crate::journal::PushRecord;
use crate::outbox::{Coverage, Delivery, Ledger, Letter, Refusal};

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
}

/// The state of one repository, on its way to a file or from one.
#[derive(Debug, Default)]
pub struct StoredState {
    pushes: Vec<PushRecord>,
    ledger: Ledger,
    letters: BTreeMap<String, Letter>,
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

impl StoredState {
    /// Reads the state of `corpus`. It takes no lock, so a daemon may run and the folder may be read-only.
    pub fn of(corpus: &Corpus) -> Result<Self, StoreError> {
        let outbox = corpus.outbox();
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
            pushes: corpus.journal().read()?,
            ledger,
            letters,
        })
    }

    /// Writes one JSON object a line.
    pub fn export(self, out: &mut impl Write) -> io::Result<()> {
        let Ledger {
            reports,
            waiting,
            refused,
            ..
        } = self.ledger;
        let records =
            self.pushes.len() + reports.len() + self.letters.len() + waiting.len() + refused.len();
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
        );
        lines.try_for_each(|line| writeln!(out, "{}", serde_json::to_string(&line)?))
    }

    /// Reads an export, naming it `file` in errors.
    pub fn parse(file: &str, input: impl BufRead) -> Result<Self, StoreError> {
        let mut state = Self::default();
        let (mut promised, mut found) = (None, 0);
        for (number, text) in (1..).zip(input.lines()) {
            let wrong = |cause: String| {
                StoreError::Other(format!("{file}:{number}: {cause}; nothing was imported"))
            };
            let text = text.map_err(|error| wrong(error.to_string()))?;
            if text.trim().is_empty() {
                continue;
            }
            match (parse_line(&text).map_err(wrong)?, promised) {
                (Line::State { records, .. }, _) => {
                    promised = Some(records.saturating_add(promised.unwrap_or(0)))
                }
                (_, None) => {
                    return Err(wrong(
                        "this is not the first line of `corpus state export`".to_owned(),
                    ));
                }
                (line, Some(_)) => {
                    state.add(line).map_err(|cause| wrong(cause.to_owned()))?;
                    found += 1;
                }
            }
        }
        let fault = match promised {
            None => "it is empty".to_owned(),
            Some(promised) if promised > found => format!(
                "it was cut short, with {found} of the {promised} records that its first line announces"
            ),
            Some(_) => return Ok(state),
        };
        Err(StoreError::Other(format!(
            "{file}: {fault}; nothing was imported"
        )))
    }

    fn add(&mut self, line: Line) -> Result<(), &'static str> {
        match line {
            Line::State { .. } => {}
            Line::Push(push) => self.pushes.push(push),
            Line::Report { name, coverage } => drop(self.ledger.reports.insert(name, coverage)),
            Line::Letter { id, letter } => drop(self.letters.insert(id, letter)),
            Line::Delivery(delivery) if !self.letters.contains_key(&delivery.letter) => {
                return Err("no earlier line has this delivery's letter");
            }
            Line::Delivery(delivery)
                if !delivery
                    .message_id
                    .bytes()
                    .all(|byte| byte.is_ascii_graphic()) =>
            {
                return Err("a `message_id` must be ASCII without spaces");
            }
            Line::Delivery(delivery) => self.ledger.waiting.push(delivery),
            Line::Refusal { to, refusal } => drop(self.ledger.refused.insert(to, refusal)),
        }
        Ok(())
    }

    /// Adds to the state of `corpus` what that lacks. Of two points of one report, the later stays.
    pub fn import(self, corpus: &Corpus) -> Result<Imported, StoreError> {
        let outbox = corpus.outbox();
        let mut outbox = outbox.lock()?;
        let mut imported = Imported {
            pushes: corpus.journal().merge(&self.pushes)?,
            reports: 0,
            messages: 0,
        };
        for (name, coverage) in self.ledger.reports {
            // A daemon that was started on the new machine first has only noted where it would begin.
            let is_outdone =
                |known: &Coverage| (known.issued, known.when) < (coverage.issued, coverage.when);
            if outbox.ledger.reports.get(&name).is_none_or(is_outdone) {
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
            if let Some(letter) = self
                .letters
                .get(&delivery.letter)
                .filter(|_| !is_known && !outbox.ledger.settled.contains(&delivery.message_id))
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
        Ok(imported)
    }
}

fn parse_line(text: &str) -> Result<Line, String> {
    let value: serde_json::Value = serde_json::from_str(text)
        .map_err(|error| format!("this is not JSON from column {} on", error.column()))?;
    let known = if value["kind"] == "push" {
        PushRecord::VERSION.into()
    } else {
        FORMAT
    };
    match value["version"].as_u64() {
        Some(version) if version > known => Err(format!(
            "this has format {version}, from a newer corpus; upgrade corpus"
        )),
        _ => serde_json::from_value(value).map_err(|error| error.to_string()),
    }
}
