//! The parts of paths and URLs.

pub use corpus_checks::file_name as name;

pub fn stem(path: &str) -> &str {
    let name = name(path);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// In lower case.
pub fn extension(path: &str) -> String {
    name(path)
        .rsplit_once('.')
        .map_or(String::new(), |(_, extension)| extension.to_lowercase())
}

/// With a final `/`, or empty for the root.
pub fn folder(path: &str) -> &str {
    &path[..path.len() - name(path).len()]
}

/// The last name of a folder's path.
pub fn folder_name(folder: &str) -> &str {
    name(folder.trim_end_matches('/'))
}

/// The folders that hold `path`, outermost first, each with a final `/`.
pub fn folders(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    path.match_indices('/').map(|(slash, _)| &path[..=slash])
}

/// The innermost folder that holds all of `paths`.
pub fn common_folder<'a>(paths: impl IntoIterator<Item = &'a str>) -> &'a str {
    let shared = |known: &'a str, next: &'a str| {
        folders(known)
            .take_while(|above| next.starts_with(above))
            .last()
            .unwrap_or("")
    };
    paths.into_iter().map(folder).reduce(shared).unwrap_or("")
}

/// The runs of letters in `text`, in lower case.
pub fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|character: char| !character.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
}
