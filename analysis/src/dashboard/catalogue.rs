//! Every cause of a finding, with the documents that it concerns.
//!
//! The count on a page and the list behind it both read these documents, so they cannot differ.

use std::collections::{BTreeMap, HashMap};

use corpus_checks::{Evaluation, Finding, Status};
use corpus_finding::{Severity, digest, distinct_faults};
use serde::{Serialize, Serializer};

use super::query::{Paging, Query};
use crate::causes::{
    Cause, FindingCounts, Group, cause_id, group_by_cause, merge_singles, sort_groups,
    with_one_cause_each,
};
use crate::listing::Listing;

pub(super) const SEVERITIES: [Severity; 3] = [Severity::Error, Severity::Warning, Severity::Info];
/// How many causes the overview shows.
pub const MOST_FREQUENT: usize = 12;

/// The causes of one evaluation.
pub struct Catalogue {
    /// Errors first, and among them those that concern the most documents.
    pub codes: Vec<CodeCauses>,
    pub(super) counts: FindingCounts,
    /// The errors as the overview shows them.
    pub(super) frequent: Listing<Cause>,
}

/// The findings that have one code and one severity.
#[derive(Serialize)]
#[non_exhaustive]
pub struct CodeCauses {
    pub severity: Severity,
    pub code: String,
    summary: &'static str,
    /// One in an included file counts once.
    findings: usize,
    #[serde(serialize_with = "length")]
    pub(super) documents: Vec<usize>,
    /// Those that concern the most documents first.
    #[serde(skip)]
    pub causes: Vec<CauseEntry>,
    /// The causes that each concern one document, if the overview shows them as one.
    #[serde(skip)]
    pub(super) singles: Option<CauseEntry>,
}

/// The findings that have one cause and one severity.
#[derive(Serialize)]
#[non_exhaustive]
pub struct CauseEntry {
    pub(super) id: String,
    severity: Severity,
    code: String,
    /// `None` for findings that have only their code in common.
    pub message: Option<String>,
    findings: usize,
    /// Their numbers in the status, ascending.
    #[serde(serialize_with = "length")]
    pub documents: Vec<usize>,
    /// Where the first finding is.
    pub path: String,
    line: u32,
}

fn length<S: Serializer>(numbers: &[usize], serializer: S) -> Result<S::Ok, S::Error> {
    numbers.len().serialize(serializer)
}

/// What a query asks for of the catalogue.
#[non_exhaustive]
pub struct CauseList<'a> {
    pub codes: Vec<&'a CodeCauses>,
    pub paging: Paging,
    /// One page of the causes of `codes`.
    pub causes: Vec<&'a CauseEntry>,
}

impl Catalogue {
    /// `status` is that of `evaluation`.
    pub fn new(evaluation: &Evaluation, status: &Status) -> Self {
        evaluation.with_findings(|findings| Self::of(findings, evaluation, status))
    }

    fn of(findings: &[&Finding], evaluation: &Evaluation, status: &Status) -> Self {
        let paths = status.documents.iter().map(|document| &*document.path);
        let numbers: HashMap<&str, usize> = paths.zip(0..).collect();
        let findings = findings.iter().copied();
        let mut catalogue = Self {
            codes: Vec::new(),
            counts: FindingCounts::of(findings.clone()),
            frequent: Listing::from_iter([]),
        };
        for severity in SEVERITIES {
            let chosen = with_one_cause_each(findings.clone(), severity);
            let chosen = chosen.map(|(finding, cause)| (finding, cause, [].as_slice()));
            let mut groups = group_by_cause(chosen, evaluation.documents());
            // A finding can be about a folder, or about a file that is no document.
            for group in &mut groups {
                group.documents.retain(|path| numbers.contains_key(path));
            }
            sort_groups(&mut groups);
            let mut codes = by_code(&groups, &numbers);
            if severity == Severity::Error {
                catalogue.frequent = frequent(groups, &mut codes, &numbers);
            }
            catalogue.codes.extend(codes.into_values());
        }
        catalogue.codes.sort_by_key(|code| {
            let size = (code.documents.len(), code.findings);
            (code.severity, std::cmp::Reverse(size))
        });
        catalogue
    }

    /// How many causes there are of each severity.
    pub(super) fn totals(&self) -> BTreeMap<Severity, usize> {
        let mut totals = BTreeMap::from(SEVERITIES.map(|severity| (severity, 0)));
        for code in &self.codes {
            *totals.entry(code.severity).or_default() += code.causes.len();
        }
        totals
    }

