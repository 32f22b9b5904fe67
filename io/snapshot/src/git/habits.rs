//! How git has found the file system of a clone to differ from a server's.

use git2::ConfigLevel;

use super::Git;

/// What git does to names and links between the index and the working files.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Habits {
    /// A file counts as a tracked one whose name differs only in letter case.
    pub ignores_case: bool,
    /// Accents in names are stored in NFC, whatever form they have on disk.
    pub composes_accents: bool,
    /// A symbolic link is checked out as a small file that holds its target.
    pub writes_links_as_files: bool,
}

impl Git {
    /// `git init` and `git clone` try the file system, and write the result to the repository's own settings.
    pub(crate) fn habits(&self) -> Habits {
        let read = self.with(|repository| {
            let all = repository.config()?;
            let own = all.open_level(ConfigLevel::Local)?;
            Ok(Habits {
                ignores_case: own.get_bool("core.ignoreCase") == Ok(true),
                composes_accents: own.get_bool("core.precomposeUnicode") == Ok(true),
                writes_links_as_files: all.get_bool("core.symlinks") == Ok(false),
            })
        });
        read.unwrap_or_default()
    }
}
