//! The line by which a generated schema tells what it was made of, and the warning when that has changed.
//!
//! The line is a comment among the first three of the file. Users commit it, so its form and its
//! digests must never change:
//!
//! ```text
//! corpus-sources: format=rng ident=letters file=schema/my.odd#0123456789abcdef file=…
//! ```
//!
//! The first file is the ODD. Paths count from the corpus root, and values are percent-encoded.

use corpus_convert::{Format, STAMP_MARK};
use corpus_finding::{Code, Finding, Place, Point, TextRange};
use corpus_xml::{Resolver, uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::loading::CompileOptions;
use crate::model::{FileResult, Purpose, file_name, has_extension, relative_path};
use crate::settings::{setting_uri, sha256_hex};
use crate::sources::Sources;

const ENCODED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'.')
    .remove(b'/')
    .remove(b'_')
    .remove(b'-');
/// The digest of a file that cannot be read.
const ABSENT: &str = "none";

pub(super) struct Stamp {
    options: CompileOptions,
    /// The path and the digest of each file.
    files: Vec<(String, String)>,
}

impl Stamp {
    /// The stamp for what was compiled from the files at `uris`, if the first of them is in the corpus.
    pub fn new(uris: &[&str], options: &CompileOptions, resolver: &dyn Resolver) -> Option<Self> {
        path_in_corpus(uris.first()?)?;
        let paths = uris.iter().filter_map(|uri| path_in_corpus(uri));
        let files = paths.map(|path| (path.clone(), digest(&path, resolver)));
        // A path of this machine would make the bytes depend on where they are written.
        let is_portable = |uri: &String| path_in_corpus(uri).is_some() || !uri.starts_with("file:");
        let source = options.source.clone().filter(is_portable);
        Some(Stamp {
            options: CompileOptions {
                source: source.map(|uri| path_in_corpus(&uri).unwrap_or(uri)),
                ..options.clone()
            },
            files: files.collect(),
        })
    }

    pub fn line(&self, format: Format) -> String {
        // An XML comment cannot have two hyphens in a row.
        let encoded = |text| {
            utf8_percent_encode(text, ENCODED)
                .to_string()
                .replace("--", "%2D%2D")
        };
        let mut line = format!("{STAMP_MARK} format={}", format.extension());
        for (key, value) in self.choices() {
            line += &format!(" {key}={}", encoded(value));
        }
        for (path, digest) in &self.files {
            line += &format!(" file={}#{digest}", encoded(path));
        }
        line
    }

    /// The options that were given, by their names on the command line.
    fn choices(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let CompileOptions {
            source,
            ident,
            language,
        } = &self.options;
        let all = [("source", source), ("ident", ident), ("lang", language)];
        all.into_iter()
            .filter_map(|(key, value)| Some((key, value.as_deref()?)))
    }

    fn read(line: &str) -> Option<(Self, Format)> {
        let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let (mut options, mut files, mut format) = (CompileOptions::default(), Vec::new(), None);
        for (key, value) in line.split_whitespace().filter_map(|it| it.split_once('=')) {
            match key {
                "format" => format = Format::ALL.into_iter().find(|it| it.extension() == value),
                "source" => options.source = Some(decoded(value)),
                "ident" => options.ident = Some(decoded(value)),
                "lang" => options.language = Some(decoded(value)),
                "file" => {
                    let (path, digest) = value.split_once('#')?;
                    let path = path_in_corpus(&setting_uri(&decoded(path)))?;
                    files.push((path, digest.to_owned()));
                }
                _ => {}
            }
        }
        Some((Stamp { options, files }, format?))
    }

    /// The path of the ODD that the file at `generated` was made of.
    fn odd(&self, generated: &str, resolver: &dyn Resolver) -> Option<String> {
        let (recorded, _) = self.files.first()?;
        // The folder that has both files may have moved.
        let places = [
            Some(recorded.clone()),
            beside(generated, file_name(recorded)),
        ];
        let exists = |path: &String| resolver.read(&uri::from_path(path)).is_ok();
        places.into_iter().flatten().find(exists)
    }

    /// The path of the ODD, and that of the first file that has changed.
    fn change(&self, generated: &str, resolver: &dyn Resolver) -> Option<(String, String)> {
        let (recorded, _) = self.files.first()?;
        let odd = self.odd(generated, resolver)?;
        let changed = self.files.iter().find_map(|(path, old)| {
            let path = beside(&odd, &relative_path(recorded, path))?;
            (digest(&path, resolver) != *old).then_some(path)
        })?;
        Some((odd, changed))
    }

