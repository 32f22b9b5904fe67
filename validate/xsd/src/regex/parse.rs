//! The syntax of regular expressions. XPath's is a superset of XML Schema's.

use corpus_xml::{Limits, is_space};
use regex_syntax::hir::ClassUnicode;

use super::{RegexError, classes};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flags {
    pub xpath: bool,
    follows_jing: bool,
    pub multi_line: bool,
    pub ignore_case: bool,
    dot_matches_all: bool,
    ignore_space: bool,
    literal: bool,
}

impl Flags {
    pub fn schema(follows_jing: bool) -> Flags {
        Flags {
            follows_jing,
            ..Flags::default()
        }
    }

    pub fn xpath(letters: &str) -> Result<Flags, RegexError> {
        if let Some(unknown) = letters.chars().find(|letter| !"smixq".contains(*letter)) {
            return Err(RegexError::Flags(format!(
                "{unknown:?} is not a flag; use s, m, i, x or q"
            )));
        }
        Ok(Flags {
            xpath: true,
            follows_jing: false,
            multi_line: letters.contains('m'),
            ignore_case: letters.contains('i'),
            dot_matches_all: letters.contains('s'),
            ignore_space: letters.contains('x'),
            literal: letters.contains('q'),
        })
    }
}

#[derive(Debug)]
pub(super) enum Expression {
    Class(ClassUnicode),
    Sequence(Vec<Expression>),
    Alternatives(Vec<Expression>),
    Group {
        item: Box<Expression>,
        captures: bool,
    },
    Repeat {
        item: Box<Expression>,
        least: u32,
        most: Option<u32>,
        lazy: bool,
    },
    Start,
    End,
    BackReference(usize),
}

#[derive(Debug)]
pub(super) struct Parsed {
    pub expression: Expression,
    pub flags: Flags,
    pub group_count: usize,
    pub has_back_reference: bool,
    pub has_line_start: bool,
}

pub(super) fn parse(pattern: &str, flags: Flags, limits: &Limits) -> Result<Parsed, RegexError> {
    let mut parser = Parser {
        pattern,
        rest: pattern,
        flags,
        limits,
        depth: 0,
        size: 0,
        in_class: false,
        closed_groups: Vec::new(),
        has_back_reference: false,
        has_line_start: false,
    };
    let expression = if flags.literal {
        parser.literal()?
    } else {
        parser.alternatives()?
    };
    if parser.next().is_some() {
        return Err(parser.error("\")\" has no matching \"(\""));
    }
    Ok(Parsed {
        expression,
        flags,
        group_count: parser.closed_groups.len(),
        has_back_reference: parser.has_back_reference,
        has_line_start: parser.has_line_start,
    })
}

/// What an escape or a plain character inside brackets stands for.
enum Member {
    Character(char),
    Set(ClassUnicode),
}

struct Parser<'a> {
    pattern: &'a str,
    rest: &'a str,
    flags: Flags,
    limits: &'a Limits,
    depth: usize,
    /// The bytes taken by the classes read so far.
    size: usize,
    in_class: bool,
    /// For each capturing group, whether its `)` has been read.
    closed_groups: Vec<bool>,
    has_back_reference: bool,
    has_line_start: bool,
}

