//! Errors grouped by cause, so that a thousand alike take one line.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use corpus_checks::{Evaluation, FileResult, Finding};
use corpus_finding::{Severity, digest, distinct_faults};
use serde::Serialize;

const MOST_EXAMPLES: usize = 3;
/// From this many on, the errors of one code that each concern one document are shown together.
const MANY_SINGLES: usize = 4;

/// Errors that have one cause.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Cause {
    pub code: String,
    /// In a report, `None` for errors that have only their code in common.
    pub id: Option<String>,
    /// `None` for such errors.
    pub message: Option<String>,
    pub errors: usize,
    /// As `errors`, but one in an included file counts once.
    pub distinct_errors: usize,
    pub documents: usize,
    /// From different files.
    pub examples: Vec<Example>,
}

/// How many errors and warnings there are.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FindingCounts {
    /// One in an included file counts for each document that includes it.
    pub errors: usize,
    pub warnings: usize,
    /// Here it counts once. This is what people are shown.
    pub distinct_errors: usize,
    pub distinct_warnings: usize,
}

impl FindingCounts {
    pub fn of<'a>(findings: impl Iterator<Item = &'a Finding> + Clone) -> Self {
        let having = |severity| findings.clone().filter(move |one| one.severity == severity);
        Self {
            errors: having(Severity::Error).count(),
            warnings: having(Severity::Warning).count(),
            distinct_errors: distinct_faults(having(Severity::Error)).len(),
            distinct_warnings: distinct_faults(having(Severity::Warning)).len(),
        }
    }
}

/// One error.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Example {
    pub path: String,
    pub line: u32,
    /// The document that it counts against.
    pub document: String,
    /// The same for each document that meets this error by including its file.
    pub fault: String,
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
            fault: format!("{:016x}", digest(finding.fault_key())),
            code: finding.code_name().to_owned(),
            message: finding.full_message().into_owned(),
            link,
        }
    }
}

/// Findings that are shown together, and the documents that they count against.
#[derive(Default)]
pub(crate) struct Group<'a> {
    pub findings: Vec<&'a Finding>,
    pub documents: HashSet<&'a str>,
    /// Whether the findings have only their code in common.
    pub is_merged: bool,
}

