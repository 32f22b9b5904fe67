//! The push gate and the hook installers.
