//! The `corpus check` command that lists, in a clone, the errors that a hook has found.

use corpus_repository::Revision;
use corpus_snapshot::CommitId;

use crate::install::quoted;

const ID_DIGITS: usize = 12;

/// What a hook has compared a version with.
#[derive(Clone, Copy)]
pub(crate) struct Compared<'a> {
    /// The tip of the main branch before the push.
    pub main: Option<CommitId>,
    /// The old tip of the pushed ref.
    pub replaced: Option<CommitId>,
    /// The accepted commits that the version builds on. The other two may be among them.
    pub baselines: &'a [CommitId],
}

/// A `corpus check` command, to be run in the top folder of a clone.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct CheckCommand {
    /// Which files to check.
    files: String,
    /// What to compare them with.
    comparison: String,
    pub needs_top_folder: bool,
}

fn short(commit: CommitId) -> String {
    commit.to_string()[..ID_DIGITS].to_owned()
}

fn shell_word(text: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "/._-".contains(letter);
    match text {
        _ if text.starts_with('-') => shell_word(&format!("./{text}")),
        _ if text.chars().all(is_plain) => text.to_owned(),
        // The Command Prompt of Windows knows only double quotes.
        _ if text
            .chars()
            .all(|letter| is_plain(letter) || " '()&,+#".contains(letter)) =>
        {
            format!("\"{text}\"")
        }
        _ => quoted(text),
    }
}

impl CheckCommand {
    /// The command for `revision` of the corpus in the folder `prefix`.
    pub fn new(prefix: &str, revision: Revision, compared: Compared<'_>) -> Self {
        let mut files = "corpus check".to_owned();
        if !prefix.is_empty() {
            files += &format!(" -C {}", shell_word(prefix));
        }
        match revision {
            Revision::Commit(tip) => files += &format!(" --rev {}", short(tip)),
            Revision::Staged => files += " --staged",
            Revision::Working | Revision::Empty => {}
        }
        Self {
            files,
            comparison: compared.options(),
            needs_top_folder: !prefix.is_empty(),
        }
    }

    /// The command that lists the new errors.
    pub fn for_new_errors(&self) -> String {
        format!("{} {}", self.files, self.comparison)
    }

    /// The command that lists the errors of the version itself, whether they are old or new.
    pub fn for_old_errors(&self) -> &str {
        &self.files
    }
}

impl Compared<'_> {
    fn options(self) -> String {
        let Some(&baseline) = self.baselines.first() else {
            return "--all-new".to_owned();
        };
        let first = self.main.or(self.replaced).unwrap_or(baseline);
        let dots = if self.replaced == Some(first) {
            ""
        } else {
            "..."
        };
        let mut options = format!("--since {}{dots}", short(first));
        for &other in self.baselines {
            if other != first && Some(other) != self.replaced {
                options += &format!(" --since {}", short(other));
            }
        }
        if let Some(replaced) = self.replaced.filter(|replaced| *replaced != first) {
            options += &format!(" --replaces {}", short(replaced));
        }
        options
    }
}
