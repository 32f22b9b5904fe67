//! A text check runs only if `corpus.toml` lists it, so asking for another would look like a pass.

use corpus_checks::Rules;
use corpus_finding::{Code, Family};

use crate::commands::explain::Topic;
use crate::terminal;

/// Warns of each text check that `--only` or `--code` asks for in vain.
pub fn warn(only: &[String], codes: &[Topic], rules: &Rules) {
    let listed = &rules.config().text_checks.checks;
    let mut asked = Vec::from_iter(codes.iter().filter(|it| it.family() == Family::Text));
    if asked.is_empty() && only.iter().any(|name| name == Family::Text.name()) {
        asked.push(&Topic::Family(Family::Text));
    }
    for topic in asked {
        let is_limit = matches!(topic, Topic::Code(Code::TextLimit));
        if !is_limit && !listed.iter().any(|check| topic.covers(check.code())) {
            terminal::warning(&format!(
                "the `{topic}` checks did not run; list them in `checks` under [text] in corpus.toml"
            ));
        }
    }
}
