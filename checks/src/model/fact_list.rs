//! The facts of one file, packed. A daemon holds millions of them.

use corpus_finding::{Point, TextRange};
use serde::{Deserialize, Serialize};

use super::{Detail, Fact, Role, Space, Spelling, ValueSite, fit};

/// A new fact is compared with so many of the latest kinds.
const KINDS_SEARCHED: usize = 4;

/// What facts that follow each other usually have in common.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Kind {
    space: Space,
    role: Role,
    spelling: Spelling,
    rare: Option<Box<Rare>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Rare {
    detail: Option<Detail>,
    /// The range of the value, if it is too far from the fact's place for `Record::columns`.
    range: Option<TextRange>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Record {
    kind: u32,
    /// Where its value ends in the text. It begins where the one before ends.
    end: u32,
    point: Point,
    /// Where the value begins and ends, counted from `point` on its line.
    columns: (u16, u16),
}

/// A list of facts.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Facts {
    kinds: Vec<Kind>,
    records: Vec<Record>,
    /// All values, one after the other.
    text: String,
}

impl Facts {
    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    #[inline(always)]
    pub fn get(&self, number: usize) -> Fact<'_> {
        let record = &self.records[number];
        let start = number.checked_sub(1).map_or(0, |it| self.records[it].end);
        let kind = &self.kinds[record.kind as usize];
        let rare = kind.rare.as_deref();
        let at = |columns: u16| record.point.advanced(columns.into());
        let near = || TextRange::new(at(record.columns.0), at(record.columns.1));
        Fact {
            role: kind.role,
            space: kind.space,
            value: &self.text[start as usize..record.end as usize],
            point: record.point,
            site: ValueSite {
                range: rare.and_then(|it| it.range).unwrap_or_else(near),
                spelling: kind.spelling,
            },
            detail: rare.and_then(|it| it.detail.as_ref()),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Fact<'_>> {
        (0..self.len()).map(|number| self.get(number))
    }

    /// The facts of the wanted roles and spaces, each with its number. The others are not unpacked.
    pub fn select(
        &self,
        is_wanted: impl Fn(Role, Space) -> bool,
    ) -> impl Iterator<Item = (u32, Fact<'_>)> {
        let has_any = self.kinds.iter().any(|it| is_wanted(it.role, it.space));
        let records = if has_any { &self.records[..] } else { &[] };
        records
            .iter()
            .enumerate()
            .filter_map(move |(number, record)| {
                let kind = &self.kinds[record.kind as usize];
                is_wanted(kind.role, kind.space).then(|| (number as u32, self.get(number)))
            })
    }

    /// The identifiers and targets, each with its number.
    pub fn definitions(&self) -> impl Iterator<Item = (u32, Fact<'_>)> {
        self.select(|role, _| role != Role::Pointer)
    }

