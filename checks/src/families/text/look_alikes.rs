//! Latin letters, and the Greek and Cyrillic ones that are mistaken for them.

use unicode_normalization::UnicodeNormalization;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Alphabet {
    Latin,
    Greek,
    Cyrillic,
}

/// Latin letters, each followed by its Greek look-alike.
const GREEK: &str = "AΑ BΒ CϹ EΕ HΗ IΙ KΚ MΜ NΝ OΟ PΡ TΤ XΧ YΥ ZΖ \
                     aα cϲ eε iι kκ nη oο pρ sς tτ uυ vν xχ µμ";
/// Latin letters, each followed by its Cyrillic look-alike.
const CYRILLIC: &str = "AА BВ CС EЕ HН IІ JЈ KК MМ OО PР SЅ TТ XХ YУ ÆӔ ƏӘ \
                        aа cс eе hһ iі jј kк oо pр sѕ xх yу æӕ əә";

impl Alphabet {
    pub fn name(self) -> &'static str {
        match self {
            Self::Latin => "Latin",
            Self::Greek => "Greek",
            Self::Cyrillic => "Cyrillic",
        }
    }

    /// The letter of this alphabet that looks like `letter` of the `other`, with the same accents.
    pub fn look_alike(self, letter: char, other: Self) -> Option<String> {
        let pairs = if [self, other].contains(&Self::Greek) {
            GREEK
        } else {
            CYRILLIC
        };
        let mut parts = std::iter::once(letter).nfd();
        let base = parts.next()?;
        let pair = pairs.split(' ').find(|pair| pair.contains(base))?;
        let twin = pair.chars().find(|twin| *twin != base)?;
        Some(std::iter::once(twin).chain(parts).nfc().collect())
    }
}