impl Parser<'_> {
    fn error(&self, reason: impl std::fmt::Display) -> RegexError {
        let position = self.pattern.chars().count() - self.rest.chars().count();
        RegexError::Syntax(format!("{reason} (at character {position})"))
    }

    fn peek(&mut self) -> Option<char> {
        if self.flags.ignore_space && !self.in_class {
            self.rest = self.rest.trim_start_matches(is_space);
        }
        self.rest.chars().next()
    }

    fn next(&mut self) -> Option<char> {
        let next = self.peek()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn take(&mut self, expected: char) -> bool {
        self.peek() == Some(expected) && self.next().is_some()
    }

    fn expect(&mut self, expected: char) -> Result<(), RegexError> {
        if self.take(expected) {
            Ok(())
        } else {
            Err(self.error(format!("\"{expected}\" is missing")))
        }
    }

    fn nested<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, RegexError>,
    ) -> Result<T, RegexError> {
        let limit = self.limits.expression_depth;
        if self.depth >= limit {
            return Err(RegexError::TooLarge(format!(
                "the regular expression is nested too deeply (limit `expression-depth` = {limit})"
            )));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn charge(&mut self, class: &ClassUnicode) -> Result<(), RegexError> {
        self.size += size_of::<Expression>() + size_of_val(class.ranges());
        if self.size > self.limits.regex_size {
            return Err(RegexError::too_large(self.limits.regex_size));
        }
        Ok(())
    }

    fn range(&self, first: char, last: char) -> ClassUnicode {
        let mut class = classes::from_ranges([(first, last)]);
        if self.flags.ignore_case {
            class.case_fold_simple();
        }
        class
    }

    fn literal(&mut self) -> Result<Expression, RegexError> {
        let items = std::mem::take(&mut self.rest).chars().map(|character| {
            let class = self.range(character, character);
            self.charge(&class).map(|()| Expression::Class(class))
        });
        items.collect::<Result<_, _>>().map(Expression::Sequence)
    }

    fn alternatives(&mut self) -> Result<Expression, RegexError> {
        let mut branches = vec![self.sequence()?];
        while self.take('|') {
            branches.push(self.sequence()?);
        }
        Ok(only_or(branches, Expression::Alternatives))
    }

    fn sequence(&mut self) -> Result<Expression, RegexError> {
        let mut items = Vec::new();
        while let Some(first) = self.peek().filter(|next| !matches!(next, '|' | ')')) {
            self.next();
            let atom = self.atom(first)?;
            items.push(self.quantified(atom)?);
        }
        Ok(only_or(items, Expression::Sequence))
    }

    fn quantified(&mut self, atom: Expression) -> Result<Expression, RegexError> {
        let (least, most) = if self.take('?') {
            (0, Some(1))
        } else if self.take('*') {
            (0, None)
        } else if self.take('+') {
            (1, None)
        } else if self.take('{') {
            let least = self
                .count()
                .ok_or_else(|| self.error("a number must follow \"{\""))?;
            let most = if self.take(',') {
                self.count()
            } else {
                Some(least)
            };
            self.expect('}')?;
            (least, most)
        } else {
            return Ok(atom);
        };
        if most.is_some_and(|most| most < least) {
            return Err(self.error("the numbers in \"{…}\" are in the wrong order"));
        }
        let lazy = self.flags.xpath && self.take('?');
        Ok(Expression::Repeat {
            item: Box::new(atom),
            least,
            most,
            lazy,
        })
    }

    fn count(&mut self) -> Option<u32> {
        let mut count = None;
        while let Some(digit) = self.peek().and_then(|next| next.to_digit(10)) {
            self.next();
            count = Some(
                count
                    .unwrap_or(0u32)
                    .saturating_mul(10)
                    .saturating_add(digit),
            );
        }
        count
    }

    fn atom(&mut self, first: char) -> Result<Expression, RegexError> {
        let xpath = self.flags.xpath;
        let class = match first {
            '(' => return self.nested(Self::group),
            '^' if xpath => {
                self.has_line_start |= self.flags.multi_line;
                return Ok(Expression::Start);
            }
            '$' if xpath => return Ok(Expression::End),
            '?' | '*' | '+' | '{' => {
                return Err(self.error(format!("\"{first}\" has nothing to repeat")));
            }
            ']' | '}' => return Err(self.error(format!("\"{first}\" must be written \\{first}"))),
            '.' if self.flags.dot_matches_all => classes::from_ranges([('\0', char::MAX)]),
            '.' => classes::from_ranges([('\0', '\t'), ('\x0B', '\x0C'), ('\x0E', char::MAX)]),
            '[' => {
                self.in_class = true;
                let class = self.bracketed()?;
                self.in_class = false;
                class
            }
            '\\' if xpath && matches!(self.peek(), Some('1'..='9')) => {
                return self.back_reference();
            }
            '\\' => match self.escape()? {
                Member::Character(character) => self.range(character, character),
                Member::Set(class) => class,
            },
            character => self.range(character, character),
        };
        self.charge(&class)?;
        Ok(Expression::Class(class))
    }

    fn group(&mut self) -> Result<Expression, RegexError> {
        let plain = self.flags.xpath && self.take('?');
        if plain {
            self.expect(':')?;
        }
        let captures = self.flags.xpath && !plain;
        let index = self.closed_groups.len();
        if captures {
            self.closed_groups.push(false);
        }
        let item = Box::new(self.alternatives()?);
        self.expect(')')?;
        if captures {
            self.closed_groups[index] = true;
        }
        Ok(Expression::Group { item, captures })
    }

    /// Takes as many digits as still name a group that has been opened.
    fn back_reference(&mut self) -> Result<Expression, RegexError> {
        let mut group = 0;
        while let Some(digit) = self.peek().and_then(|next| next.to_digit(10)) {
            let longer = group * 10 + digit as usize;
            if group > 0 && longer > self.closed_groups.len() {
                break;
            }
            group = longer;
            self.next();
        }
        if self.closed_groups.get(group - 1) != Some(&true) {
            return Err(self.error(format!("\\{group} refers to no complete group before it")));
        }
        self.has_back_reference = true;
        Ok(Expression::BackReference(group))
    }

    fn escape(&mut self) -> Result<Member, RegexError> {
        let letter = self
            .next()
            .ok_or_else(|| self.error("nothing follows \"\\\""))?;
        let mut class = match letter {
            'n' => return Ok(Member::Character('\n')),
            'r' => return Ok(Member::Character('\r')),
            't' => return Ok(Member::Character('\t')),
            '$' if self.flags.xpath => return Ok(Member::Character('$')),
            _ if r"\|.?*+(){}-[]^".contains(letter) => return Ok(Member::Character(letter)),
            'p' | 'P' => self.property()?,
            _ => classes::shorthand(letter.to_ascii_lowercase(), self.flags.xpath)
                .ok_or_else(|| self.error(format!("\\{letter} is not an escape")))?,
        };
        if letter.is_ascii_uppercase() {
            class.negate();
        }
        Ok(Member::Set(class))
    }

    fn property(&mut self) -> Result<ClassUnicode, RegexError> {
        self.expect('{')?;
        let mut name = String::new();
        while !self.take('}') {
            name.push(self.next().ok_or_else(|| self.error("\"}\" is missing"))?);
        }
        classes::property(&name, self.flags.xpath)
            .ok_or_else(|| self.error(format!("{name:?} is not a Unicode category or block")))
    }

    /// A class in brackets, after its `[`.
    fn bracketed(&mut self) -> Result<ClassUnicode, RegexError> {
        let negated = self.take('^');
        if negated && self.flags.follows_jing {
            self.skip_what_jing_ignores();
        }
        let mut ranges = self.member_or_range()?.ranges().to_vec();
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            let member = self.member_or_range()?;
            self.charge(&member)?;
            ranges.extend(member.ranges());
        }
        let mut class = ClassUnicode::new(ranges);
        if negated {
            class.negate();
        }
        if self.take('-') && self.take('[') {
            class.difference(&self.nested(Self::bracketed)?);
        }
        self.expect(']')?;
        Ok(class)
    }

    /// On Java 9 and later, Jing reads the TEI's `[^\p{C}\p{Z}]` as `[^\p{Z}]`. Editions that are
    /// valid to their editors have direction marks and private-use letters in such values.
    fn skip_what_jing_ignores(&mut self) {
        if let Some(rest) = self
            .rest
            .strip_prefix(r"\p{C}")
            .filter(|rest| rest.starts_with(r"\p{Z}"))
        {
            self.rest = rest;
        }
    }

    fn member_or_range(&mut self) -> Result<ClassUnicode, RegexError> {
        let bare_hyphen = self.rest.starts_with('-');
        let first = self.member()?;
        let is_range = self.rest.starts_with('-')
            && !["-]", "-[", "--["]
                .iter()
                .any(|end| self.rest.starts_with(end));
        match first {
            Member::Character(first) if is_range => {
                self.next();
                if bare_hyphen || self.rest.starts_with('-') {
                    return Err(self.error("\"-\" must be written \\- at the end of a range"));
                }
                match self.member()? {
                    Member::Character(last) if first <= last => Ok(self.range(first, last)),
                    Member::Character(_) => Err(self.error("the range ends before it starts")),
                    Member::Set(_) => Err(self.error("a range must end in a single character")),
                }
            }
            Member::Character(only) => Ok(self.range(only, only)),
            Member::Set(class) => Ok(class),
        }
    }

    fn member(&mut self) -> Result<Member, RegexError> {
        match self.next() {
            None => Err(self.error("\"]\" is missing")),
            Some(bracket @ ('[' | ']')) => {
                Err(self.error(format!("\"{bracket}\" must be written \\{bracket}")))
            }
            Some('\\') => self.escape(),
            Some(character) => Ok(Member::Character(character)),
        }
    }
}

fn only_or(items: Vec<Expression>, combine: fn(Vec<Expression>) -> Expression) -> Expression {
    <[Expression; 1]>::try_from(items).map_or_else(combine, |[only]| only)
}
