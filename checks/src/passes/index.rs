//! Answers the gate's questions about an accepted snapshot in time proportional to the push.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Evaluation;
use crate::model::{Fact, FileResult, Input, Key, Space, shared_cause};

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

/// The results of a whole snapshot, by path, input and key.
pub struct Index {
    results: Vec<Arc<FileResult>>,
    overview: Overview,
    readers: HashMap<Input, Vec<u32>>,
    /// Sorted keys, each with the number of a result and of its fact.
    definitions: Vec<(Key, u32, u32)>,
    /// Sorted keys, each with the number of a result that has a pointer which depends on it.
    citations: Vec<(Key, u32, u32)>,
}

fn with_key(sorted: &[(Key, u32, u32)], key: Key) -> impl Iterator<Item = (usize, usize)> {
    let rest = &sorted[sorted.partition_point(|entry| entry.0 < key)..];
    rest.iter()
        .take_while(move |entry| entry.0 == key)
        .map(|entry| (entry.1 as usize, entry.2 as usize))
}

/// The shared causes of one result, each once.
pub(crate) fn shared_causes(result: &FileResult) -> HashSet<u64> {
    result
        .findings
        .iter()
        .filter_map(|finding| shared_cause(finding, &result.path))
        .collect()
}

impl Index {
    /// Indexes an evaluation of a whole snapshot.
    pub fn new(evaluation: &Evaluation) -> Self {
        let results = evaluation.results().to_vec();
        let mut overview = Overview {
            schema_usage: evaluation.schema_usage(),
            ..Overview::default()
        };
        let mut readers: HashMap<&Input, Vec<u32>> = HashMap::new();
        let (mut definitions, mut citations) = (Vec::new(), Vec::new());
        let mut cited = Vec::new();
        for (file, result) in (0..).zip(&results) {
            result
                .inputs
                .iter()
                .for_each(|input| readers.entry(input).or_default().push(file));
            shared_causes(result)
                .into_iter()
                .for_each(|cause| *overview.shared_causes.entry(cause).or_default() += 1);
            for (number, fact) in (0..).zip(&result.facts) {
                if fact.is_pointer() {
                    cited.extend(fact.keys());
                } else {
                    definitions.push((fact.key(), file, number));
                }
            }
            cited.sort_unstable();
            cited.dedup();
            citations.extend(cited.drain(..).map(|key| (key, file, 0)));
        }
        definitions.sort_unstable();
        citations.sort_unstable();
        let readers: HashMap<Input, Vec<u32>> = readers
            .into_iter()
            .map(|(input, files)| (input.clone(), files))
            .collect();
        overview.inputs = readers.keys().cloned().collect();
        Self {
            results,
            overview,
            readers,
            definitions,
            citations,
        }
    }

    /// The reply to `query`.
    pub fn answer(&self, query: &Query) -> Answer {
        Answer::Results(match query {
            Query::Overview => return Answer::Overview(self.overview.clone()),
            Query::Everything => self.results.clone(),
            Query::Results { paths, readers_of } => {
                let named = paths.iter().filter_map(|path| {
                    self.results
                        .binary_search_by(|result| result.path.cmp(path))
                        .ok()
                });
                let readers = readers_of
                    .iter()
                    .filter_map(|input| self.readers.get(input))
                    .flatten();
                let files: HashSet<usize> =
                    named.chain(readers.map(|&file| file as usize)).collect();
                files
                    .into_iter()
                    .map(|file| self.results[file].clone())
                    .collect()
            }
            Query::Facts {
                defining,
                citing,
                spaces,
            } => self.facts(defining, citing, spaces),
        })
    }

    fn facts(&self, defining: &[Key], citing: &[Key], spaces: &[Space]) -> Vec<Arc<FileResult>> {
        let fact = |(file, number): (usize, usize)| &self.results[file].facts[number];
        let all_of =
            |file: usize| (0..self.results[file].facts.len()).map(move |number| (file, number));

        let cited: HashSet<Key> = citing.iter().copied().collect();
        let citers: HashSet<usize> = cited
            .iter()
            .flat_map(|&key| with_key(&self.citations, key))
            .map(|(file, _)| file)
            .collect();
        let depends =
            |fact: &Fact| fact.is_pointer() && fact.keys().any(|key| cited.contains(&key));
        let mut chosen: Vec<(usize, usize)> = citers
            .into_iter()
            .flat_map(all_of)
            .filter(|&at| depends(fact(at)))
            .collect();

        let needed: HashSet<Key> = chosen
            .iter()
            .flat_map(|&at| fact(at).keys())
            .chain(defining.iter().copied())
            .collect();
        chosen.extend(
            needed
                .into_iter()
                .flat_map(|key| with_key(&self.definitions, key)),
        );
        if !spaces.is_empty() {
            let spaces: HashSet<&Space> = spaces.iter().collect();
            let everything = (0..self.results.len()).flat_map(all_of);
            chosen.extend(
                everything
                    .filter(|&at| fact(at).is_offerable() && spaces.contains(&fact(at).space)),
            );
        }
        chosen.sort_unstable();
        chosen.dedup();
        let cut_down = chosen.chunk_by(|a, b| a.0 == b.0).map(|of_file| {
            let facts = of_file.iter().map(|&at| fact(at).clone()).collect();
            Arc::new(FileResult {
                path: self.results[of_file[0].0].path.clone(),
                facts,
                ..FileResult::default()
            })
        });
        cut_down.collect()
    }
}
