//! The data that every floor above shares. Nothing here knows of a rule.

mod allowance;
mod coverage;
mod definitions;
mod facts;
mod file_result;
mod history;
mod input;
mod line_ends;
mod overlay;
mod paths;
mod pusher;
mod ranges;
mod sides;
mod snapshot;
mod suggestions;
mod surroundings;
mod text;
mod workers;

pub(crate) use self::allowance::{Allowance, bounded};
pub(crate) use self::coverage::{Extent, Gap};
pub(crate) use self::definitions::Definitions;
pub(crate) use self::facts::{Fact, Key, Role, Space};
pub(crate) use self::file_result::shared_cause;
pub use self::file_result::{DocumentResult, FileResult, SchemaUse};
pub use self::history::{DAY, Entry, History, TrackState};
pub use self::input::{Input, InputState, Purpose};
pub use self::line_ends::has_same_content;
pub(crate) use self::line_ends::same_lines;
pub use self::overlay::Overlay;
pub use self::paths::file_name;
pub(crate) use self::paths::{as_reference, has_extension, relative_path, schema_name};
pub use self::pusher::Pusher;
pub(crate) use self::ranges::{Spelling, ValueSite, decoded_text, underline_token};
pub(crate) use self::sides::{Fork, Side, Sides};
pub use self::snapshot::{
    Content, ContentId, FileEntry, FileKind, ReadError, Snapshot, SnapshotError,
};
pub(crate) use self::suggestions::Suggestions;
pub(crate) use self::surroundings::surroundings;
pub use self::text::comparable;
pub(crate) use self::text::{label, quoted};
pub use self::workers::{STACK_SIZE, fit_workers_into, workers};
