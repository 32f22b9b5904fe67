//! The reflogs in a stack. Only names such as `main@{1}` need them.

use std::collections::BTreeMap;
use std::path::Path;

use corpus_checks::{IdFormat, ObjectId};
use flate2::{Decompress, FlushDecompress, Status};

use super::block::{Cursor, Fault, as_offset, each_record};
use super::stack::read_tables;
use super::table::{INDEX_BLOCK, LOG_BLOCK, Table};
use crate::error::StoreError;

/// One change of a ref.
#[derive(Debug)]
pub(super) struct LogEntry {
    pub new: ObjectId,
    pub message: String,
}

/// Entries by the end of their key, which sorts the newest first. `None` deletes an older table's entry.
type Entries = BTreeMap<Vec<u8>, Option<LogEntry>>;

/// The changes of the ref `name`, newest first.
pub(super) fn read_log(
    git_folder: &Path,
    id_format: IdFormat,
    name: &[u8],
) -> Result<Vec<LogEntry>, StoreError> {
    let tables = read_tables(git_folder, id_format, |table| table.log(name))?;
    let mut merged = Entries::new();
    for (_, entries) in tables {
        merged.extend(entries);
    }
    Ok(merged.into_values().flatten().collect())
}

impl Table<'_> {
    pub fn log(&self, name: &[u8]) -> Result<Entries, Fault> {
        let (mut entries, key_start) = (Entries::new(), [name, b"\0"].concat());
        let Some(mut start) = self.log_start else {
            return Ok(entries);
        };
        while start < self.body.len() {
            let header = self.block_header(start)?;
            if header.kind == INDEX_BLOCK && self.has_log_index {
                break;
            }
            let (block, end) = self.inflate(start)?;
            each_record(&block, header.records_start, |key, kind, rest| {
                let entry = self.log_entry(kind, rest)?;
                if let Some(order) = key.strip_prefix(&key_start[..]) {
                    entries.insert(order.to_vec(), entry);
                }
                Ok(())
            })?;
            start = end;
        }
        Ok(entries)
    }

    /// The log block at `start`, and where the next block begins.
    pub fn inflate(&self, start: usize) -> Result<(Vec<u8>, usize), Fault> {
        let header = self.block_header(start)?;
        let data_start = start + header.records_start;
        let mut block = vec![0; header.length];
        let records = block.get_mut(header.records_start..);
        let records = records.ok_or(Fault::BadBlock)?;
        let mut zlib = Decompress::new(true);
        let status = zlib.decompress(&self.body[data_start..], records, FlushDecompress::Finish);
        if header.kind != LOG_BLOCK
            || !matches!(status, Ok(Status::StreamEnd))
            || zlib.total_out() != records.len() as u64
        {
            return Err(Fault::BadBlock);
        }
        Ok((block, data_start + as_offset(zlib.total_in())?))
    }

    fn log_entry(&self, kind: u8, rest: &mut Cursor<'_>) -> Result<Option<LogEntry>, Fault> {
        match kind {
            0 => return Ok(None),
            1 => {}
            _ => return Err(Fault::BadBlock),
        }
        let (old, new) = (rest.id(self.id_format)?, rest.id(self.id_format)?);
        let (_name, _email) = (rest.string()?, rest.string()?);
        let (_time, _zone) = (rest.varint()?, rest.take(2)?);
        let message = String::from_utf8_lossy(rest.string()?).into_owned();
        // Git marks an empty log with an entry that has no ids.
        let is_zero = |id: ObjectId| id.as_bytes().iter().all(|byte| *byte == 0);
        if is_zero(old) && is_zero(new) {
            return Ok(None);
        }
        Ok(Some(LogEntry { new, message }))
    }
}