    /// If the source has moved, `corpus.toml` knows best where it is now.
    fn forget_lost_source(&mut self, resolver: &dyn Resolver) {
        self.options.source.take_if(|source| {
            let uri = setting_uri(source);
            path_in_corpus(&uri).is_some() && resolver.read(&uri).is_err()
        });
    }

    /// The command that writes the file at `path` again.
    fn command(&self, odd: &str, format: Format, path: &str, sources: &Sources) -> String {
        let configured = sources.settings.config.odd.source.as_ref();
        let is_configured =
            |source| configured.is_some_and(|it| setting_uri(it) == setting_uri(source));
        let word = |text: &str| {
            let text = if text.starts_with('-') {
                format!("./{text}")
            } else {
                text.to_owned()
            };
            shlex::try_quote(&text).unwrap_or_default().into_owned()
        };
        let mut command = format!("corpus schema compile {}", word(odd));
        for (key, value) in self.choices().chain([(format.extension(), path)]) {
            if key != "source" || !is_configured(value) {
                command += &format!(" --{key} {}", word(value));
            }
        }
        command
    }
}

/// Whether the file at `path` is looked at for a stamp.
pub(crate) fn may_be_generated(path: &str) -> bool {
    let mut formats = Format::ALL.into_iter();
    formats.any(|format| has_extension(path, format.extension()))
}

/// The stamp among the first lines of a file, with its line and its column.
fn find(bytes: &[u8]) -> Option<(u32, usize, (Stamp, Format))> {
    let mut lines = (1..).zip(bytes.split(|byte| *byte == b'\n').take(3));
    lines.find_map(|(number, line)| {
        let start = memchr::memmem::find(line, STAMP_MARK.as_bytes())?;
        let stamp = Stamp::read(std::str::from_utf8(&line[start..]).ok()?)?;
        Some((
            number,
            String::from_utf8_lossy(&line[..start]).chars().count() + 1,
            stamp,
        ))
    })
}

/// The URI of what the schema at `path`, which holds `bytes`, says it was compiled from, and how.
pub fn recorded_origin(
    bytes: &[u8],
    path: &str,
    resolver: &dyn Resolver,
) -> Option<(String, CompileOptions)> {
    let (_, _, (mut stamp, _)) = find(bytes)?;
    let odd = uri::from_path(&stamp.odd(path, resolver)?);
    stamp.forget_lost_source(resolver);
    let source = stamp.options.source.as_deref().map(setting_uri);
    Some((
        odd,
        CompileOptions {
            source,
            ..stamp.options
        },
    ))
}

/// Warns if `bytes` are a generated schema whose ODD has changed since.
pub(crate) fn check_is_current(bytes: &[u8], sources: &Sources, result: &mut FileResult) {
    let Some((number, column, (mut stamp, format))) = find(bytes) else {
        return;
    };
    let path = &result.path;
    // Read as a schema, each of these files would count as a rule file.
    let (change, inputs) = sources.with_resolver(Purpose::Lookup, |resolver| {
        let change = stamp.change(path, resolver);
        change.inspect(|_| stamp.forget_lost_source(resolver))
    });
    result.inputs.extend(inputs);
    let Some((odd, changed)) = change else { return };
    let what = if changed == odd {
        format!("{odd} has changed since this file was generated from it")
    } else {
        format!("{changed}, which {odd} reads, has changed since this file was generated")
    };
    let command = stamp.command(&odd, format, path, sources);
    let message = format!("{what}; run `{command}` in the top folder of the corpus");
    let point = Point::new(number, column as u32);
    let finding = Finding::new(Code::SchemaOutdated, Place::at(path, point), message);
    let range = TextRange::of_length(point, STAMP_MARK.len());
    result
        .findings
        .push(finding.with_range(range).with_cause(path.as_str()));
}

/// The path that `path` has when it counts from the folder of `file`.
fn beside(file: &str, path: &str) -> Option<String> {
    let reference = uri::from_path(path).replacen("file:///", "./", 1);
    path_in_corpus(&uri::resolve(&uri::from_path(file), &reference))
}

fn path_in_corpus(uri: &str) -> Option<String> {
    let is_inside = |path: &String| !path.split(['/', '\\']).any(|step| step == "..");
    uri::to_path(uri).filter(is_inside)
}

/// It is the same with the line ends of Windows.
fn digest(path: &str, resolver: &dyn Resolver) -> String {
    let Ok(bytes) = resolver.read(&uri::from_path(path)) else {
        return ABSENT.to_owned();
    };
    let lines = bytes.split(|byte| *byte == b'\n');
    let lines: Vec<&[u8]> = lines
        .map(|it| it.strip_suffix(b"\r").unwrap_or(it))
        .collect();
    sha256_hex(&lines.join(&b'\n'))[..16].to_owned()
}
