//! The tables of one folder, read while git may add and remove them.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, io, thread};

use corpus_checks::IdFormat;

use super::block::Fault;
use super::table::{Table, Value};
use crate::error::StoreError;
use crate::lock;

const MOST_ATTEMPTS: usize = 100;
/// How long to wait before each new attempt to open a file that is locked.
const PAUSES: [Duration; 3] = [
    Duration::from_millis(1),
    Duration::from_millis(10),
    Duration::from_millis(100),
];

/// The refs of a stack at one moment.
pub(super) struct Stack {
    /// The paths of its tables, oldest first.
    tables: Vec<Arc<Path>>,
    /// Each ref with the table that has its value.
    refs: BTreeMap<Vec<u8>, (Value, Arc<Path>)>,
}

impl Stack {
    fn read(git_folder: &Path, id_format: IdFormat) -> Result<Self, StoreError> {
        let (mut tables, mut refs) = (Vec::new(), BTreeMap::new());
        for (path, records) in read_tables(git_folder, id_format, |table| table.refs())? {
            for record in records {
                match record.value {
                    Some(value) => refs.insert(record.name, (value, path.clone())),
                    None => refs.remove(&record.name),
                };
            }
            tables.push(path);
        }
        // Every stack has `HEAD`. Without this check, an emptied list would look like a new repository.
        if !refs.contains_key(&b"HEAD"[..]) {
            let message = "the tables that it lists have no HEAD";
            return Err(unreadable(&list_path(git_folder), message));
        }
        Ok(Self { tables, refs })
    }

    pub fn get(&self, name: &[u8]) -> Option<(Value, Arc<Path>)> {
        self.refs.get(name).cloned()
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.refs.keys().map(Vec::as_slice)
    }
}

/// The stacks that were read last, by their git folders.
#[derive(Default)]
pub(in crate::git) struct KnownStacks(Mutex<HashMap<PathBuf, Arc<Stack>>>);

impl KnownStacks {
    /// The stack as it is now. A table never changes, so only a new list makes it read the tables again.
    pub(super) fn current(
        &self,
        git_folder: &Path,
        id_format: IdFormat,
    ) -> Result<Arc<Stack>, StoreError> {
        let known = lock(&self.0).get(git_folder).cloned();
        if let Some(known) = known
            && known.tables == read_list(git_folder)?
        {
            return Ok(known);
        }
        let stack = Arc::new(Stack::read(git_folder, id_format)?);
        lock(&self.0).insert(git_folder.to_owned(), stack.clone());
        Ok(stack)
    }
}

/// The path of each table with what `extract` takes from it, oldest first.
pub(super) fn read_tables<T>(
    git_folder: &Path,
    id_format: IdFormat,
    extract: impl Fn(&Table<'_>) -> Result<T, Fault>,
) -> Result<Vec<(Arc<Path>, T)>, StoreError> {
    let extract = |(path, bytes): (Arc<Path>, Vec<u8>)| {
        let taken = Table::parse(&bytes, id_format).and_then(|table| extract(&table));
        let taken = taken.map_err(|fault| unreadable(&path, fault))?;
        Ok((path, taken))
    };
    let files = read_files(git_folder, read_file)?;
    files.into_iter().map(extract).collect()
}

/// A table's path and its bytes.
type TableFile = (Arc<Path>, Vec<u8>);

/// Reads all tables before any is parsed, so that git has little time to replace them. No file stays open.
pub(super) fn read_files(
    git_folder: &Path,
    read: impl Fn(&Path) -> Result<Vec<u8>, StoreError>,
) -> Result<Vec<TableFile>, StoreError> {
    let mut paths = read_list(git_folder)?;
    for _ in 0..MOST_ATTEMPTS {
        let files = paths.iter().map(|path| Ok((path.clone(), read(path)?)));
        let error = match files.collect() {
            Ok(files) => return Ok(files),
            Err(error) => error,
        };
        // When git merges tables, it replaces the list and then deletes them.
        let newer = read_list(git_folder)?;
        if newer == paths {
            return Err(error);
        }
        paths = newer;
    }
    Err(StoreError::RefsKeepChanging {
        path: list_path(git_folder),
    })
}

fn list_path(git_folder: &Path) -> PathBuf {
    git_folder.join("reftable").join("tables.list")
}

fn read_list(git_folder: &Path) -> Result<Vec<Arc<Path>>, StoreError> {
    let path = list_path(git_folder);
    let bytes = read_file(&path)?;
    let text = String::from_utf8_lossy(&bytes);
    let names = text.lines().filter(|name| !name.is_empty());
    if !names.clone().all(is_file_name) {
        return Err(unreadable(&path, "it has a line that is not a file name"));
    }
    Ok(names.map(|name| path.with_file_name(name).into()).collect())
}

/// Whether `name` can only name something directly in a folder.
pub(super) fn is_file_name(name: &str) -> bool {
    !matches!(name, "" | "." | "..")
        && !name.contains(|letter: char| letter.is_control() || matches!(letter, '/' | '\\' | ':'))
}

pub(super) fn read_file(path: &Path) -> Result<Vec<u8>, StoreError> {
    let mut pauses = PAUSES.into_iter();
    loop {
        let error = match fs::read(path) {
            Ok(bytes) => return Ok(bytes),
            Err(error) => error,
        };
        if error.kind() == io::ErrorKind::NotFound {
            return Err(unreadable(path, "the file is missing"));
        }
        // Windows refuses to open a file at the moment when git replaces it.
        match pauses.next() {
            Some(pause) => thread::sleep(pause),
            None => return Err(StoreError::io(path)(error)),
        }
    }
}

fn unreadable(path: &Path, message: impl ToString) -> StoreError {
    StoreError::UnreadableRefs {
        path: path.to_owned(),
        message: message.to_string(),
    }
}
