//! Registers `corpus merge-driver` in a clone, without a change to any tracked file.
//!
//! `.git/info/attributes` comes before the project's `.gitattributes`. So where the project has
//! chosen how a file is merged, our lines repeat that choice.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use corpus_checks::{file_name, join_path};
use corpus_files::{Destination, Transaction};
use corpus_platform::paths;
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::{Git, GitProgram, GitProgramError, StoreError};

use super::script::{USUAL_PLACES, quoted};

const DRIVER_SETTING: &str = "merge.corpus.driver";
const OURS: &str = "merge=corpus";
const FIRST_LINE: &str =
    "# Written by `corpus hooks install`. Put your own lines below its last line.\n";
const LAST_LINE: &str = "# End of the lines of corpus.\n";
/// Stands for a file that will be added to a folder.
const NEW_FILE: &str = "corpus-new-file";

/// The shell command that git runs. If `corpus` is missing or fails, git's own merge runs: without
/// it, git would report a conflict and leave our version with no markers.
fn command(program: &Path, config: Option<&Path>) -> String {
    let word = |path: &Path| quoted(&paths::slashed(path)).replace('%', "%%");
    let options = config.map_or_else(String::new, |file| format!(" --config {}", word(file)));
    let steps = [
        format!(
            "for corpus in {} \"$(command -v corpus)\"{USUAL_PLACES}; do [ -x \"$corpus\" ] && break; done",
            word(program)
        ),
        format!(
            "if [ -x \"$corpus\" ]; then \"$corpus\"{options} merge-driver --marker-size=%L --base-label=%S --ours-label=%X --theirs-label=%Y -- %O %A %B %P; status=$?; [ $status -le 1 ] && exit $status; fi"
        ),
        "echo 'corpus: the merge driver is missing or has failed, so git merges alone; run: corpus hooks install' >&2".to_owned(),
        "git merge-file --marker-size=%L -L ours -L base -L theirs %A %O %B || exit 1".to_owned(),
    ];
    steps.join("; ")
}

/// `.git/info/attributes`.
struct AttributesFile {
    path: PathBuf,
    /// All but our lines.
    others: Vec<u8>,
    has_ours: bool,
}

impl AttributesFile {
    fn read(git: &Git) -> Result<Self, StoreError> {
        let path = git.common_folder()?.join("info").join("attributes");
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            read => read.map_err(StoreError::io(&path))?,
        };
        let mut lines = Vec::from_iter(bytes.split_inclusive(|&byte| byte == b'\n'));
        let find = |wanted: &str| {
            let is_it = |line: &&[u8]| line.trim_ascii_end() == wanted.trim_end().as_bytes();
            lines.iter().position(is_it)
        };
        if let (Some(first), Some(last)) = (find(FIRST_LINE), find(LAST_LINE))
            && first < last
        {
            lines.drain(first..=last);
        }
        let others = lines.concat();
        Ok(Self {
            has_ours: others.len() != bytes.len(),
            path,
            others,
        })
    }

    /// The user's lines come last, so they win.
    fn write(&self, ours: &str) -> Result<(), StoreError> {
        let bytes = [ours.as_bytes(), &self.others].concat();
        let mut transaction = Transaction::default();
        if bytes.is_empty() {
            transaction.remove(&self.path);
        } else {
            transaction.write(Destination::file(&self.path).creating_folders(), &bytes)?;
        }
        Ok(transaction.commit()?)
    }
}

/// Says what it did.
pub(super) fn register(
    corpus: &Corpus,
    git: &Git,
    program: &Path,
) -> Result<Vec<String>, StoreError> {
    let top = git.working_folder().unwrap_or(git.folder());
    let file = AttributesFile::read(git)?;
    if file.has_ours {
        // Git must show the project's choices, and not ours.
        file.write("")?;
    }
    let (paths, extensions) = documents(corpus);
    let chosen = match choices(top, corpus.prefix(), &paths, &extensions) {
        Ok(chosen) => chosen,
        Err(error) => {
            return Ok(vec![format!(
                "The merge driver is not registered: {error}."
            )]);
        }
    };
    let lines = [FIRST_LINE, &chosen.lines, LAST_LINE].concat();
    git.set_local_setting(
        DRIVER_SETTING,
        Some(&command(program, corpus.config_file())),
    )?;
    file.write(&lines)?;
    let mut done = vec![format!(
        "Registered the merge driver in {}.",
        file.path.display()
    )];
    if chosen.files > 0 {
        done.push(format!(
            "It is not used for {} of the {} XML files, because they already have a merge attribute.",
            chosen.files,
            paths.len()
        ));
    }
    Ok(done)
}

/// Says what it did, if the driver was registered.
pub(super) fn unregister(git: &Git) -> Result<Option<String>, StoreError> {
    let file = AttributesFile::read(git)?;
    if file.has_ours {
        file.write("")?;
    }
    let was_registered = file.has_ours || git.local_setting(DRIVER_SETTING)?.is_some();
    git.set_local_setting(DRIVER_SETTING, None)?;
    Ok(was_registered.then(|| "Removed the merge driver.".to_owned()))
}

