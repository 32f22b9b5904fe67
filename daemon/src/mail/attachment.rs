//! The forms in which the list of findings can go with a report.

use std::io::{Cursor, Write};

use corpus_state::outbox::Letter;
use jiff::tz::TimeZone;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

pub(super) const CSV_NAME: &str = "findings.csv";
pub(super) const ZIP_NAME: &str = "findings.zip";

const LARGEST_CSV: usize = 250_000;
/// Encoded for mail it grows by over a third, and so stays under the 10 MB that most servers allow.
const LARGEST_ZIP: usize = 7_000_000;

#[derive(Debug, PartialEq)]
pub(super) enum Attachment {
    /// The letter has none.
    None,
    Csv,
    Zip(Vec<u8>),
    LeftOut,
}

impl Attachment {
    /// The forms to try, each smaller than the one before.
    pub fn forms(letter: &Letter) -> Vec<Self> {
        Self::forms_within(letter, LARGEST_ZIP)
    }

    fn forms_within(letter: &Letter, largest_zip: usize) -> Vec<Self> {
        let size = letter.csv.len();
        if size == 0 {
            return vec![Self::None];
        }
        let mut forms = Vec::new();
        if size <= LARGEST_CSV {
            forms.push(Self::Csv);
        }
        if let Ok(archive) = zipped(letter)
            && archive.len() <= largest_zip.min(size - 1)
        {
            forms.push(Self::Zip(archive));
        }
        forms.push(Self::LeftOut);
        forms
    }
}

/// The same bytes at each attempt. Deflate is the one method that Windows and macOS both open.
fn zipped(letter: &Letter) -> anyhow::Result<Vec<u8>> {
    let date = letter.date.to_zoned_datetime(TimeZone::UTC);
    let modified = zip::DateTime::from_date_and_time(
        date.year().try_into()?,
        date.month().try_into()?,
        date.day().try_into()?,
        date.hour().try_into()?,
        date.minute().try_into()?,
        0,
    );
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .last_modified_time(modified.unwrap_or_default());
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(CSV_NAME, options)?;
    archive.write_all(letter.csv.as_bytes())?;
    Ok(archive.finish()?.into_inner())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn letter(csv: String) -> Letter {
        Letter {
            date: jiff::Timestamp::UNIX_EPOCH,
            subject: String::new(),
            text: String::new(),
            html: String::new(),
            csv,
        }
    }

    #[test]
    fn a_list_is_plain_then_zipped_then_left_out() {
        use Attachment::{Csv, LeftOut, None, Zip};
        let forms = |size, largest| Attachment::forms_within(&letter("a".repeat(size)), largest);
        assert_eq!(forms(0, 9000), [None]);
        assert_eq!(forms(50, 9000), [Csv, LeftOut]);
        assert!(matches!(forms(250_000, 9000)[..], [Csv, Zip(_), LeftOut]));
        assert!(matches!(forms(250_001, 9000)[..], [Zip(_), LeftOut]));
        assert_eq!(forms(250_001, 100), [LeftOut]);
    }
}
