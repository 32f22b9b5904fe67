//! What `corpus mark` says.

use std::collections::BTreeSet;
use std::io::{self, Write};

use corpus_checks::Finding;
use corpus_checks::workflow::{Mark, Marked, TrackMove};
use corpus_report::findings::one_line;
use corpus_report::text::{counted, escape_controls};

use super::choice::{Choice, Reason};
use crate::{terminal, writing};

const MOST_REFUSALS: usize = 20;

pub struct Output<'a> {
    pub mark: &'a Mark<'a>,
    pub names_track: bool,
    pub is_diff: bool,
    /// Whether a folder or a filter chose the documents.
    pub is_search: bool,
    pub choice: &'a Choice,
}

fn move_in_words(moved: &TrackMove) -> String {
    let (track, to) = (&moved.track, &moved.to);
    match moved.from.as_deref() {
        None => format!("{track}: starts at {to}"),
        Some(from) if from == to => format!("{track}: stays at {to}"),
        Some(from) if moved.ends_approval => {
            format!("{track}: back from {from} to {to}, so it is no longer approved")
        }
        Some(from) if moved.is_back => format!("{track}: back from {from} to {to}"),
        Some(from) => format!("{track}: from {from} to {to}"),
    }
}

impl Output<'_> {
    fn verb(&self) -> &'static str {
        if self.is_diff { "Would mark" } else { "Marked" }
    }

    pub fn write_refusals(&self, refused: &[Vec<Finding>], out: &mut dyn Write) -> io::Result<()> {
        let (shown, hidden) = refused.split_at(refused.len().min(MOST_REFUSALS));
        writing::write_refusals(shown, self.mark.who, out)?;
        if !hidden.is_empty() {
            writeln!(out, "… and {}", counted(hidden.len(), "more document"))?;
        }
        let (step, asked) = (escape_controls(self.mark.step), self.choice.paths.len());
        write!(out, "Nothing was written: \"{step}\" is refused")?;
        if asked > 1 {
            write!(
                out,
                " for {} of {}",
                refused.len(),
                counted(asked, "document")
            )?;
        }
        writeln!(out, ".")?;
        if self.is_search && refused.len() < asked {
            writeln!(
                out,
                "To mark only the others, name them, or choose them with a filter such as --state STEP."
            )?;
        }
        Ok(())
    }

    pub fn write_marks(&self, accepted: &[(&str, Marked)], out: &mut dyn Write) -> io::Result<()> {
        let (verb, step) = (self.verb(), escape_controls(self.mark.step));
        for (path, marked) in accepted {
            for remark in &marked.remarks {
                terminal::warning(&format!("{path}: {remark}"));
            }
            for warning in &marked.warnings {
                writeln!(out, "{}", one_line(warning))?;
            }
            writeln!(out, "{verb} {}: {step}", escape_controls(path))?;
            for moved in &marked.moves {
                writeln!(out, "  {}", escape_controls(&move_in_words(moved)))?;
            }
            for file in marked.files.iter().filter(|it| it.old_path != *path) {
                writeln!(
                    out,
                    "  in the included file {}",
                    escape_controls(&file.old_path)
                )?;
            }
        }
        if !self.is_search {
            return Ok(());
        }
        writeln!(out, "{verb} {}.", counted(accepted.len(), "document"))?;
        for (reason, &count) in &self.choice.left_alone {
            let why = match reason {
                Reason::AtStep => format!("already at {step}"),
                Reason::PastStep => format!(
                    "already past {step}; to send work back, name the files or choose them with --state"
                ),
                Reason::WaitsInOtherTrack => "waiting for review only in another track".to_owned(),
                Reason::NotApproved => "not approved yet".to_owned(),
                Reason::OtherWorkflow => format!("in a workflow without {step}"),
                Reason::NoWorkflow => "in no workflow".to_owned(),
            };
            writeln!(out, "Left {} alone: {why}.", counted(count, "document"))?;
        }
        Ok(())
    }

    /// These lines come last, so that they are seen after any number of documents.
    pub fn warn_of_send_backs(&self, accepted: &[(&str, Marked)]) {
        let sent_back = accepted.iter().map(|(_, marked)| &marked.moves);
        let sent_back = Vec::from_iter(sent_back.filter(|all| all.iter().any(|it| it.is_back)));
        let together = Vec::from_iter(sent_back.iter().filter(|all| all.len() > 1));
        if !self.names_track && !together.is_empty() {
            let names = |is_wanted: fn(&TrackMove) -> bool| {
                let moves = together
                    .iter()
                    .copied()
                    .copied()
                    .flatten()
                    .filter(|it| is_wanted(it));
                Vec::from_iter(BTreeSet::from_iter(moves.map(|it| it.track.as_str())))
            };
            let (step, all) = (self.mark.step, names(|_| true));
            let sends = if self.is_diff {
                "would send"
            } else {
                "has sent"
            };
            let mut message = format!(
                "\"{step}\" counts for every track that has it, so it {sends} back {}.",
                names(|it| it.is_back).join(" and ")
            );
            let unapproved = names(|it| it.ends_approval);
            if !unapproved.is_empty() {
                message += &format!(" This ends the approval of {}.", unapproved.join(" and "));
            }
            let first = if self.is_diff {
                "add"
            } else {
                "remove the new <change> before you commit, and run the command again with"
            };
            let options = Vec::from_iter(all.iter().map(|name| format!("--track {name}")));
            terminal::warning(&format!(
                "{message}\n  To move only one track, {first} {}.",
                options.join(" or ")
            ));
        }
        let is_returned = sent_back.iter().copied().flatten().any(|it| it.is_return);
        if is_returned && self.mark.note.is_none() {
            terminal::warning(
                "the work goes back without a reason, so the editor will not see what to do; give one with -m \"TEXT\", or write it into the new <change>",
            );
        }
    }
}
