//! Settings of libgit2 that hold for the whole process.

use std::sync::Once;

/// By default, libgit2 maps whole packs, and all that it has read of them counts as our memory.
const PACK_WINDOW: usize = 2 << 20;
const MOST_MAPPED: usize = 24 << 20;

/// Reads objects as git does: it hashes them when they arrive, and later trusts the checksum of their
/// compression. Hashing each again would take a third of the time of reading it.
pub fn trust_object_ids() {
    git2::opts::strict_hash_verification(false);
}

/// Call this before a repository is opened. libgit2 then reads the objects, the index and the
/// settings of a reftable repository, but it sees no refs there. Always ask [`super::refs::Refs`].
pub(super) fn set_up_libgit2() {
    static DONE: Once = Once::new();
    DONE.call_once(|| {
        // SAFETY: These change globals that libgit2 reads only for a repository that it opens or has open.
        // All code here calls this function before it opens one, and waits until they are changed.
        #[expect(unsafe_code, reason = "git2 has no safe way to change these settings")]
        let outcomes = unsafe {
            [
                git2::opts::set_extensions(&["refstorage"]),
                git2::opts::set_mwindow_size(PACK_WINDOW),
                git2::opts::set_mwindow_mapped_limit(MOST_MAPPED),
            ]
        };
        // Without the first, opening a reftable repository fails and names the extension.
        drop(outcomes);
    });
}
