//! Searches in short texts. They test many bytes at once, because a processor cannot foresee where
//! a loop over single bytes ends, and a call of `memchr` costs more than it saves.

use wide::u8x16;

/// The first 16 bytes. What is missing of them is 0, which no document has.
#[inline(always)]
fn head(bytes: &[u8]) -> [u8; 16] {
    match bytes.first_chunk() {
        Some(head) => *head,
        None => padded(bytes),
    }
}

#[cold]
fn padded(bytes: &[u8]) -> [u8; 16] {
    let mut head = [0; 16];
    head[..bytes.len()].copy_from_slice(bytes);
    head
}

/// A bit for each of the first 32 bytes that passes `test`.
#[inline(always)]
fn marks(bytes: &[u8], test: impl Fn(u8x16) -> u8x16) -> u32 {
    let half = |bytes: &[u8]| test(u8x16::from_array(head(bytes))).to_bitmask();
    half(bytes) | half(bytes.get(16..).unwrap_or(&[])) << 16
}

#[inline(always)]
fn is(bytes: u8x16, wanted: u8) -> u8x16 {
    bytes.simd_eq(u8x16::splat(wanted))
}

#[inline(always)]
fn is_within(bytes: u8x16, first: u8, last: u8) -> u8x16 {
    let distance = bytes - u8x16::splat(first);
    distance.min(u8x16::splat(last - first)).simd_eq(distance)
}

/// The number of bytes before the first one that `stops`.
#[inline(always)]
fn length_until(bytes: &[u8], stops: impl Fn(u8x16) -> u8x16) -> usize {
    let mut offset = 0;
    while offset < bytes.len() {
        let found = marks(&bytes[offset..], &stops);
        if found != 0 {
            return bytes.len().min(offset + found.trailing_zeros() as usize);
        }
        offset += 32;
    }
    bytes.len()
}

/// The number of bytes before the first `<` or `&`.
#[inline(always)]
pub(crate) fn text_length(bytes: &[u8]) -> usize {
    length_until(bytes, |it| is(it, b'<') | is(it, b'&'))
}

/// The number of spaces, tabs and line feeds at the start.
#[inline(always)]
pub(crate) fn indentation_length(bytes: &[u8]) -> usize {
    length_until(bytes, |it| !(is(it, b' ') | is_within(it, b'\t', b'\n')))
}

/// The number of bytes before the first quotation mark, `&`, `<` or control character.
#[inline(always)]
pub(crate) fn plain_value_length(bytes: &[u8]) -> usize {
    length_until(bytes, |it| {
        is(it, b'"') | is_within(it, b'&', b'\'') | is(it, b'<') | is_within(it, 0, b' ' - 1)
    })
}

/// The number of ASCII letters at the start, up to 16.
#[inline(always)]
pub(crate) fn first_letters(bytes: &[u8]) -> usize {
    let lower_case = u8x16::from_array(head(bytes)) | u8x16::splat(b'a' - b'A');
    is_within(lower_case, b'a', b'z')
        .to_bitmask()
        .trailing_ones() as usize
}

/// Whether a text has only ASCII white space.
#[inline]
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_whitespace())
}

/// A text of up to 15 bytes, in a form that is quick to compare and to hash.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShortText([u64; 2]);

impl ShortText {
    /// The first `length` of `bytes`. It is quickest if they go on after that.
    #[inline(always)]
    pub(crate) fn at_start(bytes: &[u8], length: usize) -> Option<Self> {
        if length >= 16 {
            return None;
        }
        let text = u128::from_le_bytes(head(bytes)) & ((1 << (8 * length)) - 1);
        let packed = text << 8 | length as u128;
        Some(Self([packed as u64, (packed >> 64) as u64]))
    }

    /// A quick hash below `places`, which is a power of two. Texts can be chosen to collide.
    #[inline(always)]
    pub(crate) fn place_among(self, places: usize) -> usize {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        let mixed = (self.0[0] ^ self.0[1]).wrapping_mul(GOLDEN_RATIO);
        (mixed >> (64 - places.ilog2())) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_stop_is_found_at_every_offset() {
        for (offset, byte) in (0..70).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
            let among = |others: &str| {
                let mut bytes = others.repeat(14).into_bytes();
                bytes[offset] = byte;
                bytes
            };
            let expected = |stops| if stops { offset } else { 70 };
            assert_eq!(text_length(&among("aé= ")), expected(b"<&".contains(&byte)));
            let stops = b"<&\"'".contains(&byte) || byte < b' ';
            assert_eq!(plain_value_length(&among("aé= ")), expected(stops));
            let stops = !b" \t\n".contains(&byte);
            assert_eq!(indentation_length(&among("\n\t   ")), expected(stops));
            let stops = !byte.is_ascii_alphabetic();
            assert_eq!(first_letters(&among("azAZm")), expected(stops).min(16));
        }
    }

    #[test]
    fn a_short_text_has_all_its_bytes_and_no_others() {
        for (length, offset) in (0..16).flat_map(|length| (0..20).map(move |at| (length, at))) {
            let mut other = [0; 20];
            other[offset] = 0x80;
            let zeros = ShortText::at_start(&[0; 20][..length], length);
            assert_eq!(
                ShortText::at_start(&other, length) == zeros,
                offset >= length
            );
            assert_ne!(ShortText::at_start(&[0; 20], length + 1), zeros);
        }
    }
}
