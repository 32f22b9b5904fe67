//! Where a git host can show a finding. It knows only the files of the repository.

use corpus_analysis::paths::path_in_repository;
use corpus_config::CORPUS_FILE;
use corpus_finding::{Finding, Point, TextRange};

use super::CheckReport;

/// A range in a file of the repository.
pub(super) struct Site {
    /// From the top of the repository.
    pub path: String,
    pub range: TextRange,
    /// What a message must say first, if the finding itself lies elsewhere.
    pub opening: String,
}

impl CheckReport<'_> {
    /// The finding's own range. For one in a remote schema, the start of a file that uses the schema.
    pub(super) fn site_in_repository(&self, finding: &Finding) -> Site {
        let place = &finding.place;
        if let Some(path) = path_in_repository(self.prefix, &place.path) {
            return Site {
                path,
                range: finding.range(),
                opening: String::new(),
            };
        }
        let has_it = |result: &&corpus_checks::FileResult| {
            let mut own = result.findings.iter();
            own.any(|other| other.cause == finding.cause && other.place == *place)
        };
        let user = finding.document.as_deref();
        let user = user.or_else(|| Some(&self.evaluation.documents().find(has_it)?.path));
        let mut paths = user.into_iter().chain([CORPUS_FILE]);
        let path = paths.find_map(|path| path_in_repository(self.prefix, path));
        Site {
            path: path.unwrap_or_else(|| CORPUS_FILE.to_owned()),
            range: TextRange::of_length(Point::new(1, 1), 1),
            opening: format!("In {}, line {}: ", place.path, place.line),
        }
    }
}
