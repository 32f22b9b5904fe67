//! Gives a malformed document the title and the steps of its last version that was well-formed.

use corpus_checks::workflow::History;
use corpus_checks::{ContentId, DocumentStatus, Evaluation, Status, workers};
use corpus_snapshot::{CommitId, Description, FileStep, Follower, HistoryGap, Onward, StoreError};
use rayon::prelude::*;

use super::versions::{Faults, Missing, Versions};
use super::{Inquiry, Notes};

/// What was read of a malformed document, if its fault may have spoilt that.
pub(super) fn recovered_history<'a>(
    evaluation: &'a Evaluation,
    document: &DocumentStatus,
) -> Option<&'a History> {
    if document.errors == 0 && !document.unchecked {
        return None;
    }
    let history = &evaluation
        .result(&document.path)?
        .document
        .as_ref()?
        .history;
    history.is_doubtful.then_some(history)
}

/// One malformed document.
struct Sought {
    /// Its index in the status.
    document: usize,
    /// From the corpus root.
    path: String,
    /// In the tip, from the top of the repository.
    name: String,
    sound: Option<ContentId>,
    /// Whether the clone lacks a part of its history.
    is_cut: bool,
}

struct Search<'a> {
    versions: &'a Versions<'a>,
    known: &'a Notes,
    sought: Vec<&'a mut Sought>,
}

impl Versions<'_> {
    fn is_sound(&self, path: &str, content: ContentId) -> Result<bool, Missing> {
        let bytes = self.bytes(content)?;
        Ok(self.parse(path, None, &bytes, Faults::Refuse).is_some())
    }
}

impl Follower for Search<'_> {
    fn changed(&mut self, _: &Description, steps: &[FileStep]) -> Vec<Onward> {
        let follow = |step: &FileStep| {
            let sought = &mut *self.sought[step.file];
            for &(_, content) in &step.before {
                match self.versions.is_sound(&sought.path, content) {
                    Ok(false) => continue,
                    Ok(true) => sought.sound = Some(content),
                    Err(Missing) => sought.is_cut = true,
                }
                return Onward::Stop;
            }
            Onward::One(0)
        };
        steps.iter().map(follow).collect()
    }

    fn broke_off(&mut self, file: usize, _: ContentId, _: HistoryGap) {
        self.sought[file].is_cut = true;
    }

    fn landmark(&self) -> Option<CommitId> {
        self.known.commit
    }

    fn passes_landmark(&mut self, file: usize, path: &str) -> bool {
        let known = self.known.sound.get(path);
        self.sought[file].sound = known.copied().flatten();
        known.is_none()
    }
}

impl Inquiry<'_> {
    pub(super) fn fall_back_on_sound_versions(
        &mut self,
        status: &mut Status,
    ) -> Result<(), StoreError> {
        let evaluation = self.evaluation;
        let documents = status.documents.iter().enumerate();
        let malformed =
            Vec::from_iter(documents.filter(|(_, it)| recovered_history(evaluation, it).is_some()));
        let paths = Vec::from_iter(malformed.iter().map(|(_, it)| it.path.as_str()));
        let committed = self.committed(&paths)?;
        let is_same_commit = self.known.commit == Some(self.tip);
        let known = |name: &str| self.known.sound.get(name).filter(|_| is_same_commit);
        let start = |(&(document, status), committed): (
            &(usize, &DocumentStatus),
            Option<(String, ContentId)>,
        )| {
            let (name, content) = committed?;
            let sound = match known(&name) {
                Some(sound) => *sound,
                None => (self.versions.is_sound(&status.path, content).ok()?).then_some(content),
            };
            Some(Sought {
                document,
                path: status.path.clone(),
                name,
                sound,
                is_cut: false,
            })
        };
        let mut all: Vec<Sought> = workers(|| {
            malformed
                .par_iter()
                .zip(committed)
                .filter_map(start)
                .collect()
        });
        let open = all
            .iter_mut()
            .filter(|it| it.sound.is_none() && known(&it.name).is_none());
        let mut search = Search {
            versions: &self.versions,
            known: &self.known,
            sought: open.collect(),
        };
        let names = Vec::from_iter(search.sought.iter().map(|it| it.name.clone()));
        if !names.is_empty() {
            let names = Vec::from_iter(names.iter().map(String::as_str));
            self.versions.git.follow(self.tip, &names, &mut search)?;
        }
        for sought in search.sought.into_iter().filter(|it| !it.is_cut) {
            self.found.sound.insert(sought.name.clone(), sought.sound);
        }

        let fall_back = |(index, document): (usize, &mut DocumentStatus)| {
            let sought = &all[all.binary_search_by_key(&index, |it| it.document).ok()?];
            let bytes = self.versions.bytes(sought.sound?).ok()?;
            let earlier = self
                .versions
                .parse(&sought.path, None, &bytes, Faults::Refuse)?;
            let recovered = recovered_history(evaluation, document)?;
            document.fall_back_on(&earlier, recovered, evaluation.rules());
            Some(())
        };
        let documents = status.documents.par_iter_mut().enumerate();
        workers(|| documents.filter_map(fall_back).count());
        Ok(())
    }
}
