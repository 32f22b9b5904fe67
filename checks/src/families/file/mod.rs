//! Files as files: names that travel badly, and paths that cannot be read.

pub(crate) mod names;

use corpus_finding::{Code, Finding, Place, Severity};

use crate::model::{FileEntry, FileKind, ReadError};

const NOT_CHECKED: &str = "this file was not checked";

fn about(path: &str, code: Code, message: impl Into<String>) -> Finding {
    Finding::new(code, Place::start_of(path), message)
}

pub(crate) fn submodule(path: &str) -> Finding {
    let message = "this is a submodule, so its files were not checked; run corpus in the submodule's own repository";
    about(path, Code::Submodule, message)
}

pub(crate) fn linked_folder(path: &str) -> Finding {
    let message = "this is a symbolic link instead of a folder of documents, and it is not followed; put the real folder in `files` in corpus.toml";
    about(path, Code::Symlink, message).with_severity(Severity::Warning)
}

pub(crate) fn internal_error(path: &str) -> Finding {
    let message = "corpus failed on this file, so it was not checked; please report this problem and include the file";
    about(path, Code::InternalError, message)
}

/// Whether `finding` says that its file was not read at all.
pub(crate) fn is_unread(finding: &Finding) -> bool {
    match finding.code() {
        Code::XmlLimit => finding.message.starts_with(NOT_CHECKED),
        code => code == Code::Unreadable,
    }
}

pub(crate) fn unreadable(entry: &FileEntry, error: &ReadError) -> Finding {
    let path = &entry.path;
    match (entry.kind, error) {
        (_, ReadError::TooLarge(_)) => {
            about(path, Code::XmlLimit, format!("{NOT_CHECKED}: {error}"))
        }
        (FileKind::Link, ReadError::NotFound) => about(
            path,
            Code::Symlink,
            "this is a symbolic link to a file that does not exist",
        ),
        (FileKind::Link, ReadError::Outside) => {
            let message = "this is a symbolic link to a file outside the repository; put the file itself here";
            about(path, Code::Symlink, message)
        }
        _ => about(
            path,
            Code::Unreadable,
            format!("this file cannot be read: {error}"),
        ),
    }
}
