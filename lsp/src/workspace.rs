//! The editor's folders and open files, and the corpus that each belongs to.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use corpus_config::CORPUS_FILE;
use corpus_platform::paths;
use corpus_repository::Corpus;
use ignore::WalkBuilder;

use crate::client::Settings;
use crate::project::{OpenFile, Project};
use crate::protocol::Failure;
use crate::server::Event;
use crate::{Options, uris};

/// So deep below a workspace folder, corpora are found before one of their files is opened.
const DEEPEST_CORPUS: usize = 4;

/// The number of a project, and a path from its root.
pub type Address = (usize, String);

pub struct Workspace {
    options: Options,
    events: Sender<Event>,
    settings: Settings,
    /// The URI and the real path of each.
    folders: Vec<(String, PathBuf)>,
    pub projects: BTreeMap<usize, Project>,
    projects_made: usize,
    /// By URI.
    open: HashMap<String, Address>,
}

/// The same for all spellings of a file's URI, such as `C:` and `c%3A`.
fn key(uri: &str) -> String {
    uris::to_file(uri).map_or_else(|| uri.to_owned(), |file| paths::names(&file).join("/"))
}

impl Workspace {
    pub fn new(options: Options, events: Sender<Event>) -> Self {
        Self {
            options,
            events,
            settings: Settings::default(),
            folders: Vec::new(),
            projects: BTreeMap::new(),
            projects_made: 0,
            open: HashMap::new(),
        }
    }

    pub fn configure(&mut self, given: &serde_json::Value) {
        self.settings = self.settings.with(given);
        self.settings.offline |= self.options.offline;
        (self.projects.values_mut()).for_each(|project| project.configure(&self.settings));
    }

    pub fn add_folder(&mut self, uri: &str) {
        let real = uris::to_file(uri).and_then(|folder| paths::real(&folder).ok());
        self.folders.extend(real.map(|real| (uri.to_owned(), real)));
    }

    pub fn remove_folder(&mut self, uri: &str) {
        self.folders.retain(|(known, _)| key(known) != key(uri));
        self.drop_unused();
    }

    fn drop_unused(&mut self) {
        self.projects.retain(|_, project| {
            let root = project.corpus.root();
            let mut folders = self.folders.iter().map(|(_, folder)| folder);
            !project.open.is_empty()
                || folders.any(|it| it.starts_with(root) || root.starts_with(it))
        });
    }

    /// The corpus that has `folder`, and whether it is more than the files in one folder.
    fn discover(&self, folder: &Path) -> Result<(Corpus, bool), Failure> {
        let config_file = self.options.config_file.as_deref();
        let discover = |start| Corpus::discover(start, config_file).map_err(Failure::refused);
        let existing = folder.ancestors().find(|folder| folder.is_dir());
        let corpus = discover(existing.unwrap_or(folder))?;
        if corpus.is_bare() {
            return Err(Failure::refused("a bare repository has no working files"));
        }
        if corpus.git().is_some() || corpus.root().join(CORPUS_FILE).is_file() {
            return Ok((corpus, true));
        }
        match (self.folders.iter()).find(|(_, folder)| corpus.root().starts_with(folder)) {
            Some((_, folder)) => Ok((discover(folder)?, true)),
            None => Ok((corpus, false)),
        }
    }

    fn project_for(&mut self, folder: &Path) -> Result<(usize, &mut Project), Failure> {
        let (corpus, is_whole_folder) = self.discover(folder)?;
        let is_it = |project: &Project| {
            project.corpus.root() == corpus.root()
                && project.corpus.git().is_some() == corpus.git().is_some()
        };
        let known = self.projects.iter().find(|(_, project)| is_it(project));
        let id = known.map_or(self.projects_made, |(id, _)| *id);
        let project = match self.projects.entry(id) {
            std::collections::btree_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::btree_map::Entry::Vacant(place) => {
                self.projects_made += 1;
                let (settings, events) = (self.settings.clone(), self.events.clone());
                let mut project = Project::new(id, corpus, is_whole_folder, settings, events)?;
                for (uri, folder) in &self.folders {
                    if let Ok(below) = project.corpus.root().strip_prefix(folder) {
                        project.root_uri = uris::join(uri, &paths::slashed(below));
                    }
                }
                place.insert(project)
            }
        };
        Ok((id, project))
    }

    /// Makes a project of each corpus in the editor's folders.
    pub fn find_corpora(&mut self) {
        for (_, folder) in self.folders.clone() {
            let files = WalkBuilder::new(&folder)
                .max_depth(Some(DEEPEST_CORPUS))
                .build();
            let rules = files
                .flatten()
                .filter(|file| file.file_name() == CORPUS_FILE);
            let mut roots =
                Vec::from_iter(rules.filter_map(|it| Some(it.path().parent()?.to_owned())));
            if roots.is_empty() {
                roots.push(folder);
            }
            for root in roots {
                // Opening a file there will tell what is wrong.
                let _ = self.project_for(&root);
            }
        }
    }

    pub fn open(&mut self, file: OpenFile) -> Result<Address, Failure> {
        let (id, project, path);
        if let Some(on_disk) = uris::to_file(&file.uri) {
            paths::allow_share_of(&on_disk);
            let real = paths::real(&on_disk).unwrap_or(on_disk);
            (id, project) = self.project_for(real.parent().unwrap_or(&real))?;
            path = (project.corpus.checkout()).respelled(&project.corpus.relative_path(&real));
        } else {
            let folder = self.folders.first().map(|(_, folder)| folder);
            (id, project) = self.project_for(&folder.unwrap_or(&self.options.directory).clone())?;
            let name = file.uri.replace(|it: char| !it.is_alphanumeric(), "-");
            path = format!("{name}.xml");
        }
        let key = key(&file.uri);
        project.set_text(&path, file);
        self.open.insert(key, (id, path.clone()));
        Ok((id, path))
    }

    /// Gives the number of its project.
    pub fn close(&mut self, uri: &str) -> Option<usize> {
        let (id, path) = self.open.remove(&key(uri))?;
        self.projects.get_mut(&id)?.close(&path);
        self.drop_unused();
        Some(id)
    }

    /// Moves the open files of a project that now belong to another corpus, as after `corpus init`.
    pub fn sort_again(&mut self, id: usize) -> Vec<Address> {
        let Some(project) = self.projects.get(&id) else {
            return Vec::new();
        };
        let has_left = |file: &&OpenFile| {
            let real = uris::to_file(&file.uri).and_then(|file| paths::real(&file).ok());
            let found = real.and_then(|file| self.discover(file.parent()?).ok());
            found.is_some_and(|(corpus, _)| {
                corpus.root() != project.corpus.root()
                    || corpus.git().is_some() != project.corpus.git().is_some()
            })
        };
        let leaving = Vec::from_iter(project.open.values().filter(has_left).cloned());
        let moved = leaving.into_iter().filter_map(|file| {
            self.close(&file.uri);
            self.open(file).ok()
        });
        let moved = Vec::from_iter(moved);
        if !moved.is_empty() && self.projects.get(&id).is_some_and(|it| it.open.is_empty()) {
            self.projects.remove(&id);
        }
        moved
    }

    /// The open file with this URI: the number of its project, the project, and its path there.
    pub fn find(&mut self, uri: &str) -> Option<(usize, &mut Project, String)> {
        let (id, path) = self.open.get(&key(uri))?;
        let project = self.projects.get_mut(id)?;
        (project.open.contains_key(path)).then(|| (*id, project, path.clone()))
    }
}
