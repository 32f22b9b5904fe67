//! The place that names a schema. A schema that cannot be read is reported there.

use corpus_finding::{Code, Finding, Place, Point, TextRange};
use corpus_xml::{SchemaReference, SourceText};

use crate::settings::Locator;

/// How far after the start of an instruction or tag its address is looked for.
const REACH: usize = 4096;

pub(super) struct Origin {
    pub place: Place,
    /// The address as it is written there. It is empty for a schema from the command line.
    address: String,
    is_setting: bool,
    /// The URI and the address of each other file that is named in the same place.
    others: Vec<(String, String)>,
}

impl Origin {
    pub fn command_line(uri: &str, locator: &Locator) -> Self {
        Self::at(Place::start_of(&locator.display(uri)))
    }

    /// A place that has no address.
    pub fn at(place: Place) -> Self {
        Self {
            place,
            address: String::new(),
            is_setting: false,
            others: Vec::new(),
        }
    }

    pub fn setting(address: &str, file: &str, (line, column): (u32, u32)) -> Self {
        Self {
            place: Place::at(file, Point::new(line, column)),
            address: address.to_owned(),
            is_setting: true,
            others: Vec::new(),
        }
    }

    pub fn reference(reference: &SchemaReference, locator: &Locator) -> Self {
        Self {
            place: locator.place(&reference.location),
            address: reference.href.clone(),
            is_setting: false,
            others: Vec::new(),
        }
    }

    pub fn add_other(&mut self, uri: &str, address: &str) {
        self.others.push((uri.to_owned(), address.to_owned()));
    }

    /// As [`Self::finding`], for the address of the file `uri`.
    pub fn finding_about(
        &self,
        uri: &str,
        code: Code,
        message: String,
        document: Option<&SourceText>,
    ) -> Finding {
        let finding = self.finding(code, message, document);
        let other = self.others.iter().find(|(known, _)| known == uri);
        match other.and_then(|(_, address)| self.range_in(document?, address)) {
            Some(range) => finding.with_range(range),
            None => finding,
        }
    }

    /// A finding that underlines the address. `document` is the text of the document that is checked.
    pub fn finding(&self, code: Code, message: String, document: Option<&SourceText>) -> Finding {
        let range = if self.is_setting {
            // A setting's place is that of its opening quotation mark.
            Some(TextRange::of_length(
                self.place.point().advanced(1),
                self.address.chars().count(),
            ))
        } else {
            document.and_then(|document| self.range_in(document, &self.address))
        };
        Finding::new(code, self.place.clone(), message).with_range(range.unwrap_or_default())
    }

    fn range_in(&self, document: &SourceText, address: &str) -> Option<TextRange> {
        let (start, address) = (document.offset(self.place.point())?, address.trim());
        let rest = &document.text[start..];
        let is_whole_value =
            |offset: &usize| rest[..*offset].ends_with(['"', '\'', ' ', '\t', '\n']);
        let found = rest.match_indices(address).map(|(offset, _)| offset);
        let offset = start
            + found
                .take_while(|offset| *offset < REACH)
                .find(is_whole_value)?;
        Some(document.range(offset..offset + address.len()))
    }
}
