//! Which files may be XML documents, whatever their names end in.

use std::collections::BTreeMap;

use corpus_checks::{Checker, DOCUMENT_ROOTS, workers};
use corpus_xml::{decode_lossily, read_prolog, uri};
use rayon::prelude::*;

use crate::paths;

/// Schemas, programs, pictures and the like. They are not opened.
const NEVER: &str = "7z bib css csv doc docx dtd ent epub gif gz htm html ico jar java jp2 jpeg jpg js json lock \
    md mod mp3 mp4 nvdl odt otf pdf php png py rnc rng sch sh svg tar tex tif tiff toml tsv ttf wav webp woff woff2 \
    xar xconf xhtml xlsx xpl xpr xq xql xqm xquery xsd xsl xslt yaml yml zip";
const ALWAYS: [&str; 3] = ["xml", "tei", "odd"];
/// Of any other extension, so many files are opened.
const SAMPLE: usize = 40;

/// The files with an extension that XML has, or that some document here has.
pub fn xml_among<'a>(all: &'a [String], checker: &Checker) -> Vec<&'a String> {
    let mut by_extension: BTreeMap<String, Vec<&String>> = BTreeMap::new();
    for path in all {
        by_extension
            .entry(paths::extension(path))
            .or_default()
            .push(path);
    }
    let is_document = |path: &&String| {
        let content = checker
            .snapshot()
            .read(path, checker.rules().limits().file_size);
        content.is_ok_and(|content| {
            let start = decode_lossily(&content.bytes[..content.bytes.len().min(256)]);
            if !start
                .trim_start_matches('\u{feff}')
                .trim_start()
                .starts_with('<')
            {
                return false;
            }
            let prolog = read_prolog(&content.bytes, &uri::from_path(path));
            prolog.root.is_some_and(|(_, root)| {
                DOCUMENT_ROOTS.contains(&root.as_str()) || !prolog.schemas.is_empty()
            })
        })
    };
    let mut chosen = Vec::new();
    for (extension, files) in by_extension {
        if ALWAYS.contains(&extension.as_str()) {
            chosen.extend(files);
        } else if extension.is_empty() {
            // No pattern can name these, so the other files of the kind do not matter.
            chosen.extend(workers(|| {
                files
                    .into_par_iter()
                    .filter(is_document)
                    .collect::<Vec<_>>()
            }));
        } else if !NEVER.split(' ').any(|it| it == extension) {
            let mut sample = files.iter().step_by(files.len().div_ceil(SAMPLE));
            if sample.any(is_document) {
                chosen.extend(files);
            }
        }
    }
    chosen.sort();
    chosen
}
