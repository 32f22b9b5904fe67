//! Whether a pushed commit has the corpus where the server looks for it.

use std::sync::Arc;

use corpus_checks::{FileKind, Finding, Place, Snapshot};
use corpus_config::{CORPUS_FILE, SERVER_FILE};
use corpus_finding::Code;
use corpus_repository::Corpus;
use corpus_snapshot::StoreError;

use super::other_corpora::{folder_of_rules, has_rules, rules_path};

/// The versions of the whole repository that tell what happened to the root.
pub(super) struct Trees {
    /// The old tip of the ref, or the commit where a new ref left the main branch.
    pub before: Arc<dyn Snapshot>,
    pub after: Arc<dyn Snapshot>,
    /// The main branch. It is empty if the pushed ref is the main branch.
    pub main: Arc<dyn Snapshot>,
}

impl Trees {
    /// The paths that were added, changed or removed.
    pub fn changed_paths(&self) -> Result<Vec<String>, StoreError> {
        Ok(match self.after.changed_from(&*self.before) {
            Some(changed) => changed?,
            None => Vec::from_iter(self.after.files()?.into_iter().map(|file| file.path)),
        })
    }

    /// The first folder that has a `corpus.toml` now, but had none before.
    fn folder_with_new_rules(&self) -> Result<Option<String>, StoreError> {
        let changed = self.changed_paths()?;
        for folder in changed.iter().filter_map(|path| folder_of_rules(path)) {
            if has_rules(&*self.after, folder)? && !has_rules(&*self.before, folder)? {
                return Ok(Some(folder.to_owned()));
            }
        }
        Ok(None)
    }

    fn any_folder_with_rules(&self) -> Result<Option<String>, StoreError> {
        let files = self.after.files()?;
        let mut folders = files.iter().filter_map(|file| folder_of_rules(&file.path));
        Ok(folders.next().map(str::to_owned))
    }
}

pub(super) enum Root {
    Present,
    /// The ref is for something else, such as a web site, or it is older than the corpus.
    /// It has no documents, so it excuses no error when it is merged.
    NeverThere,
    Missing(Box<Finding>),
}

impl Root {
    pub fn find(corpus: &Corpus, trees: &Trees) -> Result<Self, StoreError> {
        let root = corpus.prefix();
        let has_root = |tree: &Arc<dyn Snapshot>| -> Result<bool, StoreError> {
            Ok(root.is_empty() || !tree.names_in(root)?.is_empty())
        };
        if has_root(&trees.after)? {
            let lost_rules = corpus.config_file().is_none()
                && has_rules(&*trees.before, root)?
                && !has_rules(&*trees.after, root)?;
            if lost_rules && let Some(folder) = trees.folder_with_new_rules()? {
                let what =
                    format!("this push moves {CORPUS_FILE} to where the gate does not use it");
                return Ok(Self::missing(root, &what, "Move it back", Some(&folder)));
            }
            return Ok(Self::Present);
        }
        let had_root = has_root(&trees.before)?;
        // Only the main branch can show that `root` is not a typo.
        if !had_root && has_root(&trees.main)? {
            return Ok(Self::NeverThere);
        }
        let state = match trees.after.kind(root)? {
            Some(FileKind::File) => "is a file",
            Some(FileKind::Link) => "is a symbolic link",
            Some(FileKind::Submodule) => "is a submodule",
            None if root.split('/').next() == Some("..") => "is outside the repository",
            None if had_root => "was removed or renamed",
            None => "is not in this push",
        };
        let what = format!("the corpus folder {root} {state}, so nothing can be checked");
        let remedy = if had_root {
            "Restore the folder"
        } else {
            "Put the corpus there"
        };
        let folder = match trees.folder_with_new_rules()? {
            None => trees.any_folder_with_rules()?,
            new => new,
        };
        Ok(Self::missing(root, &what, remedy, folder.as_deref()))
    }

    /// `folder` is where a `corpus.toml` is now.
    fn missing(root: &str, what: &str, remedy: &str, folder: Option<&str>) -> Self {
        let (found, setting) = match folder {
            Some("") => (
                format!("; there is a {CORPUS_FILE} in the top folder"),
                "remove `root`".to_owned(),
            ),
            Some(folder) => (
                format!("; there is a {CORPUS_FILE} in {folder}"),
                format!("set root = {folder:?}"),
            ),
            None => (String::new(), "correct `root`".to_owned()),
        };
        let message = format!(
            "{what}{found}. {remedy}, or ask the administrator to {setting} in {SERVER_FILE}"
        );
        let place = Place::start_of(&rules_path(root));
        Self::Missing(Box::new(Finding::new(Code::RootMissing, place, message)))
    }
}
