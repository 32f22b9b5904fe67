//! `format-integer()`, and the same formats for `xsl:number`. Words are English.

use std::sync::LazyLock;

use corpus_xml::Limits;
use corpus_xsd::Regex;

use super::{Call, Function, Outcome};
use crate::error::{Error, Result, quote};
use crate::value::{Atomic, AtomicType};

pub(super) const TABLE: &[Function] = &[Function::plain("format-integer", 2..=3, format_integer)];

const SMALL_NUMBERS: &str = "Zero One Two Three Four Five Six Seven Eight Nine Ten Eleven Twelve \
    Thirteen Fourteen Fifteen Sixteen Seventeen Eighteen Nineteen";
const TENS: &str = "Twenty Thirty Forty Fifty Sixty Seventy Eighty Ninety";
const LARGE_NUMBERS: [(u128, &str); 4] = [
    (1_000_000_000, "Billion"),
    (1_000_000, "Million"),
    (1000, "Thousand"),
    (100, "Hundred"),
];
const ROMAN_VALUES: [u128; 13] = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
const ROMAN_SIGNS: &str = "m cm d cd c xc l xl x ix v iv i";
const LARGEST_ROMAN: u128 = 9999;
/// Each of these begins a run of twenty signs.
const ENCLOSED_ONES: [char; 3] = ['①', '⑴', '⒈'];
/// These begin sequences that other processors know, so digits would be a wrong answer.
const OTHER_SEQUENCES: &str = "аАאあアいイ一";

/// How numbers are written, apart from their format.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct NumberStyle {
    /// Whether to write "1st" and "first".
    pub is_ordinal: bool,
    /// The language of words. Empty for the default.
    pub language: String,
    /// What stands between groups of digits, and the size of a group.
    pub grouping: Option<(String, usize)>,
}

/// A format that is made of digits.
struct Digits {
    zero: char,
    least: usize,
    /// Each with the number of digits to its right, from the right.
    separators: Vec<(usize, String)>,
    /// Whether the first separator is repeated all the way.
    is_regular: bool,
}

fn invalid(picture: &str, reason: &str) -> Box<Error> {
    let message = format!("the number format {} {reason}", quote(picture));
    Error::new("FODF1310", message)
}

/// The zero of the digits that `sign` is one of.
fn zero_of(sign: char) -> Option<char> {
    static DIGIT: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::xpath(r"\d", "", &Limits::default()).ok());
    if sign.is_ascii() || !sign.is_numeric() {
        return sign.is_ascii_digit().then_some('0');
    }
    let is_digit = |code: &u32| {
        let sign = char::from_u32(*code).map(String::from).unwrap_or_default();
        (DIGIT.as_ref()).is_some_and(|digit| matches!(digit.is_match(&sign), Ok(true)))
    };
    // Unicode keeps digits in runs of ten, which may follow one another.
    let run = (0..=u32::from(sign)).rev().take_while(is_digit).count();
    char::from_u32(u32::from(sign) - (run.checked_sub(1)? % 10) as u32)
}

impl Digits {
    fn plain() -> Self {
        Self {
            zero: '0',
            least: 1,
            separators: Vec::new(),
            is_regular: false,
        }
    }

    /// `None` if the token has no digit.
    fn parse(token: &str) -> Result<Option<Self>> {
        let Some(zero) = token.chars().find_map(zero_of) else {
            return Ok(None);
        };
        let (mut least, mut width, mut separators) = (0, 0, Vec::<(usize, String)>::new());
        for sign in token.chars().rev() {
            if u32::from(sign).wrapping_sub(zero.into()) < 10 {
                if least < width {
                    return Err(invalid(token, "has # after a digit"));
                }
                (least, width) = (least + 1, width + 1);
            } else if sign == '#' {
                width += 1;
            } else if sign.is_alphanumeric() {
                return Err(invalid(
                    token,
                    "mixes its digits with other letters or digits",
                ));
            } else if separators.last().map_or(0, |(place, _)| *place) == width {
                return Err(invalid(token, "has a separator that no digit follows"));
            } else {
                separators.push((width, sign.to_string()));
            }
        }
        if separators.last().is_some_and(|(place, _)| *place == width) {
            return Err(invalid(token, "begins with a separator"));
        }
        let is_regular = separators.first().is_some_and(|(size, first)| {
            let mut numbered = separators.iter().zip(1..);
            numbered.all(|((place, sign), count)| *place == size * count && sign == first)
                && width <= size * (separators.len() + 1)
        });
        Ok(Some(Self {
            zero,
            least,
            separators,
            is_regular,
        }))
    }

