//! What follows from a comparison, for each of its users. They know nothing of one another.

pub(crate) mod baseline;
pub(crate) mod diff;
pub(crate) mod editing;
pub(crate) mod gate;
pub(crate) mod impact;
pub(crate) mod live;
pub(crate) mod period;
