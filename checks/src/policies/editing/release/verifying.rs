//! Checks a release as its reader will: in a plain folder on another machine, with no network.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use corpus_finding::Finding;

use super::Release;
use crate::model::{Content, ContentId, FileEntry, FileKind, ReadError, Snapshot, SnapshotError};
use crate::passes::{Checker, Environment, Evaluation};
use crate::policies::editing::mark::Refusal;
use crate::rules::Rules;
use crate::settings::RuleOptions;
use crate::sources::Outside;

/// The files of a release. As in any plain folder, those above the root count as outside.
struct Folder(BTreeMap<String, Arc<[u8]>>);

fn is_above(path: &str) -> bool {
    path.starts_with("../")
}

impl Outside for Folder {
    fn file(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        let bytes = self.0.get(path).ok_or(ReadError::NotFound)?.clone();
        if bytes.len() > max_size {
            return Err(ReadError::TooLarge(max_size));
        }
        let known_id = None;
        Ok(Content { bytes, known_id })
    }

    fn url(&self, _url: &str, _max_size: usize) -> Result<Content, ReadError> {
        let advice = "a release downloads nothing; run `corpus schema pin`, and commit the result";
        Err(ReadError::Failed(advice.to_owned()))
    }
}

impl Snapshot for Folder {
    fn files(&self) -> Result<Vec<FileEntry>, SnapshotError> {
        let entry = |path: &String| FileEntry {
            path: path.clone(),
            kind: FileKind::File,
        };
        Ok(self
            .0
            .keys()
            .filter(|it| !is_above(it))
            .map(entry)
            .collect())
    }

    fn kind(&self, path: &str) -> Result<Option<FileKind>, SnapshotError> {
        Ok(self.0.get(path).map(|_| FileKind::File))
    }

    fn names_in(&self, folder: &str) -> Result<Vec<String>, SnapshotError> {
        let start = crate::model::join_path(folder, "");
        let paths = self.0.range(start.clone()..).map(|(path, _)| path);
        let below = paths.map_while(|path| path.strip_prefix(&start));
        let names = BTreeSet::from_iter(below.filter_map(|rest| rest.split('/').next()));
        let names = names.into_iter().filter(|name| *name != "..");
        Ok(names.map(str::to_owned).collect())
    }

    fn id(&self, path: &str) -> Option<ContentId> {
        Some(self.read(path, usize::MAX).ok()?.id())
    }

    fn read(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        if is_above(path) {
            return Err(ReadError::Outside);
        }
        self.file(path, max_size)
    }
}

impl Release {
    /// A checker that sees nothing but the release. Of `environment`, it uses the clock and the compiled schemas.
    pub fn checker(&self, environment: &Environment) -> Result<Checker, Refusal> {
        let folder = Arc::new(Folder(self.files.clone()));
        let rules = Rules::load(&*folder, RuleOptions::default())
            .map_err(|error| format!("the release could not read its own rules: {error}"))?;
        let environment = Environment {
            outside: folder.clone(),
            reusable: false,
            ..environment.clone()
        };
        Ok(Checker::new(Arc::new(rules), folder, &environment))
    }

    /// Those of the release's `errors` that its dangling pointers do not explain. `whole` is the
    /// evaluation that it was gathered from.
    pub fn unexplained(&self, mut errors: Vec<Finding>, whole: &Evaluation) -> Vec<Finding> {
        let holders = HashSet::<&str>::from_iter(self.dangling.iter().map(|it| &*it.place.path));
        let earlier = whole.owned_findings().map(|(_, it)| (&it.place, it.code()));
        let earlier =
            HashSet::<_>::from_iter(earlier.filter(|(place, _)| holders.contains(&*place.path)));
        errors.retain(|error| {
            !holders.contains(&*error.place.path) || earlier.contains(&(&error.place, error.code()))
        });
        errors
    }
}
