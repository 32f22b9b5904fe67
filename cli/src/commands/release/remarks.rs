//! What `corpus release` tells its user.

use std::io::{self, Write};
use std::path::Path;

use corpus_checks::release::{Need, Release};
use corpus_checks::{Evaluation, Finding, Rules, Status};
use corpus_config::{BASELINE_FILE, CORPUS_FILE};
use corpus_report::findings::one_line;
use corpus_report::text::{counted, escape_controls, short_commit};
use corpus_repository::Corpus;
use corpus_snapshot::GitProgram;

use super::Layout;
use super::manifest::{MANIFEST_FILE, Since};
use crate::commands::site::could_be_committed;
use crate::terminal;

const NAMES_SHOWN: usize = 3;
const ERRORS_SHOWN: usize = 20;

/// Warns of `names`, if there are any. `sentence` gets their number, as in "2 files".
fn warn_of(names: &[impl AsRef<str>], noun: &str, sentence: impl Fn(&str) -> String) {
    if names.is_empty() {
        return;
    }
    let mut list = Vec::from_iter(names.iter().take(NAMES_SHOWN).map(AsRef::as_ref)).join(", ");
    if names.len() > NAMES_SHOWN {
        list += &format!(" and {} more", names.len() - NAMES_SHOWN);
    }
    terminal::warning(&format!(
        "{}: {list}",
        sentence(&counted(names.len(), noun))
    ));
}

pub(super) fn of_working_files(corpus: &Corpus, rules: &Rules, out: &Path) {
    if corpus.is_bare() {
        return;
    }
    let arguments = [
        "--no-optional-locks",
        "status",
        "--porcelain",
        "-z",
        "--no-renames",
        "--untracked-files=all",
        "--",
        ".",
    ];
    let answer = match GitProgram::new(corpus.root(), arguments).run() {
        Ok(answer) => String::from_utf8_lossy(&answer).into_owned(),
        Err(error) => {
            return terminal::warning(&format!(
                "a release has only committed changes, and it is not known if there are others: {error}"
            ));
        }
    };
    let out = corpus.relative_path(out);
    let paths = answer.split('\0').filter_map(|line| {
        let (state, path) = line.split_at_checked("XY ".len())?;
        let path = Path::new(path)
            .strip_prefix(corpus.prefix())
            .ok()?
            .to_str()?;
        let matters = state != "?? " || path == CORPUS_FILE || rules.collection_of(path).is_some();
        (matters && !Path::new(path).starts_with(&out)).then_some(path)
    });
    warn_of(&Vec::from_iter(paths), "file", |files| {
        format!("a release has only what is committed, and not your changes to {files}")
    });
}

/// A lead who has approved a document expects it in the release.
pub(super) fn of_approved_documents(evaluation: &Evaluation, status: &Status) {
    let is_approved = |path: &&str| {
        let result = evaluation.result(path);
        let document = result.and_then(|it| it.document.as_ref());
        let workflow = result.and_then(|it| evaluation.rules().workflow_of_result(it));
        workflow
            .zip(document)
            .is_some_and(|(workflow, it)| workflow.is_finished(&it.history))
    };
    let unready = status.documents.iter().filter(|document| !document.ready);
    let unready = unready.filter(|document| document.workflow.is_some());
    let (paths, mut others): (Vec<_>, Vec<_>) =
        unready.map(|it| it.path.as_str()).partition(is_approved);
    warn_of(&paths, "approved document", |documents| {
        format!(
            "{documents} left out, because of errors or missing schemas that `corpus check` shows"
        )
    });
    others.retain(|path| {
        let document = evaluation.result(path).and_then(|it| it.document.as_ref());
        document.is_some_and(|it| {
            !it.parsed && (it.history.tracks.is_empty() || it.history.is_doubtful)
        })
    });
    warn_of(&others, "document", |documents| {
        format!("{documents} left out whose steps cannot be read; `corpus check` shows why")
    });
}

pub(super) fn write_dangling(release: &Release, out: &mut dyn Write) -> io::Result<()> {
    for dangling in &release.dangling {
        let deed = match dangling.need {
            Need::Pointer => format!("the pointer \"{}\" leads to", dangling.value),
            Need::Inclusion => "this file includes".to_owned(),
            _ => "a rule for this file reads".to_owned(),
        };
        let (place, target) = (&dangling.place, &dangling.target);
        let line = format!(
            "{}:{}:{}: {deed} {target}, which is not ready",
            place.path, place.line, place.column
        );
        writeln!(out, "{}", escape_controls(&line))?;
    }
    Ok(())
}

pub(super) fn write_errors(errors: &[Finding], out: &mut dyn Write) -> io::Result<()> {
    for error in errors.iter().take(ERRORS_SHOWN) {
        writeln!(out, "{}", one_line(error))?;
    }
    if errors.len() > ERRORS_SHOWN {
        writeln!(out, "… and {} more", errors.len() - ERRORS_SHOWN)?;
    }
    Ok(())
}

pub(super) fn write_differences(since: &Since, out: &mut dyn Write) -> io::Result<()> {
    let differences = &since.differences;
    let lists = [
        ("new", &differences.new),
        ("changed", &differences.changed),
        ("withdrawn", &differences.withdrawn),
    ];
    let counts = lists.map(|(name, paths)| format!("{} {name}", paths.len()));
    let commit = since.commit.to_string();
    writeln!(
        out,
        "Since {}: {}.",
        short_commit(&commit),
        counts.join(", ")
    )?;
    for (name, paths) in lists {
        for path in paths {
            writeln!(out, "  {name:9}  {}", escape_controls(path))?;
        }
    }
    Ok(())
}

/// `known` is the number of errors in the release's `corpus.baseline`.
pub(super) fn of_release(release: &Release, layout: &Layout, known: usize, unfetched: &[String]) {
    if !release.dangling.is_empty() {
        terminal::warning(&format!(
            "the release has {}; see the list in {MANIFEST_FILE}",
            counted(release.dangling.len(), "dangling pointer")
        ));
    }
    let absent = release.absent.iter();
    let absent = absent.map(|(path, place)| format!("{path} (in {}:{})", place.path, place.line));
    warn_of(&Vec::from_iter(absent), "linked file", |files| {
        format!("the release lacks {files} that the commit does not have")
    });
    warn_of(unfetched, "file", |files| {
        format!(
            "run `git lfs fetch` and release again; the release has only the LFS pointer of {files}"
        )
    });
    if known > 0 {
        terminal::note(&format!(
            "{BASELINE_FILE} in the release lists {}, so that `corpus check` passes there",
            counted(known, "known error")
        ));
    }
    if !layout.root.is_empty() {
        terminal::note(&format!(
            "the corpus needs files above its folder, so it is in {}/ of the release",
            layout.root
        ));
    }
}

pub(super) fn of_place(corpus: &Corpus, out: &Path) {
    let path = corpus.relative_path(out);
    if could_be_committed(corpus, out) && !corpus.ignores(&path) {
        terminal::note(&format!(
            "{path} is inside the repository; add it to .gitignore, so that nobody commits it"
        ));
    }
}
