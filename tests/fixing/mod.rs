//! `corpus fix`.

mod command;
mod each_fix;
mod real_corpora;
mod verification;

use crate::support::Folder;
use crate::support::edition::{edition, poem};

const POEM: &str = "poems/a.xml";

fn draft(body: &str) -> String {
    poem("a", &["created"], body)
}

/// The test edition with one more poem.
fn with_poem(body: &str) -> Folder {
    let clone = edition();
    clone.write(POEM, draft(body));
    clone
}
