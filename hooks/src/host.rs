//! What differs between git hosts while a hook runs: who pushes, and how messages reach them.

use corpus_config::Gate;

/// The software that serves a repository.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Host {
    /// Git itself, over ssh or HTTP.
    Git,
    /// gitolite.
    Gitolite,
    /// Gitea or Forgejo.
    Gitea,
    /// Self-managed GitLab.
    GitLab,
    /// GitHub Enterprise Server.
    GitHub,
}

/// Looks up an environment variable that is set and not empty.
pub(crate) type Variables<'a> = &'a dyn Fn(&str) -> Option<String>;

impl Host {
    /// The host that a hook runs under.
    pub(crate) fn running(variable: Variables<'_>) -> Self {
        const SIGNS: [(Host, &[&str]); 4] = [
            (Host::GitLab, &["GL_USERNAME", "GL_ID", "GL_PROTOCOL"]),
            (Host::Gitolite, &["GL_USER", "GL_REPO"]),
            (
                Host::Gitea,
                &[
                    "GITEA_PUSHER_NAME",
                    "FORGEJO_PUSHER_NAME",
                    "GITEA_REPO_NAME",
                    "GITEA_INTERNAL_PUSH",
                ],
            ),
            (Host::GitHub, &["GITHUB_USER_LOGIN", "GITHUB_VIA"]),
        ];
        let found = SIGNS
            .iter()
            .find(|(_, names)| names.iter().any(|name| variable(name).is_some()));
        found.map_or(Self::Git, |(host, _)| *host)
    }

    /// Who pushes. `gate` is `None` if the server's settings cannot be read.
    pub(crate) fn pusher(self, variable: Variables<'_>, gate: Option<&Gate>) -> Option<String> {
        // The hosts give a person's name for a deploy key. With its spaces, this name is nobody's.
        if let Some(key) = self.deploy_key(variable, gate) {
            return Some(format!("deploy key {key}"));
        }
        if let Some(name) = gate.and_then(|gate| gate.user_variable.as_deref()) {
            return variable(name);
        }
        // A forge runs every hook as one system user, whose name must not stand in for the pusher's.
        let names: &[&str] = match self {
            Self::Git if variable("GATEWAY_INTERFACE").is_some() => &["REMOTE_USER"],
            Self::Git if variable("REMOTE_USER").is_some() => &["REMOTE_USER"],
            Self::Git => corpus_platform::process::USER_VARIABLES,
            Self::Gitolite => &["GL_USER"],
            Self::Gitea => &["GITEA_PUSHER_NAME", "FORGEJO_PUSHER_NAME"],
            Self::GitLab => &["GL_USERNAME"],
            Self::GitHub => &["GITHUB_USER_LOGIN"],
        };
        names.iter().find_map(|name| variable(name))
    }

    fn deploy_key(self, variable: Variables<'_>, gate: Option<&Gate>) -> Option<String> {
        let if_listed = |name| {
            variable(name).filter(|key| gate.is_some_and(|gate| gate.deploy_keys.contains(key)))
        };
        match self {
            Self::Git | Self::Gitolite => None,
            // Old versions have only this flag.
            Self::Gitea if variable("GITEA_IS_DEPLOY_KEY").as_deref() == Some("true") => {
                Some(variable("GITEA_KEY_ID").unwrap_or("without an id".to_owned()))
            }
            Self::Gitea => ["GITEA_DEPLOY_KEY_ID", "FORGEJO_DEPLOY_KEY_ID"]
                .into_iter()
                .find_map(|name| variable(name).filter(|id| id != "0")),
            // These two tell a hook which key is used, but not whether it is a person's.
            Self::GitLab => if_listed("GL_ID"),
            Self::GitHub => if_listed("GITHUB_PUBLIC_KEY_FINGERPRINT"),
        }
    }

    /// Whether only the host itself writes this ref, as its copy of a pull request.
    pub(crate) fn owns_ref(self, name: &str) -> bool {
        matches!(self, Self::Gitea | Self::GitHub) && name.starts_with("refs/pull/")
    }

    /// A line of a refusal, in the form in which it reaches the pusher whole.
    pub(crate) fn refusal_line(self, line: &str, variable: Variables<'_>) -> String {
        if self != Self::GitLab {
            return line.to_owned();
        }
        if variable("GL_PROTOCOL").as_deref() != Some("web") {
            return format!("GL-HOOK-ERR: {line}");
        }
        // GitLab removes all that looks like HTML. Not `&lt;`, which its API would pass on as it is.
        format!("GL-HOOK-ERR: {}", line.replace('<', "‹").replace('>', "›"))
    }
}