    fn write(&self, number: u128) -> String {
        let digits = number.to_string();
        let zeros = std::iter::repeat_n(b'0', self.least.saturating_sub(digits.len()));
        let mut text = String::new();
        let mut place = digits.len().max(self.least);
        for digit in zeros.chain(digits.bytes()) {
            text.extend(char::from_u32(
                u32::from(self.zero) + u32::from(digit - b'0'),
            ));
            place -= 1;
            let separator = match self.separators.first() {
                Some(first) if self.is_regular => {
                    (place > 0 && place.is_multiple_of(first.0)).then_some(0)
                }
                _ => (self.separators.binary_search_by_key(&place, |it| it.0)).ok(),
            };
            text.extend(separator.map(|index| self.separators[index].1.as_str()));
        }
        text
    }
}

fn in_letters(mut number: u128, first: char, count: u128) -> String {
    let mut letters = Vec::new();
    while number > 0 {
        letters.extend(char::from_u32(
            u32::from(first) + ((number - 1) % count) as u32,
        ));
        number = (number - 1) / count;
    }
    letters.into_iter().rev().collect()
}

fn in_roman(mut number: u128) -> String {
    let mut text = String::new();
    for (value, sign) in ROMAN_VALUES.into_iter().zip(ROMAN_SIGNS.split(' ')) {
        text.push_str(&sign.repeat((number / value) as usize));
        number %= value;
    }
    text
}

fn in_words(number: u128, is_ordinal: bool) -> String {
    let word = |list: &'static str, at: u128| list.split(' ').nth(at as usize).unwrap_or_default();
    let (head, link, rest) = match LARGE_NUMBERS.iter().find(|(size, _)| number >= *size) {
        Some((size, name)) => {
            let head = format!("{} {name}", in_words(number / size, false));
            let rest = number % size;
            (head, if rest < 100 { " and " } else { " " }, rest)
        }
        None if number < 20 => (word(SMALL_NUMBERS, number).to_owned(), "", 0),
        None => {
            let link = if is_ordinal { "-" } else { " " };
            (word(TENS, number / 10 - 2).to_owned(), link, number % 10)
        }
    };
    if rest > 0 {
        return format!("{head}{link}{}", in_words(rest, is_ordinal));
    }
    match head.as_str() {
        _ if !is_ordinal => head,
        "One" => "First".to_owned(),
        "Two" => "Second".to_owned(),
        "Three" => "Third".to_owned(),
        "Five" => "Fifth".to_owned(),
        "Eight" => "Eighth".to_owned(),
        "Nine" => "Ninth".to_owned(),
        "Twelve" => "Twelfth".to_owned(),
        _ => match head.strip_suffix('y') {
            Some(stem) => format!("{stem}ieth"),
            None => format!("{head}th"),
        },
    }
}

impl NumberStyle {
    /// Writes numbers as `xsl:number` does with this `format`.
    pub fn write_list(&self, numbers: &[i128], format: &str) -> Result<String> {
        let mut pieces: Vec<&str> = Vec::new();
        let mut rest = format;
        // Punctuation and tokens take turns, and the first and last piece are punctuation.
        while !rest.is_empty() || pieces.len().is_multiple_of(2) {
            let is_token = !pieces.len().is_multiple_of(2);
            let end = rest.find(|sign: char| sign.is_alphanumeric() != is_token);
            let (piece, after) = rest.split_at(end.unwrap_or(rest.len()));
            pieces.push(piece);
            rest = after;
        }
        if let [only] = pieces[..] {
            pieces.extend(["1", only]);
        }
        let mut text = pieces[0].to_owned();
        for (index, number) in numbers.iter().enumerate() {
            let token = (2 * index + 1).min(pieces.len() - 2);
            if index > 0 {
                text.push_str(if token > 1 { pieces[token - 1] } else { "." });
            }
            let digits = Digits::parse(pieces[token]).unwrap_or_default();
            text.push_str(&self.write(*number, pieces[token], digits)?);
        }
        Ok(text + pieces[pieces.len() - 1])
    }

