//! The handbooks of a site, within a given number of bytes.

use corpus_analysis::handbook::Shelf;
use corpus_checks::{Checker, workers};

use super::privacy::without_mail_addresses;
use super::{MEGABYTE, Site, names};
use crate::dashboard::Scan;
use crate::handbook;

/// The handbooks together may take one in this many of a site's bytes.
const SHARE: usize = 2;

/// The files and notices for the handbooks, and the shelf of those that the site has.
pub(super) fn write(scan: &Scan<'_>, checker: &Checker, max_size: usize) -> (Site, Shelf) {
    let mut shelf = Shelf::of(checker, scan.evaluation);
    let setting = scan.handbook_setting(&format!("../{}", names::OVERVIEW));
    let (mut files, mut notices, mut room) = (Vec::new(), Vec::new(), max_size / SHARE);
    shelf.books.retain(|book| {
        let name = &book.name;
        let written = workers(|| handbook::write(book, checker, &setting));
        let notice = match written.map(|written| without_mail_addresses(written.html)) {
            Ok(html) if html.len() <= room => {
                room -= html.len();
                files.push((names::page_of_handbook(name), html));
                return true;
            }
            Ok(_) => format!(
                "to keep the site within {} MB, the handbook for {name} is left out; --max-size allows more",
                max_size.div_ceil(MEGABYTE)
            ),
            Err(failure) => format!("the handbook for {name} is left out: {failure}"),
        };
        notices.push(notice);
        false
    });
    (Site { files, notices }, shelf)
}
