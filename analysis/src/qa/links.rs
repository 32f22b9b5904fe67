//! Links from a report to lines in the project's forge.

use corpus_checks::Finding;
use corpus_snapshot::StoreError;

use crate::paths::{encoded, path_in_repository};

/// Fills a template such as `https://example.org/edition/blob/{commit}/{path}#L{line}`.
#[derive(Debug, Clone)]
pub struct Links {
    template: Option<String>,
    /// The corpus root as a path from the top of the repository.
    prefix: String,
}

/// Refuses a link template that a report would refuse.
pub fn check_link(template: &str) -> Result<(), StoreError> {
    Links::new(Some(template), None, "").map(drop)
}

impl Links {
    pub fn new(
        template: Option<&str>,
        commit: Option<&str>,
        prefix: &str,
    ) -> Result<Self, StoreError> {
        if let Some(template) = template {
            let rest = ["{path}", "{line}", "{column}", "{commit}"]
                .iter()
                .fold(template.to_owned(), |rest, field| rest.replace(field, ""));
            if !template.starts_with("https://") && !template.starts_with("http://") {
                return Err(StoreError::LinkNotHttp {
                    template: template.to_owned(),
                });
            } else if rest.contains(['{', '}']) {
                return Err(StoreError::UnknownLinkField {
                    template: template.to_owned(),
                });
            }
        }
        let template =
            template.map(|template| template.replace("{commit}", commit.unwrap_or("HEAD")));
        Ok(Self {
            template,
            prefix: prefix.to_owned(),
        })
    }

    /// The link to a line, unless there is no template or the file is not in the repository.
    pub fn to(&self, path: &str, line: u32, column: u32) -> Option<String> {
        let template = self.template.as_ref()?;
        let path = path_in_repository(&self.prefix, path)?;
        Some(
            template
                .replace("{line}", &line.to_string())
                .replace("{column}", &column.to_string())
                .replace("{path}", &encoded(&path)),
        )
    }

    pub fn to_finding(&self, finding: &Finding) -> Option<String> {
        self.to(
            &finding.place.path,
            finding.place.line,
            finding.place.column,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_counts_from_the_top_of_the_repository_and_stays_one_value() {
        let links = Links::new(
            Some("https://example.org/{commit}/{path}#L{line}"),
            Some("abc"),
            "data",
        )
        .unwrap();
        assert_eq!(
            links.to("a b/{line}&.xml", 7, 1).unwrap(),
            "https://example.org/abc/data/a%20b/%7Bline%7D%26.xml#L7"
        );
        assert_eq!(links.to("https://example.org/schema.rng", 1, 1), None);
    }

    #[test]
    fn a_template_that_cannot_work_is_refused() {
        assert!(Links::new(Some("javascript:alert({line})"), None, "").is_err());
        assert!(Links::new(Some("https://example.org/{file}"), None, "").is_err());
    }
}
