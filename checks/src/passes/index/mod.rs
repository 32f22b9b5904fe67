//! Answers questions about a checked snapshot in time proportional to the question.
//!
//! A daemon holds an [`Index`] in memory. A command without a daemon reads the parts that it needs
//! of a [`StoredIndex`]. Both give their answers through `records`.

mod held;
mod pages;
mod records;
mod stored;
mod tables;
mod writing;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::held::Index;
pub(super) use self::held::same_results;
pub(super) use self::pages::Row;
pub use self::pages::{ReadAt, seal, unseal};
pub(super) use self::records::{Records, WantedFacts};
pub use self::stored::StoredIndex;
pub(super) use self::tables::Table;
pub use self::writing::write_index;
use crate::families::schema::problems;
use crate::model::{FileResult, Input, Key, Space, shared_cause};

/// A question for an [`Index`]. It and its answer can cross a socket.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Query {
    /// What the files have in common.
    Overview,
    /// Whole results.
    Results {
        /// Those of these paths.
        paths: Vec<String>,
        /// And of the files that depend on these inputs.
        readers_of: Vec<Input>,
    },
    /// Results cut down to some of their facts.
    Facts {
        /// The definitions of these keys.
        defining: Vec<Key>,
        /// The pointers that depend on these keys, with the definitions that they need.
        citing: Vec<Key>,
        /// Every target in these spaces.
        spaces: Vec<Space>,
    },
    /// Every result.
    Everything,
}

/// The reply to a [`Query`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Answer {
    /// To [`Query::Overview`].
    Overview(Overview),
    /// To any other.
    Results(Vec<Arc<FileResult>>),
}

/// What the files of a snapshot have in common.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Overview {
    pub(crate) inputs: Vec<Input>,
    /// How many documents have each fault of a schema or shared fragment.
    pub(crate) shared_causes: HashMap<u64, usize>,
    pub(crate) schema_usage: BTreeMap<String, usize>,
}

impl Overview {
    fn of(results: &[Arc<FileResult>]) -> Self {
        let inputs: HashSet<&Input> = results.iter().flat_map(|it| &it.inputs).collect();
        let mut causes = HashMap::new();
        for cause in results.iter().flat_map(|result| shared_causes(result)) {
            *causes.entry(cause).or_default() += 1;
        }
        Self {
            inputs: inputs.into_iter().cloned().collect(),
            shared_causes: causes,
            schema_usage: problems::usage(results.iter().map(|result| &**result)),
        }
    }
}

/// The shared causes of one result, each once.
pub(crate) fn shared_causes(result: &FileResult) -> HashSet<u64> {
    result
        .findings
        .iter()
        .filter_map(|finding| shared_cause(finding, &result.path))
        .collect()
}
