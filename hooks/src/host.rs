//! What differs between git hosts: the pusher's name, and how messages reach the pusher.

use std::path::Path;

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
                ],
            ),
            (Host::GitHub, &["GITHUB_USER_LOGIN", "GITHUB_VIA"]),
        ];
        let found = SIGNS
            .iter()
            .find(|(_, names)| names.iter().any(|name| variable(name).is_some()));
        found.map_or(Self::Git, |(host, _)| *host)
    }

    /// The host that keeps the bare repository in `folder`, as far as its files show.
    pub(crate) fn keeping(folder: &Path) -> Self {
        let has = |path: &str| folder.join(path).exists();
        let update_hook = std::fs::read_link(folder.join("hooks/update")).unwrap_or_default();
        if has("hooks/pre-receive.d/gitea") || has("hooks/pre-receive.d/forgejo") {
            Self::Gitea
        } else if has("custom_hooks") || folder.iter().any(|part| part == "@hashed") {
            Self::GitLab
        } else if has("gl-conf") || update_hook.to_string_lossy().contains("gitolite") {
            Self::Gitolite
        } else {
            Self::Git
        }
    }

    /// A forge runs every hook as one system user, whose name must not stand in for the pusher's.
    pub(crate) fn pusher(self, variable: Variables<'_>) -> Option<String> {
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

    /// What each line of a refusal must begin with to be shown in the host's web pages.
    pub(crate) fn refusal_prefix(self) -> &'static str {
        if self == Self::GitLab {
            "GL-HOOK-ERR: "
        } else {
            ""
        }
    }
}
