//! A change may bring errors together with their entries in `corpus.baseline`, as the import of an
//! old corpus does. An older entry excuses nothing, so an error that was fixed cannot come back.

use corpus_finding::Listing;

use crate::compare::Difference;
use crate::compare::known::Present;
use crate::passes::Checker;

/// Marks as old the errors whose entries the change adds.
pub(super) fn excuse_added_entries(difference: &mut Difference, checker: &Checker) {
    let Some((known, is_added)) = &difference.rules.known else {
        return;
    };
    let new = &difference.comparison.new;
    let present = Present {
        checker,
        result: &|path| new.result(path),
    };
    let matches = known.pair(&Vec::from_iter(new.owned_findings()), present);
    let findings = difference.comparison.new.findings.values_mut().flatten();
    for (finding, entry) in findings.zip(matches.entries) {
        if entry.is_some_and(|entry| is_added[entry]) {
            finding.new = Some(false);
            finding.set_listing(Some(Listing::Known));
        }
    }
}
