//! The filters by which `status` and `mark` choose documents.

use corpus_report::status::Filter;

pub const HEADING: &str = "Filters (a document must match all that you give)";

/// `--who` and `--track` are not here, because they mean something else for `mark`.
#[derive(clap::Args)]
#[command(next_help_heading = HEADING)]
pub struct Filters {
    /// A track of the document is at STEP. `none` means that the track has no entry yet
    #[arg(long, value_name = "STEP")]
    state: Option<String>,
    /// The document belongs to this collection
    #[arg(long, value_name = "NAME")]
    collection: Option<String>,
    /// The document is ready for publication
    #[arg(long)]
    ready: bool,
    /// The document has errors, or could not be checked
    #[arg(long)]
    failing: bool,
    /// The document could not be checked completely
    #[arg(long)]
    unchecked: bool,
    /// The document is waiting for review
    #[arg(long)]
    waiting: bool,
    /// The document is not ready and has had no new entry for this long, such as 30d, 6w, 3m or 1y
    #[arg(long, value_name = "TIME", value_parser = crate::time::days)]
    stale: Option<i64>,
}

impl Filters {
    /// The filter that looks only at `track`, and only at documents with an entry by `who`.
    pub fn with(self, track: Option<String>, who: Option<String>) -> Filter {
        Filter {
            collection: self.collection,
            state: self.state,
            track,
            who,
            ready: self.ready,
            failing: self.failing,
            unchecked: self.unchecked,
            waiting: self.waiting,
            stale_days: self.stale,
        }
    }
}
