//! Tells when several findings are one fault.
//!
//! Two grammars may reject the same name. A file may be checked as a document, and again through
//! each document that includes it. There is still only one thing to fix.

use std::collections::{HashMap, HashSet};

use crate::{Code, Finding, Place, TextRange};

/// Equal for findings about one fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FaultKey<'a> {
    place: &'a Place,
    range: TextRange,
    code: Code,
    cause: Option<u64>,
}

impl Finding {
    /// The files in which another document has one of `findings`. Only there can documents share a fault.
    pub fn included_files<'a>(findings: impl Iterator<Item = &'a Self>) -> HashSet<&'a str> {
        let included = findings.filter(|finding| finding.document.is_some());
        included.map(|finding| &*finding.place.path).collect()
    }

    /// Equal for findings about one fault, whichever schema or document led to them.
    pub fn fault_key(&self) -> FaultKey<'_> {
        let range_tells_all = self.code().range_is_fault() && self.has_range();
        FaultKey {
            place: &self.place,
            range: self.range(),
            code: self.code(),
            cause: (!range_tells_all).then_some(self.cause),
        }
    }
}

/// A fault as people see it: once.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault<'a> {
    /// The most serious of its findings, and among those the first.
    pub finding: &'a Finding,
    /// The documents that meet it by including its file, in the order of their findings.
    pub included_by: Vec<&'a str>,
}

/// The faults that `findings` are about, in the order of their first findings.
///
/// Findings of one document are never joined: if its checks gave two, they are two.
pub fn distinct_faults<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<Fault<'a>> {
    let findings = Vec::from_iter(findings);
    let included = Finding::included_files(findings.iter().copied());
    let mut faults: Vec<Fault<'a>> = Vec::new();
    let mut repeats: HashMap<(FaultKey<'a>, &str), usize> = HashMap::new();
    let mut indexes: HashMap<(FaultKey<'a>, usize), usize> = HashMap::new();
    for finding in findings {
        let mut index = faults.len();
        if included.contains(finding.place.path.as_str()) {
            let key = finding.fault_key();
            let repeat = repeats.entry((key, finding.document_path())).or_default();
            index = *indexes.entry((key, *repeat)).or_insert(index);
            *repeat += 1;
        }
        if index == faults.len() {
            faults.push(Fault {
                finding,
                included_by: Vec::new(),
            });
        }
        let fault = &mut faults[index];
        if finding.severity < fault.finding.severity {
            fault.finding = finding;
        }
        fault.included_by.extend(finding.document.as_deref());
    }
    faults
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Point, Severity};

    fn found(code: Code, message: &str, document: &str) -> Finding {
        Finding::new(code, Place::start_of("shared.xml"), message)
            .with_range(TextRange::of_length(Point::new(1, 2), 3))
            .in_document(document)
    }

    #[test]
    fn a_file_that_is_a_document_and_is_included_has_each_fault_once() {
        let findings = [
            found(Code::ElementNotAllowed, "as root", "shared.xml")
                .with_severity(Severity::Warning),
            found(Code::ElementNotAllowed, "in <p>", "a.xml"),
            found(Code::ElementNotAllowed, "in <div>", "b.xml"),
        ];
        let faults = distinct_faults(&findings);
        assert_eq!(faults.len(), 1);
        assert_eq!(faults[0].finding.message, "in <p>");
        assert_eq!(faults[0].included_by, ["a.xml", "b.xml"]);
    }

    #[test]
    fn different_faults_at_one_place_stay_apart() {
        let findings = [
            found(Code::Assert, "needs a date", "a.xml"),
            found(Code::Assert, "needs a name", "b.xml"),
            found(Code::InvalidValue, "one", "a.xml"),
            found(Code::InvalidValue, "two", "a.xml"),
        ];
        assert_eq!(distinct_faults(&findings).len(), 4);
    }
}
