//! Snapshots of a corpus through git, and its state in sled.
