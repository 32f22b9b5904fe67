//! The parts that all blocks of a table share: numbers, strings and sorted keys.

use corpus_checks::{IdFormat, ObjectId};

/// The type and the length of a block.
pub(super) const BLOCK_HEADER_SIZE: usize = 4;

/// Why a table cannot be read.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Fault {
    #[error("it is not a reftable")]
    NotATable,
    #[error("it has version {0} of the format, but corpus knows only versions 1 and 2")]
    UnknownVersion(u8),
    #[error("its ids do not have the format that the repository uses")]
    OtherIdFormat,
    #[error("its end is missing or damaged")]
    BadFooter,
    #[error("one of its blocks is damaged")]
    BadBlock,
}

/// Reads bytes from the front, and never past the end.
pub(super) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn at(bytes: &'a [u8], position: usize) -> Result<Self, Fault> {
        bytes.get(position..).map(Self).ok_or(Fault::BadBlock)
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        self.0.split_off(..count).ok_or(Fault::BadBlock)
    }

    pub fn byte(&mut self) -> Result<u8, Fault> {
        Ok(self.take(1)?[0])
    }

    /// A big-endian number of at most eight bytes.
    pub fn number(&mut self, size: usize) -> Result<u64, Fault> {
        let bytes = self.take(size)?.iter();
        Ok(bytes.fold(0, |number, byte| number << 8 | u64::from(*byte)))
    }

    /// A [`Cursor::number`] that is a length or a position.
    pub fn offset(&mut self, size: usize) -> Result<usize, Fault> {
        as_offset(self.number(size)?)
    }

    /// A number with seven bits in each byte. Each byte but the last has its top bit set, and counts one more.
    pub fn varint(&mut self) -> Result<u64, Fault> {
        let mut number: u64 = 0;
        loop {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f);
            if byte & 0x80 == 0 {
                return Ok(number);
            }
            let shifted = number.checked_add(1).and_then(|next| next.checked_mul(128));
            number = shifted.ok_or(Fault::BadBlock)?;
        }
    }

    /// Bytes that follow their length.
    pub fn string(&mut self) -> Result<&'a [u8], Fault> {
        let length = as_offset(self.varint()?)?;
        self.take(length)
    }

    pub fn id(&mut self, format: IdFormat) -> Result<ObjectId, Fault> {
        ObjectId::from_bytes(self.take(format.id_size())?).ok_or(Fault::OtherIdFormat)
    }
}

pub(super) fn as_offset(number: u64) -> Result<usize, Fault> {
    usize::try_from(number).map_err(|_| Fault::BadBlock)
}

/// Calls `read_value` with the key and the type of each record. It must take the value from the cursor.
///
/// The records begin at `start`. After them comes a list of *restarts*: the records that have their whole key.
/// Other records have only the part that differs from the key before.
pub(super) fn each_record<'a>(
    block: &'a [u8],
    start: usize,
    mut read_value: impl FnMut(&[u8], u8, &mut Cursor<'a>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let before = |end: usize, size| end.checked_sub(size).ok_or(Fault::BadBlock);
    let list_end = before(block.len(), 2)?;
    let end = before(list_end, 3 * Cursor::at(block, list_end)?.offset(2)?)?;
    let mut restarts = block[end..list_end]
        .chunks(3)
        .map(|bytes| Cursor(bytes).offset(3))
        .peekable();
    if restarts.peek() != Some(&Ok(start)) {
        return Err(Fault::BadBlock);
    }

    let mut records = Cursor::at(&block[..end], start)?;
    let mut key = Vec::new();
    while !records.0.is_empty() {
        let is_restart = restarts.next_if_eq(&Ok(end - records.0.len())).is_some();
        let shared = as_offset(records.varint()?)?;
        let length_and_type = records.varint()?;
        let suffix = records.take(as_offset(length_and_type >> 3)?)?;
        let is_in_order = key.get(shared..).is_some_and(|earlier| earlier < suffix);
        if !is_in_order || (is_restart && shared != 0) {
            return Err(Fault::BadBlock);
        }
        key.truncate(shared);
        key.extend_from_slice(suffix);
        read_value(&key, (length_and_type & 7) as u8, &mut records)?;
    }
    match restarts.next() {
        None => Ok(()),
        Some(_) => Err(Fault::BadBlock),
    }
}
