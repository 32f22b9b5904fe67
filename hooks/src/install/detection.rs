//! Tells from the files in and around a bare repository which host keeps it.

use std::path::{Path, PathBuf};

use super::script::is_ours;
use crate::host::Host;

/// Where Forgejo's git has its home, seen from a folder above the repositories.
const FORGE_HOMES: [&str; 4] = ["home", "data/home", "gitea/home", "forgejo/home"];

/// The host of the repository in `folder`, for which git looks for hooks in `hooks`.
pub(super) fn host_of(folder: &Path, hooks: &Path) -> Host {
    let has = |path: &str| folder.join(path).exists();
    let is_below = |names: &[&str]| folder.iter().any(|part| names.iter().any(|it| part == *it));
    let update_hook = std::fs::read_link(folder.join("hooks/update")).unwrap_or_default();
    if has_forge_hook(&folder.join("hooks")) || central_hooks(folder, hooks).is_some() {
        Host::Gitea
    } else if has("custom_hooks") || is_kept_by_gitaly(folder) {
        Host::GitLab
    } else if has("gl-conf") || update_hook.to_string_lossy().contains("gitolite") {
        Host::Gitolite
    } else if is_below(&["gitea-repositories", "forgejo-repositories"]) {
        Host::Gitea
    } else {
        Host::Git
    }
}

/// Whether Gitea or Forgejo has put its own hook into this hooks folder.
pub(super) fn has_forge_hook(hooks: &Path) -> bool {
    let names = ["pre-receive.d/gitea", "pre-receive.d/forgejo"];
    names.iter().any(|name| hooks.join(name).exists())
}

/// The folder from which Forgejo runs the hooks of all its repositories, if it can be found.
///
/// Forgejo names it in settings that only its own git reads, so the usual places are tried too.
pub(super) fn central_hooks(folder: &Path, hooks: &Path) -> Option<PathBuf> {
    // A repository is at `ROOT/OWNER/NAME.git`.
    let root = folder.ancestors().nth(2);
    let root = root.filter(|root| root.to_string_lossy().ends_with("repositories"));
    let above = root
        .iter()
        .flat_map(|root| root.ancestors().skip(1).take(2));
    let usual = above.flat_map(|above| FORGE_HOMES.map(|home| above.join(home).join("hooks")));
    let named = (!hooks.starts_with(folder)).then(|| hooks.to_owned());
    let mut candidates = named.into_iter().chain(usual);
    candidates.find(|hooks| has_forge_hook(hooks))
}

/// Whether the repository lies in a storage of GitLab's.
pub(super) fn is_kept_by_gitaly(folder: &Path) -> bool {
    let is_storage =
        |above: &Path| above.ends_with("@hashed") || above.join(".gitaly-metadata").exists();
    is_replica(folder) || folder.ancestors().any(is_storage)
}

/// `git init` and `git clone` put sample hooks into a repository, but Forgejo and GitLab do not.
pub(super) fn has_others_hooks(hooks: &Path) -> bool {
    let mut files = std::fs::read_dir(hooks).into_iter().flatten().flatten();
    files.any(|file| file.path().is_file() && !is_ours(&file.path()))
}

/// Whether the repository is one copy of several in a Gitaly Cluster.
pub(super) fn is_replica(folder: &Path) -> bool {
    folder.iter().any(|part| part == "@cluster")
}