    pub fn identifiers(&self) -> impl Iterator<Item = Fact<'_>> {
        let selected = self.select(|role, _| matches!(role, Role::Identifier { .. }));
        selected.map(|(_, fact)| fact)
    }

    pub fn permanent_identifiers(&self) -> impl Iterator<Item = Fact<'_>> {
        self.identifiers().filter(Fact::is_permanent)
    }

    pub fn pointers(&self) -> impl Iterator<Item = Fact<'_>> {
        let selected = self.select(|role, _| role == Role::Pointer);
        selected.map(|(_, fact)| fact)
    }

    /// The spaces of the `xml:id`s in other files that it points to. A space may come more than once.
    pub fn cited_anchor_spaces(&self) -> impl Iterator<Item = Space> {
        let into_files = self.kinds.iter().filter(|kind| {
            let detail = kind.rare.as_ref().and_then(|it| it.detail.as_ref());
            detail.is_some_and(|it| it.file.is_some())
        });
        into_files.map(|kind| kind.space)
    }

    /// The spaces in which it has targets. A space may come more than once.
    pub fn target_spaces(&self) -> impl Iterator<Item = Space> {
        let of_targets = self.kinds.iter().filter(|kind| kind.role == Role::Target);
        of_targets.map(|kind| kind.space)
    }

    pub fn push(&mut self, fact: Fact<'_>) {
        let Fact { point, site, .. } = fact;
        let columns_to = |other: Point| {
            let columns = other.column.checked_sub(point.column)?;
            let columns = u16::try_from(columns).ok()?;
            (other.line == point.line).then_some(columns)
        };
        let columns = columns_to(site.range.start).zip(columns_to(site.range.end));
        let kind = self.kind_of(fact, columns.is_none().then_some(site.range));
        self.text.push_str(fact.value);
        self.records.push(Record {
            kind: kind as u32,
            end: self.end(),
            point,
            columns: columns.unwrap_or_default(),
        });
    }

    /// Joins lists. This is quicker than to add their facts one by one.
    pub fn joined(pieces: Vec<Self>) -> Self {
        let pieces = match <[Self; 1]>::try_from(pieces) {
            Ok([only]) => return only,
            Err(several) => several,
        };
        let mut all = Self {
            kinds: Vec::new(),
            records: Vec::with_capacity(pieces.iter().map(Self::len).sum()),
            text: String::with_capacity(pieces.iter().map(|it| it.text.len()).sum()),
        };
        for piece in pieces {
            let (first_kind, start) = (all.kinds.len() as u32, all.end());
            all.kinds.extend(piece.kinds);
            all.text.push_str(&piece.text);
            all.records
                .extend(piece.records.iter().map(|record| Record {
                    kind: first_kind + record.kind,
                    end: start + record.end,
                    ..*record
                }));
        }
        all
    }

    fn end(&self) -> u32 {
        u32::try_from(self.text.len()).expect("a file has less than 4 GiB of facts")
    }

    /// The number of the kind that fits, which is added if there is none.
    fn kind_of(&mut self, fact: Fact<'_>, range: Option<TextRange>) -> usize {
        let fits = |kind: &Kind| {
            let rare = kind.rare.as_deref();
            (kind.space, kind.role, kind.spelling) == (fact.space, fact.role, fact.site.spelling)
                && rare.map_or((None, None), |it| (it.detail.as_ref(), it.range))
                    == (fact.detail, range)
        };
        let mut latest = self.kinds.iter().rev().take(KINDS_SEARCHED);
        if let Some(back) = latest.position(fits) {
            return self.kinds.len() - 1 - back;
        }
        let detail = fact.detail.cloned();
        let is_rare = detail.is_some() || range.is_some();
        self.kinds.push(Kind {
            space: fact.space,
            role: fact.role,
            spelling: fact.site.spelling,
            rare: is_rare.then(|| Box::new(Rare { detail, range })),
        });
        self.kinds.len() - 1
    }

    /// Gives back the room that it has kept for growing.
    pub fn shrink(&mut self) {
        fit(&mut self.kinds);
        fit(&mut self.records);
        if self.text.capacity() > self.text.len() {
            self.text = self.text.as_str().to_owned();
        }
    }
}

/// Equal facts may be packed in different ways.
impl PartialEq for Facts {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.iter().eq(other.iter())
    }
}

impl<'a> Extend<Fact<'a>> for Facts {
    fn extend<I: IntoIterator<Item = Fact<'a>>>(&mut self, facts: I) {
        facts.into_iter().for_each(|fact| self.push(fact));
    }
}

impl<'a> FromIterator<Fact<'a>> for Facts {
    fn from_iter<I: IntoIterator<Item = Fact<'a>>>(facts: I) -> Self {
        let mut all = Self::default();
        all.extend(facts);
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fact_comes_back_as_it_was_put_in() {
        let written = Detail {
            written: Some("psn:ä".into()),
            ..Detail::default()
        };
        let site = |start, end| ValueSite {
            range: TextRange::new(start, end),
            spelling: Spelling::Literal,
        };
        let point = Point::new(3, 9);
        let near = site(Point::new(3, 14), Point::new(3, 15));
        let pointer = |value| Fact::new(Role::Pointer, Space::keys(0), value);
        let facts = [
            Fact::target(Space::FILES, "a.xml"),
            Fact::target(Space::folder("d"), ""),
            pointer("ä").at(point, near),
            pointer("ä").at(point, near).with(&written),
            pointer("b").at(point, site(Point::new(4, 1), Point::new(5, 2))),
            pointer("c").at(point, site(Point::new(3, 14), Point::new(3, 70_000))),
            pointer("d").at(point, site(Point::new(3, 1), Point::new(3, 2))),
            Fact::target(Space::FILES, "b.xml"),
        ];
        let mut packed = Facts::from_iter(facts);
        packed.shrink();
        assert_eq!(Vec::from_iter(packed.iter()), facts);
        let pieces = facts.chunks(3).map(|it| it.iter().copied().collect());
        assert_eq!(Facts::joined(pieces.collect()), packed);
    }

    #[test]
    fn facts_of_one_rule_share_their_kind() {
        let target = |number: usize| Fact::target(Space::keys(number % 2), "key");
        assert_eq!(Facts::from_iter((0..100).map(target)).kinds.len(), 2);
    }
}
