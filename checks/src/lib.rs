//! What a corpus must satisfy, and what a change brings.
//!
//! A [`Checker`] makes the per-file pass over a [`Snapshot`], and an [`Evaluation`] adds the corpus
//! pass over the facts that it found. [`change::judge_proposal`] tells what is new between snapshots.
//! Nothing here does I/O: bytes come from the snapshot, and what was read is recorded.
//!
//! The modules are floors, and each uses only those below it. From the bottom, they are `model`,
//! `settings`, `sources`, `families`, `rules`, `passes`, `compare`, `policies` and `assist`.

pub mod assist;
mod compare;
mod compat;
mod families;
mod model;
mod passes;
mod policies;
mod rules;
mod settings;
mod sources;

pub use corpus_finding::{Finding, Place, Severity};
pub use families::pointer::{Expansion, Prefixes};
#[doc(hidden)]
pub use families::pointer::{
    corpus_header::shared_with_parts, lacks_included_text, pointer_ranges,
};
#[doc(hidden)]
pub use families::schema::{CompileOptions, CompiledSchema};
pub use families::schema::{SchemaCache, SchemaOutline};
pub use families::workflow::{TrackOutline, WorkflowOutline};
pub use model::{
    Content, ContentId, DocumentResult, FileEntry, FileKind, FileResult, IdFormat, Input,
    InputState, ObjectId, Overlay, Purpose, ReadError, STACK_SIZE, SchemaUse, Snapshot,
    SnapshotError, comparable, file_name, fit_workers_into, has_same_content, join_path, workers,
};
#[doc(hidden)]
pub use model::{folded, push_folded};
pub use passes::{
    Answer, Checker, DOCUMENT_ROOTS, DocumentStatus, Environment, Evaluation, Index, LastChange,
    Prior, Progress, Query, Selection, Standing, Status, Summary,
};
#[doc(hidden)]
pub use passes::{Earlier, ReadAt, StoredIndex, by_path, seal, unseal, write_index};
pub use policies::impact::{Affected, Cause, Impact};
pub use rules::Rules;
pub use settings::{CollectionRules, RuleOptions, Target, Trial, setting_uri, sha256_hex};
pub use sources::{Outside, Sealed};

/// The errors that a project has accepted for now, in `corpus.baseline`.
pub mod baseline {
    pub use crate::compare::known::KnownErrors;
    pub use crate::policies::baseline::{Recognition, Recorded, Recording};
}

/// What a change brings: the judgement of the push gate, and the summary for a report.
pub mod change {
    pub use crate::compare::{Ancestry, Anchor, Ask, Commit, Memory, Proposal, invalid_rules};
    #[expect(deprecated, reason = "they were released here")]
    pub use crate::compat::{Change, judge};
    pub use crate::families::workflow::between::EditAfterApproval;
    pub use crate::model::Pusher;
    pub use crate::policies::gate::{Verdict, judge_proposal};
    pub use crate::policies::period::PeriodChanges;
}

/// What changed in the text and the markup of documents.
pub mod diff {
    pub use crate::compare::content::{
        ContentChanges, Line, MarkupChange, MarkupEdit, Passage, Piece, PieceKind,
    };
    pub use crate::policies::diff::{Differ, Differences, DocumentDiff, Outcome};
}

/// Changes to documents, checked in memory before they are written.
pub mod editing {
    pub use crate::policies::editing::draft::{Amendment, Changes, Draft, FileChange, Finished};
    pub use crate::policies::editing::fix::{
        Applied, EarlierNames, Fixed, Objection, Rejected, Wanted, fix,
    };
    pub use crate::policies::editing::mark::Refusal;
    pub use crate::policies::editing::new::{Created, Naming, NewDocument, create};
    pub use crate::policies::editing::references::survey::{Outlines, Survey};
    pub use crate::policies::editing::references::{Name, Reference, References};
    pub use crate::policies::editing::rename::{Remark, Removed, Renamed, Renaming, merge, rename};
}

/// Checks of text that is being typed. Internal to `corpus`.
#[doc(hidden)]
pub mod live {
    pub use crate::policies::editing::references::cursor::{Cursor, Goal, Mention, Offers};
    pub use crate::policies::editing::references::directory::Directory;
    pub use crate::policies::editing::references::page::{Entry, Page};
    pub use crate::policies::live::*;
}

/// The conflicts of a git merge that need no person. Internal to `corpus`.
#[doc(hidden)]
pub mod merging {
    pub use crate::policies::editing::merging::{Conflict, LineMerge, Resolution, Resolved};
}

/// The ready documents, with all that they need. Internal to `corpus`.
#[doc(hidden)]
pub mod release {
    pub use crate::policies::editing::release::{Dangling, Differences, Need, Release, Released};
}

/// Schemas, read to be documented. Internal to `corpus`.
#[doc(hidden)]
pub mod reading {
    pub use crate::families::schema::stamp::recorded_origin;
    pub use crate::families::schema::{GrammarUser, SchemaReading};
}

/// Searching the documents with an XPath.
pub mod query {
    pub use crate::passes::query::{Match, Search, Searched, XPathMistake};
}

/// Editorial workflows: where a document stands, and how a step is recorded.
pub mod workflow {
    pub use crate::families::workflow::{
        Passage, RETIRED_WORDS, Source, Track, TrackEntry, Workflow, change_elements, entry_date,
        entry_text, entry_tracks, last_second_of, new_entries, revision_desc,
    };
    /// `corpus init` writes a workflow if this share of the documents records a status.
    pub const RECORDING_PERCENT: usize = 25;

    pub use crate::model::{DAY, Entry, History, SendBack, TrackState};
    pub use crate::policies::editing::mark::{
        Mark, Marked, Refusal, TrackMove, joined_changes, record_step, record_steps,
    };
}
