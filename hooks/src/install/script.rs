//! The text of a hook.

use std::path::Path;

use corpus_platform::paths;

const TEMPLATE: &str = include_str!("../../templates/hook.sh");
const SIGNATURE: &str = "# Installed by `corpus hooks install`";
/// Where the install scripts, pipx and uv put the program. A clone's hooks look there if it has moved.
pub(super) const USUAL_PLACES: &str =
    r#" "$HOME/.local/bin/corpus" "$USERPROFILE/.local/bin/corpus.exe""#;
/// Set in each repository that wants the hooks of a shared folder.
pub(super) const WANTED_SETTING: &str = "corpus.hooks";

pub(super) struct Script<'a> {
    pub hook: &'a str,
    pub program: &'a Path,
    /// What stands between the program and `hook`.
    pub options: Vec<String>,
    /// The text of the hook that was there before, unless it is a link.
    pub earlier: Option<String>,
    /// Whether other repositories run the hooks of this folder too.
    pub is_shared: bool,
}

pub(super) fn is_ours(path: &Path) -> bool {
    std::fs::read_to_string(path).is_ok_and(|text| {
        text.lines()
            .nth(1)
            .is_some_and(|line| line.starts_with(SIGNATURE))
    })
}

pub(crate) fn quoted(word: &str) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}

impl Script<'_> {
    pub fn text(&self) -> String {
        let guard = format!("[ \"$(git config --local {WANTED_SETTING})\" = true ] || exit 0\n");
        let is_in_clone = self.hook != "pre-receive";
        // Every second piece is the name of a field, so no value is ever searched for fields.
        let pieces = TEMPLATE.replace("\"$@\"", "\0");
        let filled = pieces
            .split('@')
            .enumerate()
            .map(|(index, piece)| match piece {
                _ if index % 2 == 0 => piece.replace('\0', "\"$@\""),
                "HOOK" => self.hook.to_owned(),
                "INPUT" if self.hook == "pre-commit" => String::new(),
                "INPUT" => "$(read_input)".to_owned(),
                "EARLIER" => self.earlier_command(),
                "GUARD" if self.is_shared => guard.clone(),
                "PROGRAM" => quoted(&paths::slashed(self.program)),
                "PLACES" if is_in_clone => USUAL_PLACES.to_owned(),
                "ADDRESSEE" if is_in_clone => "you".to_owned(),
                "ADDRESSEE" => "the administrator".to_owned(),
                "OPTIONS" => self
                    .options
                    .iter()
                    .map(|option| format!("{} ", quoted(option)))
                    .collect(),
                _ => String::new(),
            });
        filled.collect()
    }

    /// A shell script that looks at its own name, as dispatchers do, must still find the old one in `$0`.
    fn earlier_command(&self) -> String {
        let by_own_name = self
            .earlier
            .as_deref()
            .filter(|text| text.contains("$0") || text.contains("${0"));
        let interpreter = by_own_name.and_then(|text| text.lines().next()?.strip_prefix("#!"));
        let is_shell = |word: &str| {
            matches!(
                word.rsplit('/').next(),
                Some("sh" | "bash" | "dash" | "ksh")
            )
        };
        match interpreter.filter(|line| line.split_whitespace().any(is_shell)) {
            Some(line) => {
                let words: Vec<String> = line.split_whitespace().map(quoted).collect();
                format!(
                    "CORPUS_EARLIER_HOOK=$0 {} -c '. \"$0.before-corpus\"' \"$0\"",
                    words.join(" ")
                )
            }
            None => "\"$earlier\"".to_owned(),
        }
    }
}
