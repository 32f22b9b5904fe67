//! One table: its header and footer, and its refs.

use corpus_checks::{IdFormat, ObjectId};
use flate2::Crc;

use super::block::{BLOCK_HEADER_SIZE, Cursor, Fault, as_offset, each_record};

const MAGIC: &[u8] = b"REFT";
/// The footer repeats the header, and then has five positions and a checksum.
const FOOTER_EXTRA_SIZE: usize = 5 * 8 + 4;

const REF_BLOCK: u8 = b'r';
pub(super) const INDEX_BLOCK: u8 = b'i';
pub(super) const LOG_BLOCK: u8 = b'g';

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Value {
    Object(ObjectId),
    Symbolic(Vec<u8>),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct RefRecord {
    pub name: Vec<u8>,
    /// `None` deletes the ref that an older table has.
    pub value: Option<Value>,
}

pub(super) struct Table<'a> {
    /// All bytes before the footer.
    pub body: &'a [u8],
    pub id_format: IdFormat,
    header_size: usize,
    /// Blocks may be padded to this size.
    block_size: usize,
    has_ref_index: bool,
    /// Where the part after the ref blocks begins. Lower levels of the index may come before it.
    refs_end: usize,
    /// Where the first log block begins, if there is one.
    pub log_start: Option<usize>,
    pub has_log_index: bool,
}

impl<'a> Table<'a> {
    pub fn parse(bytes: &'a [u8], id_format: IdFormat) -> Result<Self, Fault> {
        let header_size = match bytes.strip_prefix(MAGIC) {
            Some([1, ..]) => 24,
            Some([2, ..]) => 28,
            Some([version, ..]) => return Err(Fault::UnknownVersion(*version)),
            _ => return Err(Fault::NotATable),
        };
        let (body, positions) = split_footer(bytes, header_size).ok_or(Fault::BadFooter)?;
        match (&body[24..header_size], id_format) {
            (b"" | b"sha1", IdFormat::Sha1) | (b"s256", IdFormat::Sha256) => {}
            _ => return Err(Fault::OtherIdFormat),
        }
        let mut positions = Cursor(positions);
        let ref_index = positions.offset(8)?;
        let objects = as_offset(positions.number(8)? >> 5)?;
        let _object_index = positions.take(8)?;
        let logs = positions.offset(8)?;
        // Position 0 means that a part is missing, or that it comes first.
        let has_only_logs = body.get(header_size) == Some(&LOG_BLOCK) && logs == 0;
        let later_parts = [ref_index, objects, logs].into_iter();
        Ok(Self {
            body,
            id_format,
            header_size,
            block_size: Cursor::at(body, MAGIC.len() + 1)?.offset(3)?,
            has_ref_index: ref_index != 0,
            refs_end: later_parts
                .filter(|position| *position != 0)
                .min()
                .unwrap_or(body.len()),
            log_start: (has_only_logs || logs != 0).then_some(logs),
            has_log_index: positions.number(8)? != 0,
        })
    }

    /// The type and the length of the block at `start`, and where in the block its records begin.
    pub fn block_header(&self, start: usize) -> Result<BlockHeader, Fault> {
        // The header of the file counts as a part of the first block.
        let skipped = if start == 0 { self.header_size } else { 0 };
        let mut header = Cursor::at(self.body, start + skipped)?;
        Ok(BlockHeader {
            kind: header.byte()?,
            length: header.offset(3)?,
            records_start: skipped + BLOCK_HEADER_SIZE,
        })
    }

    /// All refs, sorted by name.
    pub fn refs(&self) -> Result<Vec<RefRecord>, Fault> {
        let mut refs: Vec<RefRecord> = Vec::new();
        if self.body.len() == self.header_size {
            return Ok(refs);
        }
        if let Some(start) = self.log_start
            && start <= self.header_size
        {
            // The table has only logs, unless this is a ref block whose type is damaged.
            return self.inflate(start).map(|_| refs);
        }
        let mut start = 0;
        while start < self.refs_end {
            let header = self.block_header(start)?;
            let block = Cursor::at(self.body, start)?.take(header.length)?;
            match header.kind {
                REF_BLOCK => each_record(block, header.records_start, |name, kind, rest| {
                    refs.push(self.ref_record(name, kind, rest)?);
                    Ok(())
                })?,
                INDEX_BLOCK if self.has_ref_index => {
                    check_index(block, header.records_start, &refs)?;
                    break;
                }
                _ => return Err(Fault::BadBlock),
            }
            let is_padded = self.body.get(start + block.len()) == Some(&0);
            start += block.len().max(if is_padded { self.block_size } else { 0 });
        }
        let is_sorted = refs.is_sorted_by(|one, next| one.name < next.name);
        if refs.is_empty() || !is_sorted || start > self.refs_end {
            return Err(Fault::BadBlock);
        }
        Ok(refs)
    }

    fn ref_record(&self, name: &[u8], kind: u8, rest: &mut Cursor<'_>) -> Result<RefRecord, Fault> {
        let _update_index = rest.varint()?;
        let value = match kind {
            0 => None,
            1 => Some(Value::Object(rest.id(self.id_format)?)),
            2 => {
                let tag = rest.id(self.id_format)?;
                let _peeled = rest.id(self.id_format)?;
                Some(Value::Object(tag))
            }
            3 => Some(Value::Symbolic(ref_name(rest.string()?)?)),
            _ => return Err(Fault::BadBlock),
        };
        let name = ref_name(name)?;
        Ok(RefRecord { name, value })
    }
}

pub(super) struct BlockHeader {
    pub kind: u8,
    /// Without padding, and for a log block after it is inflated.
    pub length: usize,
    pub records_start: usize,
}

/// The bytes before the footer and the positions in the footer, if the footer is right.
fn split_footer(bytes: &[u8], header_size: usize) -> Option<(&[u8], &[u8])> {
    let footer_start = bytes.len().checked_sub(header_size + FOOTER_EXTRA_SIZE)?;
    let (body, footer) = bytes.split_at(footer_start);
    let (checked, checksum) = footer.split_last_chunk()?;
    let mut crc = Crc::new();
    crc.update(checked);
    let positions = checked.strip_prefix(body.get(..header_size)?)?;
    (crc.sum() == u32::from_be_bytes(*checksum)).then_some((body, positions))
}

/// An index lists the last ref of each block. One that names other refs shows that a block was lost.
fn check_index(block: &[u8], start: usize, refs: &[RefRecord]) -> Result<(), Fault> {
    each_record(block, start, |name, _, rest| {
        let _block_position = rest.varint()?;
        let found = refs.binary_search_by(|record| record.name[..].cmp(name));
        found.map(drop).map_err(|_| Fault::BadBlock)
    })
}

fn ref_name(name: &[u8]) -> Result<Vec<u8>, Fault> {
    if name.is_empty() || name.iter().any(u8::is_ascii_control) {
        return Err(Fault::BadBlock);
    }
    Ok(name.to_vec())
}
