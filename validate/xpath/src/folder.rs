//! Which files of a folder `collection()` asks for, in the form that Saxon reads.

use corpus_xml::Limits;
use corpus_xsd::Regex;
use percent_encoding::percent_decode_str;

use crate::error::{Error, Result, quote};

/// Tells the URI of a listing from that of a file.
const LISTING: &str = "/?collection";

/// The files that a URI such as `people/?select=*.xml;recurse=yes` stands for.
///
/// A [`Resolver`](corpus_xml::Resolver) is asked to list a URI that [`Self::of_listing`] can read.
pub struct FolderQuery {
    /// For the name of a file.
    pattern: Option<Regex>,
    recurses: bool,
    pub(crate) skips_faulty_files: bool,
    /// The parameters that decide which files are listed.
    listed_by: String,
}

fn as_regex(glob: &str) -> String {
    let escaped = glob.replace('.', "\\.");
    escaped.replace('?', ".?").replace('*', ".*")
}

impl FolderQuery {
    /// Reads what follows the `?`.
    pub(crate) fn parse(parameters: &str, limits: &Limits) -> Result<Self> {
        let mut query = Self {
            pattern: None,
            recurses: false,
            skips_faulty_files: false,
            listed_by: String::new(),
        };
        for parameter in parameters.split([';', '&']).filter(|it| !it.is_empty()) {
            let (name, value) = parameter.split_once('=').unwrap_or((parameter, ""));
            let value = percent_decode_str(value).decode_utf8_lossy();
            match (name, &*value) {
                ("select", glob) => query.select(&as_regex(glob), limits)?,
                ("match", regex) => query.select(regex, limits)?,
                ("recurse", "yes" | "no" | "true" | "false") => {
                    query.recurses = matches!(&*value, "yes" | "true");
                }
                ("on-error", "fail" | "warning" | "ignore") => {
                    query.skips_faulty_files = value != "fail";
                    continue;
                }
                ("stable", _)
                | ("validation", "strip" | "preserve")
                | ("content-type", "application/xml" | "text/xml")
                | ("strip-space" | "xinclude" | "metadata" | "unparsed", "no" | "false") => {
                    continue;
                }
                _ => {
                    let what = format!("the parameter {} of a collection", quote(parameter));
                    return Err(Error::unsupported("FODC0004", what));
                }
            }
            query.listed_by.push(';');
            query.listed_by.push_str(&parameter.replace('#', "%23"));
        }
        Ok(query)
    }

    fn select(&mut self, regex: &str, limits: &Limits) -> Result<()> {
        let pattern = Regex::xpath(&format!("^({regex})$"), "", limits).map_err(|error| {
            let message = format!("the pattern for the files of a collection is wrong: {error}");
            Error::new("FODC0004", message)
        })?;
        self.pattern = Some(pattern);
        Ok(())
    }

    /// The URI under which the files of `folder` are listed and recorded.
    pub(crate) fn listing(&self, folder: &str) -> String {
        let folder = folder.strip_suffix('/').unwrap_or(folder);
        format!("{folder}{LISTING}{}", self.listed_by)
    }

    pub(crate) fn selects_by_name(&self) -> bool {
        self.pattern.is_some()
    }

    /// The URI of the folder, with its final `/`, and what is asked of it. `None` for any other URI.
    pub fn of_listing<'u>(uri: &'u str, limits: &Limits) -> Option<(&'u str, Self)> {
        let (folder, parameters) = uri.split_once(LISTING)?;
        Some((&uri[..=folder.len()], Self::parse(parameters, limits).ok()?))
    }

    /// Whether the folders inside it are searched too.
    pub fn recurses(&self) -> bool {
        self.recurses
    }

    /// Whether a file of this name belongs to the collection.
    pub fn selects(&self, name: &str) -> bool {
        let pattern = self.pattern.as_ref();
        pattern.is_none_or(|pattern| matches!(pattern.is_match(name), Ok(true)))
    }
}
