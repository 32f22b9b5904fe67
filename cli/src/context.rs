//! What every command starts from.

use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context as _, bail};
use clap::Args;
use corpus_checks::{Selection, Snapshot, file_name};
use corpus_config::CORPUS_FILE;
use corpus_download::Downloads;
use corpus_platform::paths;
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::{Checkout, StoreError};

use crate::{pattern, terminal, writing};

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub struct GlobalArguments {
    /// Run as if started in DIR
    #[arg(short = 'C', global = true, value_name = "DIR")]
    directory: Option<PathBuf>,
    /// Use FILE as corpus.toml
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Do not download anything
    #[arg(long, global = true)]
    offline: bool,
}

pub struct Context {
    /// The absolute folder that arguments are relative to.
    pub directory: PathBuf,
    /// The absolute path of `--config`.
    pub config: Option<PathBuf>,
    pub offline: bool,
    checkout: OnceLock<Checkout>,
}

/// What `--rev` names, or else what a command looks at without it.
pub fn revision(corpus: &Corpus, name: Option<&str>) -> Result<Revision, StoreError> {
    name.map_or_else(|| corpus.default_revision(), |name| corpus.revision(name))
}

impl Context {
    pub fn new(arguments: GlobalArguments) -> anyhow::Result<Self> {
        let given = arguments.directory.unwrap_or_else(|| ".".into());
        let directory = paths::real(&paths::of_argument(Path::new(""), &given))
            .with_context(|| format!("cannot work in {}", given.display()))?;
        Ok(Self {
            config: arguments
                .config
                .map(|file| paths::of_argument(&directory, &file)),
            directory,
            offline: arguments.offline,
            checkout: OnceLock::new(),
        })
    }

    /// The corpus that the command is about.
    pub fn corpus(&self) -> anyhow::Result<Corpus> {
        self.corpus_in(&self.directory)
    }

    /// The corpus to which the file or folder `argument` belongs, wherever the command was started.
    pub fn corpus_of(&self, argument: &Path) -> anyhow::Result<Corpus> {
        let named = self.file(argument);
        match named.ancestors().find(|folder| folder.is_dir()) {
            Some(folder) => self.corpus_in(&paths::real(folder)?),
            None => self.corpus(),
        }
    }

    fn corpus_in(&self, folder: &Path) -> anyhow::Result<Corpus> {
        let corpus = Corpus::discover(folder, self.config.as_deref())?;
        writing::recover(&corpus)?;
        if let Err(error) = corpus.server() {
            terminal::warning(&format!("{error}; continuing with the default settings"));
        }
        let has = |name: &str| corpus.root().join(name).is_file();
        if self.config.is_none() && has("corpus.toml.txt") && !has("corpus.toml") {
            terminal::warning(
                "corpus.toml.txt is not read; rename it to corpus.toml (Windows may hide the .txt)",
            );
        }
        Ok(corpus)
    }

    /// As [`Context::corpus`], for a command that another program starts at the top of the repository.
    /// If no `corpus.toml` is there, these are the corpora in its folders.
    pub fn corpora(&self) -> anyhow::Result<Vec<Corpus>> {
        let top = self.corpus()?;
        if self.config.is_some() || top.is_bare() || top.root().join(CORPUS_FILE).is_file() {
            return Ok(vec![top]);
        }
        let (files, checkout) = (top.snapshot(Revision::Staged)?.files()?, top.checkout());
        let rules = files.iter().filter(|it| file_name(&it.path) == CORPUS_FILE);
        let rules = rules.filter_map(|rules| checkout.file(&rules.path).ok());
        let mut corpora = Vec::new();
        for file in rules.filter(|file| file.is_file()) {
            let corpus = Corpus::discover(file.parent().unwrap_or(&file), None)?;
            writing::recover(&corpus)?;
            corpora.push(corpus);
        }
        Ok(if corpora.is_empty() {
            vec![top]
        } else {
            corpora
        })
    }

    /// The path from the corpus root that an argument names.
    pub fn path(&self, corpus: &Corpus, argument: &Path) -> String {
        let is_there = |path: &str| {
            let file = self.checkout(corpus).file(path);
            file.is_ok_and(|file| file.symlink_metadata().is_ok())
        };
        let mut readings = self.readings(corpus, argument);
        if readings.len() == 1 {
            return readings.remove(0);
        }
        let has_folder = |path: &str| match path.rsplit_once('/') {
            Some((folder, _)) => is_there(folder),
            None => true,
        };
        // A path that is new, or gone, still shows by its folder how it is meant.
        let found = readings.iter().position(|path| is_there(path));
        let found = found.or_else(|| readings.iter().position(|path| has_folder(path)));
        readings.swap_remove(found.unwrap_or(0))
    }

