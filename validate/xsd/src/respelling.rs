//! Reads dates as people write them, and spells them as XML Schema does.

/// What a date that is written in another way may mean.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DateReadings {
    /// In the form of XML Schema, the more likely first.
    pub dates: Vec<String>,
    /// Whether nothing else can have been meant.
    pub is_certain: bool,
}

/// The readings of `text`, such as `2018-3-7` or `14/03/1300`, for which `is_valid` holds.
pub fn read_date(text: &str, is_valid: impl Fn(&str) -> bool) -> DateReadings {
    let text = crate::trim(text);
    let (day, time) = match text.split_once([' ', 'T']) {
        Some((day, time)) if time.contains(':') => (day, format!("T{time}")),
        _ => (text, String::new()),
    };
    let (sign, day) = day.strip_prefix('-').map_or(("", day), |day| ("-", day));
    let parts: Vec<&str> = day.split(['-', '/', '.', '–']).map(str::trim).collect();
    let is_number =
        |part: &&str| matches!(part.len(), 1..=4) && part.bytes().all(|it| it.is_ascii_digit());
    if !parts.iter().all(is_number) {
        return DateReadings::default();
    }
    let date = |year: &str, rest: &[&str]| {
        let rest: String = rest.iter().map(|part| format!("-{part:0>2}")).collect();
        format!("{sign}{year:0>4}{rest}{time}")
    };
    let (mut dates, is_plain) = match parts[..] {
        // `95` may be 1995, and `1801-2` two years.
        [year] => (vec![date(year, &[])], year.len() > 2),
        [year, month] if year.len() > 2 => (vec![date(year, &[month])], false),
        [month, year] if year.len() == 4 => (vec![date(year, &[month])], true),
        [year, month, day] if year.len() > 2 => (vec![date(year, &[month, day])], true),
        [one, other, year] if year.len() > 2 && sign.is_empty() => (
            vec![date(year, &[other, one]), date(year, &[one, other])],
            true,
        ),
        _ => (Vec::new(), false),
    };
    dates.dedup();
    dates.retain(|date| date != text && is_valid(date));
    let is_certain = is_plain && dates.len() == 1;
    DateReadings { dates, is_certain }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Temporal, TemporalKind};

    #[test]
    fn only_a_date_with_one_reading_is_certain() {
        let kinds = [
            TemporalKind::Date,
            TemporalKind::GYear,
            TemporalKind::GYearMonth,
            TemporalKind::DateTime,
        ];
        let is_valid = |text: &str| {
            kinds
                .iter()
                .any(|kind| Temporal::parse(*kind, text).is_ok())
        };
        for (text, dates, is_certain) in [
            ("2018-3-7", "2018-03-07", true),
            ("2018/03/07", "2018-03-07", true),
            ("14/03/1300", "1300-03-14", true),
            ("03/14/1300", "1300-03-14", true),
            ("7. 7. 1850", "1850-07-07", true),
            ("850", "0850", true),
            ("2018-03-07 10:00:00", "2018-03-07T10:00:00", true),
            ("03/04/1300", "1300-04-03 1300-03-04", false),
            ("95", "0095", false),
            ("1801-2", "1801-02", false),
            ("2017-02-30", "", false),
            ("1850-1860", "", false),
            ("1/2/03", "", false),
            ("c. 1592", "", false),
        ] {
            let readings = read_date(text, is_valid);
            assert_eq!(
                (&*readings.dates.join(" "), readings.is_certain),
                (dates, is_certain),
                "{text}"
            );
        }
    }
}
