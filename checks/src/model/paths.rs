//! Paths from the corpus root, which always use `/`.

use corpus_xml::uri;

/// A schema's path from the corpus root, or else its absolute path or its URL.
pub(crate) fn schema_name(reference: &str) -> String {
    let path = uri::to_path(reference).or_else(|| uri::host_path(reference));
    path.unwrap_or_else(|| reference.to_owned())
}

/// The last part of a path.
pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// `path` inside `folder`, which is empty for the root.
pub fn join_path(folder: &str, path: &str) -> String {
    if folder.is_empty() {
        path.to_owned()
    } else {
        format!("{folder}/{path}")
    }
}

/// Whether `path` ends in `.extension`, in any letter case.
pub(crate) fn has_extension(path: &str, extension: &str) -> bool {
    path.rsplit_once('.')
        .is_some_and(|(_, end)| end.eq_ignore_ascii_case(extension))
}

/// The path that leads from the file at `from` to the one at `to`.
pub(crate) fn relative_path(from: &str, to: &str) -> String {
    let folders = |path| str::split(path, '/').take(str::matches(path, '/').count());
    let pairs = folders(from).zip(folders(to));
    let shared = pairs.take_while(|(one, other)| one == other).count();
    let up = folders(from).skip(shared).map(|_| "..");
    Vec::from_iter(up.chain(to.split('/').skip(shared))).join("/")
}

/// A relative path as it is typed in a pointer or an `href`: with `%20` for a space.
pub(crate) fn as_reference(path: &str) -> String {
    uri::from_path(path)
        .trim_start_matches("file:///")
        .to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_relative_path_starts_in_the_folder_of_its_file() {
        for (from, to, relative) in [
            ("a.xml", "b.xml", "b.xml"),
            ("d/a.xml", "d/b.xml", "b.xml"),
            ("d/e/a.xml", "d/f/b.xml", "../f/b.xml"),
            ("d/a.xml", "d", "../d"),
            ("a.xml", "d/b.xml", "d/b.xml"),
        ] {
            assert_eq!(relative_path(from, to), relative);
        }
    }
}