fn extension_of(path: &str) -> Option<&str> {
    file_name(path)
        .rsplit_once('.')
        .map(|(_, extension)| extension)
}

/// The XML files by their paths from the top of the repository, and their extensions.
fn documents(corpus: &Corpus) -> (Vec<String>, BTreeSet<String>) {
    let snapshot = corpus.snapshot(Revision::Working).ok();
    let rules = snapshot
        .as_ref()
        .and_then(|files| corpus.rules(&**files, &CheckOptions::default()).ok());
    let files = snapshot
        .and_then(|files| files.files().ok())
        .unwrap_or_default();
    let mut extensions = BTreeSet::from(["xml".to_owned()]);
    for file in &files {
        let is_document = rules
            .as_ref()
            .is_some_and(|it| it.collection_of(&file.path).is_some());
        let extension =
            extension_of(&file.path).filter(|it| is_document || it.eq_ignore_ascii_case("xml"));
        extensions.extend(extension.map(str::to_owned));
    }
    let paths = files
        .iter()
        .map(|file| join_path(corpus.prefix(), &file.path));
    let paths = paths.filter(|path| extension_of(path).is_some_and(|it| extensions.contains(it)));
    (paths.collect(), extensions)
}

/// How the XML files are to be merged.
#[derive(Default)]
struct Choices {
    lines: String,
    /// The number of files that do not get our driver.
    files: usize,
}

fn folder_of(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// The merge attribute of each of `paths`, as it is written. It is ours where there is none.
fn attributes<'a>(
    top: &Path,
    paths: impl Iterator<Item = &'a String>,
) -> Result<HashMap<String, String>, GitProgramError> {
    let input = String::from_iter(paths.flat_map(|path| [path, "\0"]));
    let question = GitProgram::new(top, ["check-attr", "--stdin", "-z", "merge"]);
    let answer = String::from_utf8_lossy(&question.input(input).run()?).into_owned();
    let fields = Vec::from_iter(answer.split('\0'));
    let each = fields.chunks_exact(3).map(|fields| {
        let attribute = match fields[2] {
            "unspecified" => OURS.to_owned(),
            "set" => "merge".to_owned(),
            "unset" => "-merge".to_owned(),
            driver => format!("merge={driver}"),
        };
        (fields[0].to_owned(), attribute)
    });
    Ok(each.collect())
}

/// A folder gets a line if a new file in it would be merged otherwise than in the folder above.
/// A file gets one if it differs from its folder.
fn choices(
    top: &Path,
    root: &str,
    paths: &[String],
    extensions: &BTreeSet<String>,
) -> Result<Choices, GitProgramError> {
    let above = paths
        .iter()
        .flat_map(|path| path.match_indices('/').map(|(end, _)| &path[..end]));
    let below_root = above.filter(|folder| folder.len() > root.len());
    let folders = BTreeSet::from_iter(below_root.chain([root]));
    let new_file =
        |folder: &str, extension: &str| join_path(folder, &format!("{NEW_FILE}.{extension}"));
    let kinds = || {
        folders
            .iter()
            .flat_map(|folder| extensions.iter().map(move |it| (*folder, it)))
    };
    let new_files = Vec::from_iter(kinds().map(|(folder, extension)| new_file(folder, extension)));
    let found = attributes(top, new_files.iter().chain(paths))?;
    let of = |path: &str| found.get(path).map_or(OURS, String::as_str);

    let mut choices = Choices::default();
    for (folder, extension) in kinds() {
        let attribute = of(&new_file(folder, extension));
        if folder == root || attribute != of(&new_file(folder_of(folder), extension)) {
            choices.lines += &line(&all_below(folder, extension), attribute);
        }
    }
    for path in paths {
        let extension = extension_of(path).unwrap_or_default();
        if of(path) != of(&new_file(folder_of(path), extension)) {
            choices.lines += &line(&format!("/{}", literal(path)), of(path));
        }
        choices.files += usize::from(of(path) != OURS);
    }
    Ok(choices)
}

fn all_below(folder: &str, extension: &str) -> String {
    match folder {
        "" => format!("*.{}", literal(extension)),
        _ => format!("/{}/**/*.{}", literal(folder), literal(extension)),
    }
}

/// A pattern that matches only `text`.
fn literal(text: &str) -> String {
    let mut pattern = String::new();
    for character in text.chars() {
        if "\\*?[".contains(character) {
            pattern.push('\\');
        }
        pattern.push(character);
    }
    pattern
}

fn line(pattern: &str, attribute: &str) -> String {
    if !pattern.contains(|it: char| it.is_ascii_whitespace() || it == '"') {
        return format!("{pattern} {attribute}\n");
    }
    let escapes = [("\\", "\\\\"), ("\"", "\\\""), ("\n", "\\n"), ("\r", "\\r")];
    let escaped = escapes.iter().fold(pattern.to_owned(), |text, (from, to)| {
        text.replace(from, to)
    });
    format!("\"{escaped}\" {attribute}\n")
}
