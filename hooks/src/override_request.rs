//! A request to accept a push with its errors: `git push -o corpus.accept=REASON`.

use corpus_config::Gate;

use crate::host::Variables;
use crate::message;

const ACCEPT_OPTION: &str = "corpus.accept";

pub(crate) struct OverrideRequest<'a> {
    /// `None` if the push does not ask for an override, and empty if it gives no reason.
    reason: Option<String>,
    /// `None` if the server's settings cannot be read.
    gate: Option<&'a Gate>,
    who: Option<&'a str>,
}

impl<'a> OverrideRequest<'a> {
    pub fn read(variable: Variables<'_>, gate: Option<&'a Gate>, who: Option<&'a str>) -> Self {
        let count = variable("GIT_PUSH_OPTION_COUNT").and_then(|count| count.parse().ok());
        let reason = (0..count.unwrap_or(0_usize))
            .filter_map(|number| variable(&format!("GIT_PUSH_OPTION_{number}")))
            .find_map(|option| {
                let (name, reason) = option.split_once('=').unwrap_or((&option, ""));
                (name == ACCEPT_OPTION).then(|| reason.trim().to_owned())
            });
        Self { reason, gate, who }
    }

    fn is_from_maintainer(&self) -> bool {
        self.gate.is_some_and(|gate| gate.is_maintainer(self.who))
    }

    /// The reason, if the override is granted.
    pub fn granted(&self) -> Option<&str> {
        let reason = self.reason.as_deref()?;
        (self.is_from_maintainer() && !reason.is_empty()).then_some(reason)
    }

    /// For the journal: why the override is denied, and the reason that was given for it.
    pub fn denial(&self) -> Option<String> {
        let reason = self.reason.as_deref()?;
        let why = match self.who {
            _ if self.granted().is_some() => return None,
            _ if self.gate.is_none() => "the server's settings cannot be read".to_owned(),
            _ if self.is_from_maintainer() => "no reason was given".to_owned(),
            Some(who) => format!("{who} is not a maintainer"),
            None => "the user is not known".to_owned(),
        };
        let mut denial = format!("an override was denied, because {why}");
        if !reason.is_empty() {
            denial += &format!("; the reason given was: {reason}");
        }
        Some(denial)
    }

    /// The last line of a refusal.
    pub fn advice(&self) -> Option<String> {
        let maintainers = self.gate?.maintainers.as_deref().unwrap_or_default();
        Some(message::line(
            &match (&self.reason, self.is_from_maintainer()) {
                (Some(_), false) => format!(
                    "only the maintainers ({}) may override the gate.",
                    message::some_of(maintainers)
                ),
                (Some(_), true) => {
                    format!("an override needs a reason: git push -o {ACCEPT_OPTION}=\"REASON\"")
                }
                (None, true) => format!(
                    "to push without fixing this: git push -o {ACCEPT_OPTION}=\"REASON\" (this is recorded)"
                ),
                (None, false) => return None,
            },
        ))
    }
}