    /// The codes and causes that `query` asks for.
    pub fn list(&self, query: &Query) -> CauseList<'_> {
        let codes = Vec::from_iter(self.codes.iter().filter(|code| code.suits(query)));
        let paging = Paging::new(query, codes.iter().map(|code| code.causes.len()).sum());
        let causes = codes.iter().flat_map(|&code| &code.causes);
        CauseList {
            causes: paging.of(causes).collect(),
            codes,
            paging,
        }
    }

    /// The cause that `query` names.
    pub fn cause(&self, query: &Query) -> Option<&CauseEntry> {
        let id = query.cause.as_ref()?;
        let codes = self.codes.iter().filter(|code| code.suits(query));
        let mut causes = codes.flat_map(|code| code.causes.iter().chain(&code.singles));
        causes.find(|cause| cause.id == *id)
    }

    /// The numbers of the documents that have a finding such as `query` asks for. Some may occur twice.
    pub(super) fn documents(&self, query: &Query) -> Vec<usize> {
        if query.cause.is_some() {
            let cause = self.cause(query);
            return cause.map_or_else(Vec::new, |cause| cause.documents.clone());
        }
        let severity = query.severity.unwrap_or(Severity::Error);
        let codes = self.codes.iter();
        let codes = codes.filter(|code| code.severity == severity && code.suits(query));
        codes.flat_map(|code| &code.documents).copied().collect()
    }
}

impl CodeCauses {
    fn suits(&self, query: &Query) -> bool {
        query.code.as_ref().is_none_or(|code| *code == self.code)
            && query.severity.is_none_or(|wanted| wanted == self.severity)
    }
}

impl CauseEntry {
    fn new(first: &Finding, group: &Group<'_>, numbers: &HashMap<&str, usize>) -> Self {
        let mut documents = Vec::from_iter(group.documents.iter().map(|path| numbers[path]));
        documents.sort_unstable();
        Self {
            id: id_of(first, group),
            severity: first.severity,
            code: first.code_name().to_owned(),
            message: (!group.is_merged).then(|| first.full_message().into_owned()),
            findings: distinct_faults(group.findings.iter().copied()).len(),
            documents,
            path: first.place.path.clone(),
            line: first.place.line,
        }
    }
}

/// One cause can be an error in some documents and a warning in others. Those are two lists.
fn id_of(first: &Finding, group: &Group<'_>) -> String {
    if group.is_merged {
        format!("{:016x}", digest(("singles", first.code_name())))
    } else if first.is_error() {
        cause_id(first)
    } else {
        format!("{:016x}", digest((first.severity.name(), first.cause)))
    }
}

/// `groups` all have one severity.
fn by_code(groups: &[Group<'_>], numbers: &HashMap<&str, usize>) -> BTreeMap<String, CodeCauses> {
    let mut codes = BTreeMap::new();
    for group in groups {
        let Some(first) = group.findings.first() else {
            continue;
        };
        let cause = CauseEntry::new(first, group, numbers);
        let code = codes
            .entry(cause.code.clone())
            .or_insert_with(|| CodeCauses {
                severity: first.severity,
                code: cause.code.clone(),
                summary: first.code().summary(),
                findings: 0,
                documents: Vec::new(),
                causes: Vec::new(),
                singles: None,
            });
        code.findings += cause.findings;
        code.documents.extend(&cause.documents);
        code.causes.push(cause);
    }
    for code in codes.values_mut() {
        code.documents.sort_unstable();
        code.documents.dedup();
    }
    codes
}

/// The lines of the overview. Each line that stands for several causes is added to `codes`.
fn frequent(
    errors: Vec<Group<'_>>,
    codes: &mut BTreeMap<String, CodeCauses>,
    numbers: &HashMap<&str, usize>,
) -> Listing<Cause> {
    let groups = merge_singles(errors);
    let mut entries = Vec::new();
    for group in &groups {
        let Some(first) = group.findings.first() else {
            continue;
        };
        if group.is_merged
            && let Some(code) = codes.get_mut(first.code_name())
        {
            code.singles = Some(CauseEntry::new(first, group, numbers));
        }
        if entries.len() < MOST_FREQUENT {
            let id = Some(id_of(first, group));
            entries.extend(group.summary(&|_| None).map(|cause| Cause { id, ..cause }));
        }
    }
    Listing {
        total: groups.len(),
        entries,
    }
}
