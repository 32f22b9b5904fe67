//! The example edition, which the binary carries, and a git history made from its `change` entries.

use std::collections::BTreeSet;

use corpus_files::{Destination, Transaction};
use include_dir::{Dir, File, include_dir};
use jiff::civil::Date;
use jiff::{Span, ToSpan};

use super::stage::{CLONE, Stage};

static EXAMPLE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../examples");

fn files_in(folder: &'static Dir<'_>) -> Vec<&'static File<'static>> {
    folder
        .files()
        .chain(folder.dirs().flat_map(files_in))
        .collect()
}

/// The example has each entry on a line of its own.
fn entry_date(line: &str) -> Option<Date> {
    let attributes = line.trim_start().strip_prefix("<change ")?;
    attributes
        .split_once("when=\"")?
        .1
        .split_once('"')?
        .0
        .parse()
        .ok()
}

/// `text` as it was on `day`, with its dates moved by `shift`. `None` if it did not exist yet.
fn version_on(day: Date, text: &str, shift: Span) -> Option<String> {
    let created = text.lines().filter_map(entry_date).min();
    let lines = text
        .split_inclusive('\n')
        .filter_map(|line| match entry_date(line) {
            Some(date) if date > day => None,
            Some(date) => {
                Some(line.replace(&date.to_string(), &date.saturating_add(shift).to_string()))
            }
            None => Some(line.to_owned()),
        });
    created
        .is_none_or(|created| created <= day)
        .then(|| lines.collect())
}

/// Makes a commit in the clone for each day of work, the last of them a few days ago. Gives their number.
pub fn commit_history(stage: &Stage) -> anyhow::Result<usize> {
    let files = files_in(&EXAMPLE);
    let text = |file: &'static File<'_>| file.contents_utf8().unwrap_or_default();
    let days: BTreeSet<Date> = files
        .iter()
        .flat_map(|file| text(file).lines())
        .filter_map(entry_date)
        .collect();
    let recently = jiff::ZonedDateTime::now().date().saturating_sub(3.days());
    let shift = days.last().map_or(Span::new(), |last| recently - *last);
    for &day in &days {
        let mut transaction = Transaction::default();
        for file in &files {
            let (Some(version), path) = (
                version_on(day, text(file), shift),
                stage.path(CLONE).join(file.path()),
            ) else {
                continue;
            };
            transaction.write(
                Destination::file(path).creating_folders(),
                version.as_bytes(),
            )?;
        }
        transaction.commit()?;
        stage.run(CLONE, &["git", "add", "--all"])?;
        let day = day.saturating_add(shift);
        let (message, noon) = (format!("Work of {day}"), format!("{day}T12:00:00Z"));
        let words = ["git", "commit", "--quiet", "-m", &message];
        let mut commit = stage.command(CLONE, &words);
        commit
            .env("GIT_AUTHOR_DATE", &noon)
            .env("GIT_COMMITTER_DATE", &noon);
        stage.capture(commit, &words)?.succeeded()?;
    }
    Ok(days.len())
}
