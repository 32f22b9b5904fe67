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

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Record {
    kind: u32,
    /// Where its value ends in the text. It begins where the one before ends.
    end: u32,
    point: Point,
    /// Where the value begins and ends, counted from `point` on its line.
    columns: (u16, u16),
}

/// A list of facts.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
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

    #[inline]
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

    /// The identifiers and targets, each with its number.
    pub fn definitions(&self) -> impl Iterator<Item = (u32, Fact<'_>)> {
        (0..).zip(self.iter()).filter(|(_, it)| !it.is_pointer())
    }

    pub fn pointers(&self) -> impl Iterator<Item = Fact<'_>> {
        self.iter().filter(Fact::is_pointer)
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
            end: u32::try_from(self.text.len()).expect("a file has less than 4 GiB of facts"),
            point,
            columns: columns.unwrap_or_default(),
        });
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
    }

    #[test]
    fn facts_of_one_rule_share_their_kind() {
        let target = |number: usize| Fact::target(Space::keys(number % 2), "key");
        assert_eq!(Facts::from_iter((0..100).map(target)).kinds.len(), 2);
    }
}
