//! Git's own merge of three versions of a file, line by line.
//!
//! `git merge` compares lines with the histogram algorithm, and `git merge-file` by default with
//! another, so their results can differ. Since 2.44, `merge-file` can be told which to use. An older
//! git merges three commits in a temporary repository.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::program::{GitProgram, GitProgramError};

/// From this version on, `git merge` follows `diff.algorithm`.
const FOLLOWS_SETTING: (u32, u32) = (2, 50);
const USUAL_MARKER_SIZE: u16 = 7;
const UNKNOWN_OPTION: i32 = 129;
const NAMES: [&str; 3] = ["base", "ours", "theirs"];

/// How git is asked.
pub struct LineMerger {
    /// The folder whose git settings count, such as `merge.conflictStyle`.
    folder: PathBuf,
    /// For the conflict markers of the base, ours and theirs.
    labels: [String; 3],
    marker_size: usize,
    algorithm: String,
}

/// What git made of three versions.
#[non_exhaustive]
pub enum LineMerge {
    /// The merged file.
    Clean(Vec<u8>),
    /// The file with conflict markers.
    Conflicted(Vec<u8>),
    /// Git merges no file that has a zero byte near its beginning.
    Binary,
}

/// As git decides it.
fn is_binary(bytes: &[u8]) -> bool {
    bytes[..bytes.len().min(8000)].contains(&0)
}

fn setting(folder: &Path, name: &str) -> Option<String> {
    GitProgram::new(folder, ["config", "--get", name])
        .line()
        .ok()
}

fn version(folder: &Path) -> Option<(u32, u32)> {
    let line = GitProgram::new(folder, ["version"]).line().ok()?;
    let mut numbers = line.strip_prefix("git version ")?.split('.');
    Some((numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?))
}

impl LineMerger {
    /// A merger with the settings that git has in `folder`.
    pub fn new(folder: &Path, labels: [String; 3], marker_size: usize) -> Self {
        let algorithm = match setting(folder, "diff.algorithm") {
            Some(chosen) if version(folder) >= Some(FOLLOWS_SETTING) => chosen,
            _ => "histogram".to_owned(),
        };
        Self {
            folder: folder.to_owned(),
            labels,
            marker_size,
            algorithm,
        }
    }

    /// The length that git gives the conflict markers of the file at `path`.
    pub fn marker_size_of(folder: &Path, path: &Path) -> usize {
        let arguments = ["check-attr", "conflict-marker-size", "--"].map(Path::new);
        let answer = GitProgram::new(folder, arguments.into_iter().chain([path])).line();
        let size = answer
            .ok()
            .and_then(|line| line.rsplit(' ').next()?.parse().ok());
        size.filter(|size| *size > 0)
            .unwrap_or(USUAL_MARKER_SIZE)
            .into()
    }

    /// The length of its conflict markers.
    pub fn marker_size(&self) -> usize {
        self.marker_size
    }

    /// Merges the base, ours and theirs.
    pub fn merge(&self, versions: [&[u8]; 3]) -> Result<LineMerge, GitProgramError> {
        let [base, ours, theirs] = versions;
        if ours == base || theirs == base || ours == theirs {
            let changed = if ours == base { theirs } else { ours };
            return Ok(LineMerge::Clean(changed.to_vec()));
        }
        if versions.into_iter().any(is_binary) {
            return Ok(LineMerge::Binary);
        }
        let scratch = tempfile::tempdir().map_err(GitProgramError::CannotRun)?;
        match self.merge_files(scratch.path(), versions) {
            Err(GitProgramError::Failed {
                code: Some(UNKNOWN_OPTION),
                ..
            }) => self.merge_commits(scratch.path(), versions),
            outcome => outcome,
        }
    }

    fn merge_files(
        &self,
        scratch: &Path,
        versions: [&[u8]; 3],
    ) -> Result<LineMerge, GitProgramError> {
        let files = NAMES.map(|name| scratch.join(name));
        for (file, bytes) in files.iter().zip(versions) {
            fs::write(file, bytes).map_err(GitProgramError::CannotRun)?;
        }
        let mut arguments: Vec<OsString> = vec![
            "merge-file".into(),
            format!("--diff-algorithm={}", self.algorithm).into(),
            format!("--marker-size={}", self.marker_size).into(),
        ];
        let order = [1, 0, 2];
        for index in order {
            arguments.extend(["-L".into(), self.labels[index].clone().into()]);
        }
        arguments.extend(order.map(|index| files[index].clone().into()));
        outcome(
            GitProgram::new(&self.folder, arguments),
            &files[1],
            versions[1],
        )
    }

