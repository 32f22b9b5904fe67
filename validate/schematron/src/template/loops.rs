//! `xsl:for-each` and `xsl:for-each-group`, with their `xsl:sort`.

use std::cmp::Ordering;
use std::collections::HashMap;

use corpus_xpath::{ContextItem, Item, Items, Pattern, SortAs};

use super::{Evaluator, Expression, Grouping, Loop, Outcome, Output, Sort, error, placed};
use crate::problems::excerpt;

/// What one turn of a loop is about: an item, which may be the first of a group.
struct Turn<'a> {
    item: Item<'a>,
    group: Items<'a>,
    key: Option<Item<'a>>,
}

struct Group<'a> {
    members: Vec<Item<'a>>,
    key: Option<Item<'a>>,
    /// The position of the last member in the sequence that is grouped.
    last: usize,
}

impl<'a> Evaluator<'_, 'a> {
    #[inline(never)]
    pub(super) fn for_each(
        &mut self,
        each: &'a Loop,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        let before = self.session.allocated();
        let turns = self.turns(each, at)?;
        let taken = self.session.allocated().saturating_sub(before);
        for (turn, position) in turns.iter().zip(1..) {
            let at = self.enter(each, turn, position, turns.len());
            self.run(&each.body, &at, output)?;
        }
        self.give_back(taken);
        Ok(())
    }

    fn enter(
        &mut self,
        each: &Loop,
        turn: &Turn<'a>,
        position: usize,
        size: usize,
    ) -> ContextItem<'a> {
        self.session
            .set_items(each.current, turn.item.clone().into());
        if let Some((_, [group, key])) = each.grouping {
            self.session.set_items(group, turn.group.clone());
            self.session.set(key, turn.key.clone());
        }
        ContextItem::new(turn.item.clone(), position, size)
    }

    #[inline(never)]
    fn turns(&mut self, each: &'a Loop, at: &ContextItem<'a>) -> Outcome<Vec<Turn<'a>>> {
        let items = self.select(&each.select, at)?;
        self.session.allocate(items.len() * size_of::<Turn>())?;
        let turns = match &each.grouping {
            None => {
                let alone = |item| Turn {
                    item,
                    group: Items::default(),
                    key: None,
                };
                items.iter().map(alone).collect()
            }
            Some((grouping, _)) => {
                let groups = self.groups_of(&items, grouping, each);
                let groups = groups.map_err(|error| placed(error, &each.select.location))?;
                let as_turn = |group: Group<'a>| Turn {
                    item: group.members[0].clone(),
                    group: group.members.into_iter().collect(),
                    key: group.key,
                };
                groups.into_iter().map(as_turn).collect()
            }
        };
        if each.sorts.is_empty() {
            return Ok(turns);
        }
        self.with_scratch_memory(|this| this.sorted(turns, each, at))
    }

    fn sorted(
        &mut self,
        turns: Vec<Turn<'a>>,
        each: &'a Loop,
        at: &ContextItem<'a>,
    ) -> Outcome<Vec<Turn<'a>>> {
        let mut columns = Vec::new();
        for sort in &each.sorts {
            let place = |error| placed(error, &sort.key.location);
            let (kind, descends) = self.sort_options(sort, at).map_err(place)?;
            let mut values = Vec::with_capacity(turns.len());
            for (turn, position) in turns.iter().zip(1..) {
                let at = self.enter(each, turn, position, turns.len());
                values.push(self.compute(&sort.key, &at, true)?);
            }
            let keys = self.session.sort_keys(values, kind, sort.is_compatible);
            columns.push((keys.map_err(place)?, descends));
        }
        let mut numbered: Vec<_> = turns.into_iter().enumerate().collect();
        numbered.sort_by(|(left, _), (right, _)| {
            let mut orders = columns.iter().map(|(keys, descends)| {
                let order = keys.compare(*left, *right);
                if *descends { order.reverse() } else { order }
            });
            orders.find(|it| it.is_ne()).unwrap_or(Ordering::Equal)
        });
        Ok(numbered.into_iter().map(|(_, turn)| turn).collect())
    }

    /// How keys are compared, and whether the largest comes first.
    fn sort_options(&mut self, sort: &'a Sort, at: &ContextItem<'a>) -> Outcome<(SortAs, bool)> {
        let wrong = |attribute: &str, value: &str| {
            let message = format!("{} is no `{attribute}` of <xsl:sort>", excerpt(value));
            error("XTDE0030", message)
        };
        let kind = match self.text(&sort.data_type, at)?.trim() {
            "" if !sort.is_compatible => SortAs::Typed,
            "" | "text" => SortAs::Text,
            "number" => SortAs::Number,
            other => return Err(wrong("data-type", other)),
        };
        match self.text(&sort.order, at)?.trim() {
            "" | "ascending" => Ok((kind, false)),
            "descending" => Ok((kind, true)),
            other => Err(wrong("order", other)),
        }
    }

    fn groups_of(
        &mut self,
        items: &Items<'a>,
        grouping: &'a Grouping,
        each: &Loop,
    ) -> Outcome<Vec<Group<'a>>> {
        let mut groups: Vec<Group> = Vec::new();
        let (mut by_key, mut last_key, mut has_ended) = (HashMap::new(), None, false);
        for (item, position) in items.iter().zip(1..) {
            let at = ContextItem::new(item.clone(), position, items.len());
            self.session.set_items(each.current, item.clone().into());
            let (count, last) = (groups.len(), groups.len().saturating_sub(1));
            // Each group that the item joins, with the key that it gets if it is new.
            let mut joined = Vec::new();
            match grouping {
                Grouping::By(key) => {
                    for (value, key) in self.keys_of(key, &at)? {
                        let next = by_key.len();
                        joined.push((*by_key.entry(key).or_insert(next), Some(value)));
                    }
                }
                Grouping::Adjacent(key) => {
                    let Ok([(value, key)]) = <[_; 1]>::try_from(self.keys_of(key, &at)?) else {
                        return Err(error("XTTE1100", "`group-adjacent` must give one value"));
                    };
                    let continues = last_key.as_ref() == Some(&key);
                    last_key = Some(key);
                    joined.push((if continues { last } else { count }, Some(value)));
                }
                Grouping::StartingWith(pattern) => {
                    let starts = self.is_match(pattern, &item)?;
                    joined.push((if starts { count } else { last }, None));
                }
                Grouping::EndingWith(pattern) => {
                    joined.push((if has_ended { count } else { last }, None));
                    has_ended = self.is_match(pattern, &item)?;
                }
            }
            for (index, key) in joined {
                self.session.allocate(size_of::<Group>())?;
                if index == groups.len() {
                    groups.push(Group {
                        members: Vec::new(),
                        key,
                        last: 0,
                    });
                }
                if std::mem::replace(&mut groups[index].last, position) != position {
                    groups[index].members.push(item.clone());
                }
            }
        }
        Ok(groups)
    }

    fn keys_of(
        &mut self,
        key: &'a Expression,
        at: &ContextItem<'a>,
    ) -> Outcome<Vec<(Item<'a>, corpus_xpath::GroupKey)>> {
        let values = self.select(key, at)?;
        self.session.group_keys(&values)
    }

    fn is_match(&mut self, pattern: &'a Pattern, item: &Item<'a>) -> Outcome<bool> {
        match item.as_node() {
            Some(node) => Ok(self.session.matches(pattern, node)?),
            None => Ok(false),
        }
    }
}