    /// What an argument can name, as paths from the corpus root: first from the current folder, and
    /// then from the root, because that is how all commands print paths.
    fn readings(&self, corpus: &Corpus, argument: &Path) -> Vec<String> {
        let from = |base| corpus.relative_path(&paths::of_argument(base, argument));
        if corpus.is_bare() {
            return vec![from(corpus.root())];
        }
        let mut readings = vec![from(&self.directory)];
        // `./a.xml` and `../a.xml` say where they start.
        if let Some(Component::Normal(_)) = argument.components().next() {
            readings.push(from(corpus.root()));
            readings.dedup();
        }
        let checkout = self.checkout(corpus);
        Vec::from_iter(readings.iter().map(|path| checkout.respelled(path)))
    }

    /// The file or folder of this machine that an argument names.
    pub fn file(&self, argument: &Path) -> PathBuf {
        paths::of_argument(&self.directory, argument)
    }

    /// Translates between paths from the corpus root and the working files.
    pub fn checkout(&self, corpus: &Corpus) -> &Checkout {
        self.checkout.get_or_init(|| corpus.checkout())
    }

    /// As [`Context::path`], but a pattern such as `poems/*.xml` gives what it matches in `snapshot`.
    pub fn paths(
        &self,
        corpus: &Corpus,
        snapshot: &dyn Snapshot,
        argument: &Path,
    ) -> anyhow::Result<Vec<String>> {
        let readings = self.readings(corpus, argument);
        let is_pattern = pattern::is_pattern(&readings[0]);
        for path in readings {
            if path.is_empty() || exists(snapshot, &path)? {
                return Ok(vec![path]);
            } else if is_pattern {
                let ignores_case = self.checkout(corpus).ignores_case();
                let matches = pattern::expand(&path, snapshot, ignores_case)?;
                if !matches.is_empty() {
                    return Ok(matches);
                }
            }
        }
        if is_pattern {
            bail!("{}: no file matches this pattern", argument.display());
        }
        Ok(vec![self.path(corpus, argument)])
    }

    /// The files and folders of `snapshot` that arguments name.
    pub fn selection(
        &self,
        corpus: &Corpus,
        snapshot: &dyn Snapshot,
        arguments: &[PathBuf],
    ) -> anyhow::Result<Selection> {
        let mut selection = Selection::default();
        let mut named = Vec::new();
        for argument in arguments {
            let paths = self.paths(corpus, snapshot, argument)?;
            named.extend(paths.into_iter().map(|path| (argument, path)));
        }
        for (argument, path) in named {
            if path.is_empty() {
                selection.folders.push(path);
            } else if snapshot.kind(&path)?.is_some() {
                selection.files.push(path);
            } else if snapshot.names_in(&path)?.is_empty() {
                bail!(
                    "{}: there is no such file, or it is an empty folder",
                    argument.display()
                );
            } else if path.split('/').next() == Some("..") {
                bail!(
                    "{} is outside the corpus at {}; use -C to work in another corpus",
                    argument.display(),
                    corpus.root().display()
                );
            } else {
                selection.folders.push(path);
            }
        }
        Ok(selection)
    }

    /// The URI of a schema that an argument names by path or URL.
    pub fn schema_uri(&self, corpus: &Corpus, argument: &str) -> String {
        if argument.contains("://") {
            return corpus_checks::setting_uri(argument);
        }
        corpus_checks::setting_uri(&self.path(corpus, Path::new(argument)))
    }

    /// The options of a plain check of `revision`.
    pub fn options(&self, revision: Revision) -> CheckOptions {
        CheckOptions {
            downloads: self.downloads(revision),
            ..CheckOptions::default()
        }
    }

    /// The same for a `selection`, which may name files outside the corpus.
    pub fn options_for(&self, revision: Revision, selection: &Selection) -> CheckOptions {
        CheckOptions {
            beyond_repository: selection.files.iter().any(|path| path.starts_with("../")),
            ..self.options(revision)
        }
    }

    /// How a check of `revision` gets remote schemas. Only a check of the working files downloads them.
    pub fn downloads(&self, revision: Revision) -> Downloads {
        if self.offline || revision != Revision::Working {
            return Downloads::default();
        }
        Downloads::on_first_use(terminal::note)
    }
}

/// A variable of the environment. CI systems set those that have no value to the empty text.
pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn exists(snapshot: &dyn Snapshot, path: &str) -> anyhow::Result<bool> {
    Ok(snapshot.kind(path)?.is_some() || !snapshot.names_in(path)?.is_empty())
}
