//! A project on GitHub, GitLab or Gitea: `corpus baseline`, `corpus ci` and `corpus init --ci`.

mod baseline;
mod checkouts;
mod events;
mod formats;
mod host;
mod setup;
mod stored;

use crate::support::Folder;
use crate::support::edition::{edition, poem};

/// A line with one error, whose message names `element`.
fn faulty(element: &str) -> String {
    format!("<l>A line that only the poem with {element} has <{element}/></l>")
}

fn write_faulty(clone: &Folder, name: &str) {
    let text = poem(name, &["created"], &faulty(name));
    clone.write(&format!("poems/{name}.xml"), text);
}

/// The test edition with one error, in `poems/old.xml`.
fn with_old_error() -> Folder {
    let clone = edition();
    write_faulty(&clone, "old");
    clone.commit("Add an old poem");
    clone
}