/// Groups findings, each given with its cause and the documents that include its file, by cause and severity.
/// `results` are those that were asked for. The groups are in no particular order.
pub(crate) fn group_by_cause<'a, 'b>(
    findings: impl Iterator<Item = (&'a Finding, u64, &'b [&'a str])>,
    results: impl Iterator<Item = &'a FileResult>,
) -> Vec<Group<'a>>
where
    'a: 'b,
{
    let mut groups: HashMap<_, Group<'_>> = HashMap::new();
    for (finding, cause, included_by) in findings {
        let group = groups.entry((cause, finding.severity)).or_default();
        group.findings.push(finding);
        if !finding.is_about_schema() {
            group.documents.insert(finding.document_path());
            group.documents.extend(included_by);
        }
    }
    // A fault of a schema is one finding, but it concerns each document that uses the schema.
    for result in results {
        for finding in result.findings.iter().filter(|one| one.is_about_schema()) {
            if let Some(group) = groups.get_mut(&(finding.cause, finding.severity)) {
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
        .filter(|finding| finding.is_about_schema());
    let schema_causes: HashSet<u64> = of_schemas.map(|finding| finding.cause).collect();
    let mut findings = evaluation.findings();
    findings.retain(|finding| {
        if finding.is_about_schema() {
            return schema_causes.contains(&finding.cause);
        }
        evaluation
            .result(finding.document_path())
            .is_none_or(|result| is_wanted(result))
    });
    findings
}

/// Those of `findings` that have `severity`, each with a cause. Documents that include one file may give a fault in it
/// different causes, for example under different grammars. Here all take the cause from the first document.
pub(crate) fn with_one_cause_each<'a>(
    findings: impl Iterator<Item = &'a Finding> + Clone,
    severity: Severity,
) -> impl Iterator<Item = (&'a Finding, u64)> {
    let chosen = findings.filter(move |one| one.severity == severity);
    let (included, mut firsts) = (Finding::included_files(chosen.clone()), HashMap::new());
    chosen.map(move |finding| {
        if included.contains(finding.place.path.as_str()) {
            let first: &Finding = firsts.entry(finding.fault_key()).or_insert(finding);
            if first.document_path() != finding.document_path() {
                return (finding, first.cause);
            }
        }
        (finding, finding.cause)
    })
}

/// The errors among `findings` by cause, those that concern the most documents first.
pub fn causes<'a>(
    findings: &'a [Finding],
    evaluation: &'a Evaluation,
    is_wanted: &dyn Fn(&FileResult) -> bool,
    link: &dyn Fn(&Finding) -> Option<String>,
) -> Vec<Cause> {
    let errors = with_one_cause_each(findings.iter(), Severity::Error);
    let results = evaluation.results().iter().map(|result| &**result);
    let groups = group_by_cause(
        errors.map(|(error, cause)| (error, cause, [].as_slice())),
        results.filter(|result| is_wanted(result)),
    );
    let groups = merge_singles(groups).into_iter();
    groups.filter_map(|group| group.summary(link)).collect()
}

/// `groups` in their order, with one for all causes of a code that each concern one document, if those are many.
pub(crate) fn merge_singles(groups: Vec<Group<'_>>) -> Vec<Group<'_>> {
    let (mut kept, mut singles) = (Vec::new(), BTreeMap::<&str, Vec<Group<'_>>>::new());
    for group in groups {
        match group.findings.first() {
            Some(first) if group.documents.len() <= 1 => {
                singles.entry(first.code_name()).or_default().push(group)
            }
            _ => kept.push(group),
        }
    }
    for groups in singles.into_values() {
        if groups.len() < MANY_SINGLES {
            kept.extend(groups);
            continue;
        }
        let mut merged = Group {
            is_merged: true,
            ..Group::default()
        };
        for group in groups {
            merged.findings.extend(group.findings);
            merged.documents.extend(group.documents);
        }
        merged
            .findings
            .sort_by_key(|finding| (&finding.place, &finding.message));
        kept.push(merged);
    }
    sort_groups(&mut kept);
    kept
}

/// Puts those first that concern the most documents.
pub(crate) fn sort_groups(groups: &mut [Group<'_>]) {
    groups.sort_by_key(|group| {
        let first = group.findings.first().map(|&first| {
            let place = (&first.place.path, first.place.line);
            (place, first.code_name(), &first.message, first.cause)
        });
        let size = (group.documents.len(), group.findings.len());
        (Reverse(size), first)
    });
}

impl Group<'_> {
    pub(crate) fn summary(&self, link: &dyn Fn(&Finding) -> Option<String>) -> Option<Cause> {
        let first = self.findings.first()?;
        let by_file = self
            .findings
            .chunk_by(|one, other| one.place.path == other.place.path)
            .filter_map(|in_file| in_file.first());
        Some(Cause {
            code: first.code_name().to_owned(),
            id: (!self.is_merged).then(|| cause_id(first)),
            message: (!self.is_merged).then(|| first.full_message().into_owned()),
            errors: self.findings.len(),
            distinct_errors: distinct_faults(self.findings.iter().copied()).len(),
            documents: self.documents.len(),
            examples: by_file
                .take(MOST_EXAMPLES)
                .map(|finding| Example::new(finding, link(finding)))
                .collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use corpus_finding::{Code, Place, Point, TextRange};

    use super::*;

    #[test]
    fn one_fault_has_one_cause_in_all_documents() {
        let found = |file: &str, message: &str, document: &str| {
            Finding::new(Code::ElementNotAllowed, Place::start_of(file), message)
                .with_range(TextRange::of_length(Point::new(1, 2), 3))
                .in_document(document)
        };
        let findings = [
            found("shared.xml", "not in <p>", "a.xml"),
            found("shared.xml", "not in <l>", "b.xml"),
            found("b.xml", "not in <l>", "b.xml"),
        ];
        let errors = with_one_cause_each(findings.iter(), Severity::Error);
        assert_eq!(
            Vec::from_iter(errors.map(|(_, cause)| cause)),
            [findings[0].cause, findings[0].cause, findings[2].cause]
        );
    }
}