    fn write(&self, number: i128, token: &str, digits: Option<Digits>) -> Result<String> {
        let size = number.unsigned_abs();
        if self.is_ordinal || matches!(token, "w" | "W" | "Ww") {
            self.check_language()?;
        }
        let mut signs = token.chars();
        let only = signs.next().filter(|_| signs.next().is_none());
        let text = match (token, only) {
            ("w", _) => in_words(size, self.is_ordinal).to_lowercase(),
            ("W", _) => in_words(size, self.is_ordinal).to_uppercase(),
            ("Ww", _) => in_words(size, self.is_ordinal),
            ("i", _) if (1..=LARGEST_ROMAN).contains(&size) => in_roman(size),
            ("I", _) if (1..=LARGEST_ROMAN).contains(&size) => in_roman(size).to_uppercase(),
            (_, Some(first @ ('a' | 'A'))) if size > 0 => in_letters(size, first, 26),
            (_, Some(first @ ('α' | 'Α'))) if size > 0 => {
                // The capital alphabet has a gap where the small one has the final sigma.
                in_letters(size, first, 25).replace('\u{3a2}', "Σ")
            }
            (_, Some(one)) if ENCLOSED_ONES.contains(&one) && (1..=20).contains(&size) => {
                in_letters(size, one, 20)
            }
            (_, Some(first)) if OTHER_SEQUENCES.contains(first) => {
                let what = format!("the number format {}", quote(token));
                return Err(Error::unsupported("FODF1310", what));
            }
            _ => self.in_digits(size, digits.unwrap_or_else(Digits::plain)),
        };
        Ok(format!("{}{text}", if number < 0 { "-" } else { "" }))
    }

    fn in_digits(&self, number: u128, mut digits: Digits) -> String {
        if let Some((separator, size @ 1..)) = &self.grouping {
            (digits.separators, digits.is_regular) = (vec![(*size, separator.clone())], true);
        }
        let suffix = match (number % 100, number % 10) {
            _ if !self.is_ordinal => "",
            (11..=13, _) => "th",
            (_, 1) => "st",
            (_, 2) => "nd",
            (_, 3) => "rd",
            _ => "th",
        };
        digits.write(number) + suffix
    }

    /// What is no language code stands for the default language.
    fn check_language(&self) -> Result<()> {
        let code = self.language.trim().split('-').next().unwrap_or_default();
        let is_code = !code.is_empty() && code.bytes().all(|byte| byte.is_ascii_alphabetic());
        if is_code && !code.eq_ignore_ascii_case("en") {
            let what = format!("writing numbers in the language {}", quote(&self.language));
            return Err(Error::unsupported("FODF1310", what));
        }
        Ok(())
    }
}

/// Whether what follows the `;` of a picture asks for ordinal numbers. `None` if it is not valid.
fn asks_for_ordinal(modifier: &str) -> Option<bool> {
    let rest = modifier.strip_suffix(['a', 't']).unwrap_or(modifier);
    let Some(variant) = rest.strip_prefix(['c', 'o']) else {
        return rest.is_empty().then_some(false);
    };
    let is_bracketed = variant.len() > 2 && variant.starts_with('(') && variant.ends_with(')');
    (variant.is_empty() || is_bracketed).then(|| rest.starts_with('o'))
}

fn format_integer<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let Some(Atomic::Integer(number, _)) = call.typed(0, AtomicType::Integer)? else {
        return call.give_string("");
    };
    let (picture, language) = (call.required_string(1)?, call.string(2)?);
    call.session.budget.spend(100 + 10 * picture.len())?;
    let (token, modifier) = picture.rsplit_once(';').unwrap_or((&picture, ""));
    if token.is_empty() {
        return Err(invalid(&picture, "is empty"));
    }
    let style = NumberStyle {
        is_ordinal: asks_for_ordinal(modifier)
            .ok_or_else(|| invalid(&picture, "has an unknown modifier after its ;"))?,
        language: (*language).to_owned(),
        grouping: None,
    };
    let text = style.write(number, token, Digits::parse(token)?)?;
    call.give_string(text)
}
