//! Lets libgit2 open repositories that keep their refs in reftables.

use std::sync::Once;

/// Call this before a repository is opened. libgit2 then reads the objects, the index and the
/// settings of a reftable repository, but it sees no refs there. Always ask [`super::refs::Refs`].
pub(super) fn allow_reftable() {
    static ALLOWED: Once = Once::new();
    ALLOWED.call_once(|| {
        // SAFETY: This changes a global list that libgit2 reads only while it opens a repository.
        // All code here calls this function before it opens one, and waits until the list is changed.
        #[expect(unsafe_code, reason = "git2 has no safe way to allow an extension")]
        let outcome = unsafe { git2::opts::set_extensions(&["refstorage"]) };
        // If this fails, opening a reftable repository fails too, and names the extension.
        drop(outcome);
    });
}
