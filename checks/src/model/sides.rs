//! The three-way rule, for any number of accepted versions.
//!
//! A merge may take anything from any of its sides, with one exception: what two sides had when they
//! parted, and one of them has removed since, may not come back through the other. Each pair of sides
//! has its own fork, so a third side never changes what two allow.

/// What the accepted versions say of one thing, such as a file or a document's history.
pub(crate) struct Sides<T> {
    pub sides: Vec<Side<T>>,
    pub forks: Vec<Fork<T>>,
}

pub(crate) struct Side<T> {
    pub value: T,
    /// Whether the new version has to respect it. Otherwise it can only excuse.
    pub binds: bool,
}

/// What some pairs of sides had when they parted.
pub(crate) struct Fork<T> {
    pub pairs: Vec<[usize; 2]>,
    pub value: T,
}

impl<T> Sides<T> {
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.sides.iter().map(|side| &side.value)
    }

    /// The sides that bind, with their numbers.
    pub fn binding(&self) -> impl Iterator<Item = (usize, &T)> {
        let binding = self.sides.iter().enumerate().filter(|(_, side)| side.binds);
        binding.map(|(index, side)| (index, &side.value))
    }

    /// The numbers of each two sides, with what they had when they parted.
    pub fn pairs(&self) -> impl Iterator<Item = ([usize; 2], &T)> {
        self.forks
            .iter()
            .flat_map(|fork| fork.pairs.iter().map(|pair| (*pair, &fork.value)))
    }

    /// Each other side, with what it had in common with the side that has this number.
    pub fn partings(&self, index: usize) -> impl Iterator<Item = (&Side<T>, &T)> {
        self.pairs().filter_map(move |(pair, fork)| {
            let own = pair.iter().position(|end| *end == index)?;
            Some((&self.sides[pair[1 - own]], fork))
        })
    }

    /// Whether the side with this number has something that no binding side has removed since they parted.
    pub fn keeps(&self, index: usize, has: impl Fn(&T) -> bool) -> bool {
        let has_removed =
            |(other, fork): (&Side<T>, &T)| other.binds && has(fork) && !has(&other.value);
        has(&self.sides[index].value) && !self.partings(index).any(has_removed)
    }

    /// Whether some side for which `excuses` holds keeps something.
    pub fn accept(&self, excuses: impl Fn(&T) -> bool, has: impl Fn(&T) -> bool) -> bool {
        let mut each = self.values().enumerate();
        each.any(|(index, value)| excuses(value) && self.keeps(index, &has))
    }

    /// The same sides and forks with other values. `binds` can release a side from binding.
    pub fn map<'a, U>(
        &'a self,
        value: impl Fn(&'a T) -> U,
        binds: impl Fn(&T, &U) -> bool,
    ) -> Sides<U> {
        let sides = self.sides.iter().map(|side| {
            let value = value(&side.value);
            Side {
                binds: side.binds && binds(&side.value, &value),
                value,
            }
        });
        let forks = self.forks.iter().map(|fork| Fork {
            pairs: fork.pairs.clone(),
            value: value(&fork.value),
        });
        Sides {
            sides: sides.collect(),
            forks: forks.collect(),
        }
    }
}