    fn merge_commits(
        &self,
        scratch: &Path,
        versions: [&[u8]; 3],
    ) -> Result<LineMerge, GitProgramError> {
        let style = setting(&self.folder, "merge.conflictStyle");
        let style = format!(
            "merge.conflictStyle={}",
            style.as_deref().unwrap_or("merge")
        );
        let top = scratch.join("repository");
        // The user's hooks, filters and habits of merging are not meant for this repository.
        let git = |arguments: &[&str]| {
            let settings = [
                &style,
                "core.hooksPath=none",
                "user.name=corpus",
                "user.email=corpus",
            ];
            let settings = settings.into_iter().flat_map(|setting| ["-c", setting]);
            GitProgram::new(&top, settings.chain(arguments.iter().copied()))
        };
        let attributes = format!(
            "* merge=text -text -filter -ident -working-tree-encoding conflict-marker-size={}\n",
            self.marker_size
        );
        fs::create_dir_all(top.join(".git/info"))
            .and_then(|()| fs::write(top.join(".git/info/attributes"), attributes))
            .map_err(GitProgramError::CannotRun)?;
        git(&["init", "--quiet", "--template="]).run()?;
        git(&["fast-import", "--quiet"])
            .input(commits(versions))
            .run()?;
        git(&["checkout", "--quiet", "ours"]).run()?;
        let merge = git(&[
            "merge",
            "--no-commit",
            "--no-ff",
            "--no-verify-signatures",
            "theirs",
        ]);
        Ok(match outcome(merge, &top.join("file"), versions[1])? {
            LineMerge::Conflicted(bytes) => LineMerge::Conflicted(self.relabelled(&bytes)),
            other => other,
        })
    }

    /// Puts the wanted labels on the markers of the temporary repository.
    fn relabelled(&self, bytes: &[u8]) -> Vec<u8> {
        let markers = ["|", "<", ">"].map(|marker| marker.repeat(self.marker_size) + " ");
        let mut relabelled = Vec::new();
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            let mut labels = markers.iter().zip(&self.labels);
            match labels.find(|(marker, _)| line.starts_with(marker.as_bytes())) {
                Some((marker, label)) => {
                    let line_end = &line[line.trim_ascii_end().len()..];
                    relabelled.extend([marker.as_bytes(), label.as_bytes(), line_end].concat());
                }
                None => relabelled.extend(line),
            }
        }
        relabelled
    }
}

/// Runs a merge that puts its result in the place of `ours` in `file`.
fn outcome(merge: GitProgram, file: &Path, ours: &[u8]) -> Result<LineMerge, GitProgramError> {
    let read = || fs::read(file).map_err(GitProgramError::CannotRun);
    match merge.run() {
        Ok(_) => Ok(LineMerge::Clean(read()?)),
        Err(
            error @ GitProgramError::Failed {
                code: Some(1..=127),
                ..
            },
        ) => {
            // Without markers, it has failed in another way and left our version.
            let bytes = read()?;
            if bytes == ours {
                return Err(error);
            }
            Ok(LineMerge::Conflicted(bytes))
        }
        Err(error) => Err(error),
    }
}

/// The input of `git fast-import` for a branch with each version.
fn commits(versions: [&[u8]; 3]) -> Vec<u8> {
    let mut stream = Vec::new();
    for (name, bytes) in NAMES.into_iter().zip(versions) {
        let parent = if name == "base" {
            ""
        } else {
            "from refs/heads/base\n"
        };
        let head = format!(
            "commit refs/heads/{name}\ncommitter corpus <corpus> 0 +0000\ndata 0\n{parent}M 644 inline file\ndata {}\n",
            bytes.len()
        );
        stream.extend([head.as_bytes(), bytes, b"\n"].concat());
    }
    stream
}
