//! The files that make a git host run the check, build the site and send the mail.
//!
//! They are the examples in `packaging/`, with this project's values in place of the examples' own.

const EXAMPLE_REPOSITORY: &str = "OWNER/corpus";
const EXAMPLE_VERSION: &str = "v0.1.0";
const EXAMPLE_FOLDER: &str = r#"CORPUS_FOLDER: ".""#;
/// The first line of each example says where to save it.
const FIRST_LINE: &str = "# Written by `corpus init --ci`. You may edit this file.";

const GITHUB: [(&str, &str); 3] = [
    (
        ".github/workflows/corpus.yml",
        include_str!("../../packaging/github-workflow.yml"),
    ),
    (
        ".github/workflows/corpus-site.yml",
        include_str!("../../packaging/github-site.yml"),
    ),
    (
        ".github/workflows/corpus-mail.yml",
        include_str!("../../packaging/github-mail.yml"),
    ),
];
const GITLAB: &str = include_str!("../../packaging/gitlab-ci.yml");

/// The file that GitLab reads.
pub const GITLAB_FILE: &str = ".gitlab-ci.yml";
/// Where the jobs go if the project already has that file.
pub const GITLAB_PART: &str = ".gitlab/corpus.yml";

/// What differs between projects.
pub struct Settings<'a> {
    /// The corpus root as a path from the top of the repository.
    pub folder: &'a str,
    /// The repository on GitHub that publishes `corpus`, as `owner/name`.
    pub repository: Option<&'a str>,
}

/// Whether `corpus init --ci` wrote this text.
pub fn is_generated(text: &str) -> bool {
    text.trim_start_matches('\u{feff}').starts_with(FIRST_LINE)
}

/// The path from the top of the repository, and the text, of each workflow for GitHub.
pub fn github(settings: &Settings<'_>) -> Vec<(&'static str, String)> {
    // Only `${{` begins an expression there, and an expression can give any text.
    let folder = settings.folder.replace("${{", "${{ '${{' }}");
    let each = GITHUB.map(|(path, example)| (path, adapted(example, &folder, settings)));
    each.into()
}

/// The jobs for GitLab.
pub fn gitlab(settings: &Settings<'_>) -> String {
    adapted(GITLAB, &settings.folder.replace('$', "$$"), settings)
}

fn adapted(example: &str, folder: &str, settings: &Settings<'_>) -> String {
    let lines = std::iter::once(FIRST_LINE).chain(example.lines().skip(1));
    let text: String = lines.map(|line| format!("{line}\n")).collect();
    // YAML reads a JSON string as it is.
    let folder = serde_json::Value::from(if folder.is_empty() { "." } else { folder });
    text.replace(EXAMPLE_VERSION, concat!("v", env!("CARGO_PKG_VERSION")))
        .replace(
            EXAMPLE_REPOSITORY,
            settings.repository.unwrap_or(EXAMPLE_REPOSITORY),
        )
        .replace(EXAMPLE_FOLDER, &format!("CORPUS_FOLDER: {folder}"))
}
