//! Errors grouped by cause, so that a thousand alike take one line.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use corpus_checks::{Evaluation, FileResult, Finding};
use serde::Serialize;

const MOST_EXAMPLES: usize = 3;
/// From this many on, the errors of one code that each concern one document are shown together.
const MANY_SINGLES: usize = 4;

/// Errors that have one cause.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Cause {
    pub code: String,
    /// `None`, as is the message, for errors that have only their code in common.
    pub id: Option<String>,
    pub message: Option<String>,
    pub errors: usize,
    pub documents: usize,
    /// From different files.
    pub examples: Vec<Example>,
}

/// One error.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Example {
    pub path: String,
    pub line: u32,
    /// The document that it counts against.
    pub document: String,
    pub code: String,
    pub message: String,
    pub link: Option<String>,
}

impl Example {
    pub fn new(finding: &Finding, link: Option<String>) -> Self {
        Self {
            path: finding.place.path.clone(),
            line: finding.place.line,
            document: finding.document_path().to_owned(),
            code: finding.code.clone(),
            message: finding.message.clone(),
            link,
        }
    }
}

/// Findings that are shown together, and the documents that they count against.
#[derive(Default)]
pub(crate) struct Group<'a> {
    pub findings: Vec<&'a Finding>,
    pub documents: HashSet<&'a str>,
}

/// Groups findings, each given with the documents that include its file, by cause and severity.
/// `results` are those that were asked for. The groups are in no particular order.
pub(crate) fn group_by_cause<'a, 'b>(
    findings: impl Iterator<Item = (&'a Finding, &'b [&'a str])>,
    results: impl Iterator<Item = &'a FileResult>,
) -> Vec<Group<'a>>
where
    'a: 'b,
{
    let key = |finding: &Finding| (finding.cause, finding.severity);
    let mut groups: HashMap<_, Group<'_>> = HashMap::new();
    for (finding, included_by) in findings {
        let group = groups.entry(key(finding)).or_default();
        group.findings.push(finding);
        if !finding.is_about_schema() {
            group.documents.insert(finding.document_path());
            group.documents.extend(included_by);
        }
    }
    // A fault of a schema is one finding, but it concerns each document that uses the schema.
    for result in results {
        for finding in result.findings.iter().filter(|one| one.is_about_schema()) {
            if let Some(group) = groups.get_mut(&key(finding)) {
                group.documents.insert(&result.path);
            }
        }
    }
    groups.into_values().collect()
}

/// The name of a finding's cause in a URL.
pub fn cause_id(finding: &Finding) -> String {
    format!("{:016x}", finding.cause)
}

/// The findings that concern the results for which `is_wanted` holds, with each fault of a schema once.
pub fn findings_within(
    evaluation: &Evaluation,
    is_wanted: &dyn Fn(&FileResult) -> bool,
) -> Vec<Finding> {
    let wanted = evaluation
        .results()
        .iter()
        .filter(|result| is_wanted(result));
    let of_schemas = wanted
        .flat_map(|result| &result.findings)
        .filter(|finding| finding.family() == "schema");
    let schema_causes: HashSet<u64> = of_schemas.map(|finding| finding.cause).collect();
    let mut findings = evaluation.findings();
    findings.retain(|finding| match finding.family() {
        "schema" => schema_causes.contains(&finding.cause),
        _ => evaluation
            .result(finding.document_path())
            .is_none_or(|result| is_wanted(result)),
    });
    findings
}

/// The errors among `findings` by cause, those that concern the most documents first.
pub fn causes<'a>(
    findings: &'a [Finding],
    evaluation: &'a Evaluation,
    is_wanted: &dyn Fn(&FileResult) -> bool,
    link: &dyn Fn(&Finding) -> Option<String>,
) -> Vec<Cause> {
    let errors = findings.iter().filter(|finding| finding.is_error());
    let results = evaluation.results().iter().map(|result| &**result);
    let groups = group_by_cause(
        errors.map(|error| (error, [].as_slice())),
        results.filter(|result| is_wanted(result)),
    );
    let (mut shared, mut singles) = (Vec::new(), BTreeMap::<&str, Vec<Group<'_>>>::new());
    for group in groups {
        match group.findings.first() {
            Some(first) if group.documents.len() <= 1 => {
                singles.entry(&first.code).or_default().push(group)
            }
            _ => shared.push(group),
        }
    }
    let mut causes = Vec::new();
    for groups in singles.into_values() {
        if groups.len() < MANY_SINGLES {
            shared.extend(groups);
            continue;
        }
        let mut merged = Group::default();
        for group in groups {
            merged.findings.extend(group.findings);
            merged.documents.extend(group.documents);
        }
        merged
            .findings
            .sort_by_key(|finding| (&finding.place, &finding.message));
        causes.extend(merged.summary(link).map(|cause| Cause {
            id: None,
            message: None,
            ..cause
        }));
    }
    causes.extend(shared.iter().filter_map(|group| group.summary(link)));
    causes.sort_by_cached_key(|cause| {
        let first = cause
            .examples
            .first()
            .map(|example| (example.path.clone(), example.line));
        (
            Reverse(cause.documents),
            Reverse(cause.errors),
            first,
            cause.code.clone(),
            cause.message.clone(),
        )
    });
    causes
}

impl Group<'_> {
    fn summary(&self, link: &dyn Fn(&Finding) -> Option<String>) -> Option<Cause> {
        let first = self.findings.first()?;
        let by_file = self
            .findings
            .chunk_by(|one, other| one.place.path == other.place.path)
            .filter_map(|in_file| in_file.first());
        Some(Cause {
            code: first.code.clone(),
            id: Some(cause_id(first)),
            message: Some(first.message.clone()),
            errors: self.findings.len(),
            documents: self.documents.len(),
            examples: by_file
                .take(MOST_EXAMPLES)
                .map(|finding| Example::new(finding, link(finding)))
                .collect(),
        })
    }
}
