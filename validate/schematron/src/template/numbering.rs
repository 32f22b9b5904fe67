//! `xsl:number`.

use corpus_xpath::{ContextItem, Item, NumberStyle};

use super::{Evaluator, Numbering, Outcome, error};
use crate::problems::excerpt;

const NUMBER_STEPS: usize = 100;

/// The value as a whole number. A long integer would not survive as a double.
fn rounded(item: &Item) -> Outcome<i128> {
    let (text, number) = (item.string_value(), (item.number() + 0.5).floor());
    if !(number.is_finite() && number >= 0.0) {
        let message = format!("<xsl:number> cannot write {}", excerpt(&text));
        return Err(error("XTDE0980", message));
    }
    Ok(text.parse().unwrap_or(number as i128))
}

impl<'a> Evaluator<'_, 'a> {
    #[inline(never)]
    pub(super) fn number(
        &mut self,
        numbering: &'a Numbering,
        at: &ContextItem<'a>,
    ) -> Outcome<String> {
        let mut numbers = match &numbering.value {
            Some(value) => {
                let items = self.select(value, at)?;
                let numbers: Outcome<_> = items.iter().map(|item| rounded(&item)).collect();
                numbers?
            }
            None => self.place_of(numbering, at)?,
        };
        let starts = self.text(&numbering.start_at, at)?;
        let (mut starts, mut start) = (starts.split_whitespace(), 1_i64);
        for number in &mut numbers {
            if let Some(next) = starts.next() {
                let wrong = |_| error("XTDE0030", "`start-at` must have whole numbers");
                start = next.parse().map_err(wrong)?;
            }
            *number = number.saturating_add(i128::from(start) - 1);
        }
        let mut style = NumberStyle::default();
        let ordinal = self.text(&numbering.ordinal, at)?;
        style.is_ordinal = !matches!(ordinal.trim(), "" | "no" | "false" | "0");
        style.language = self.text(&numbering.language, at)?;
        let separator = self.text(&numbering.grouping_separator, at)?;
        let size = self.text(&numbering.grouping_size, at)?.trim().parse();
        let format = self.text(&numbering.format, at)?;
        // Each number may be padded to the length of the format, with a separator after each digit.
        let longest = (NUMBER_STEPS + format.len()).saturating_mul(1 + separator.len());
        self.with_scratch_memory(|this| {
            (this.session).allocate(longest.saturating_mul(numbers.len() + 1))
        })?;
        self.session.spend(NUMBER_STEPS * numbers.len())?;
        style.grouping = size.ok().map(|size| (separator, size));
        style.write_list(&numbers, &format)
    }

    fn place_of(&mut self, numbering: &'a Numbering, at: &ContextItem<'a>) -> Outcome<Vec<i128>> {
        let (item, code) = match &numbering.select {
            Some(select) => {
                let items = self.select(select, at)?;
                let only = items.iter().next().filter(|_| items.len() == 1);
                (only, "XTTE1000")
            }
            None => (at.item(), "XTTE0990"),
        };
        let node = item.and_then(|item| item.as_node());
        let node = node.ok_or_else(|| error(code, "<xsl:number> needs one node, or a `value`"))?;
        let numbers = self.session.numbers_of(&numbering.counting, node)?;
        Ok(numbers.into_iter().map(|number| number as i128).collect())
    }
}
