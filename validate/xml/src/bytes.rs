//! Searches in short texts, eight bytes at a time. A call of `memchr` costs more than it saves there.

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH_BITS: u64 = ONES << 7;
/// After so many bytes, the text is likely to go on for long.
const SHORT: usize = 48;

/// Marks the first byte that is below `bound`, and perhaps some after it. `bound` is at most 128.
#[inline(always)]
fn below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(bound)) & !word & HIGH_BITS
}

/// Marks the first byte that is `byte`, and perhaps some after it.
#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * u64::from(byte)), 1)
}

/// The offset of the first byte that is marked. The error tells how many bytes were searched.
#[inline(always)]
fn first_marked(bytes: &[u8], marks: impl Fn(u64) -> u64) -> Result<usize, usize> {
    let mut offset = 0;
    while offset < SHORT
        && let Some(word) = bytes[offset..].first_chunk()
    {
        let marked = marks(u64::from_le_bytes(*word));
        if marked != 0 {
            return Ok(offset + marked.trailing_zeros() as usize / 8);
        }
        offset += 8;
    }
    Err(offset)
}

/// The number of bytes before the first `<` or `&`.
#[inline(always)]
pub(crate) fn text_length(bytes: &[u8]) -> usize {
    first_marked(bytes, |word| equal(word, b'<') | equal(word, b'&')).unwrap_or_else(|start| {
        memchr::memchr2(b'<', b'&', &bytes[start..]).map_or(bytes.len(), |more| start + more)
    })
}

/// The number of bytes before the first quotation mark, `&`, `<` or control character.
#[inline(always)]
pub(crate) fn plain_value_length(bytes: &[u8]) -> usize {
    // `&` and `'` differ in the lowest bit.
    let marks = |word| {
        equal(word, b'"') | equal(word | ONES, b'\'') | equal(word, b'<') | below(word, b' ')
    };
    first_marked(bytes, marks).unwrap_or_else(|start| {
        let is_stop = |byte: &u8| matches!(byte, b'"' | b'\'' | b'&' | b'<' | ..b' ');
        let more = bytes[start..].iter().position(is_stop);
        more.map_or(bytes.len(), |more| start + more)
    })
}

/// Whether a text has only ASCII white space, and the character U+0000, which no document has.
#[inline]
pub fn is_blank(text: &str) -> bool {
    let has_print = |word: u64| {
        // A sum spoils the next byte only if its own is not ASCII, and that decides the answer.
        let from = |first: u64| word.wrapping_add(ONES * (0x80 - first));
        let controls = (from(1) & !from(9)) | (from(11) & !from(12)) | (from(14) & !from(32));
        (word | from(33) | controls) & HIGH_BITS != 0
    };
    let (words, _) = text.as_bytes().as_chunks();
    let [first, last] = ends(text.as_bytes());
    !(has_print(first) | has_print(last))
        && (text.len() <= 16 || !words.iter().any(|it| has_print(u64::from_le_bytes(*it))))
}

/// Two numbers that tell apart all texts of one length, up to 16 bytes.
#[inline(always)]
pub(crate) fn ends(bytes: &[u8]) -> [u64; 2] {
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        return [*first, *last].map(u64::from_le_bytes);
    }
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        return [*first, *last].map(|half| u32::from_le_bytes(half).into());
    }
    let packed = bytes
        .iter()
        .fold(0, |all, byte| all << 8 | u64::from(*byte));
    [packed, 0]
}

/// A text of up to 16 bytes, in a form that is quick to compare and to hash.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShortText {
    first: u64,
    last: u64,
    length: u8,
}

impl ShortText {
    /// `None` for a longer text.
    #[inline(always)]
    pub fn of(text: &str) -> Option<Self> {
        let length = u8::try_from(text.len()).ok().filter(|it| *it <= 16)?;
        let [first, last] = ends(text.as_bytes());
        Some(Self {
            first,
            last,
            length,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_stop_is_found_at_every_offset() {
        for (offset, byte) in (0..70).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
            let mut bytes = "aé= ".repeat(14).into_bytes();
            bytes[offset] = byte;
            let expected = |stops| if stops { offset } else { bytes.len() };
            assert_eq!(text_length(&bytes), expected(b"<&".contains(&byte)));
            let mut spaces = " \t\r\n".repeat(20);
            spaces.truncate(offset + usize::from(byte % 9));
            assert!(is_blank(&spaces));
            spaces.insert(offset, char::from(byte));
            assert_eq!(is_blank(&spaces), byte == 0 || byte.is_ascii_whitespace());
            let stops = b"<&\"'".contains(&byte) || byte < b' ';
            assert_eq!(plain_value_length(&bytes), expected(stops));
        }
    }

    #[test]
    fn every_byte_of_a_short_text_is_in_its_ends() {
        for length in 1..=16 {
            for offset in 0..length {
                let mut other = vec![b'a'; length];
                other[offset] = b'b';
                assert_ne!(ends(&other), ends(&vec![b'a'; length]));
            }
        }
    }
}
