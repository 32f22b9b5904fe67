//! Identity rules as settings, each with the numbers that the check gave.

use super::candidates::CUTS;
use super::{Identity, Rule};
use crate::draft::{Draft, RuleText, text_setting};
use crate::share::{self, Share};

impl Identity<'_> {
    pub fn write(&self, draft: &mut Draft) {
        let in_force = || self.rules.iter().filter(|rule| rule.is_in_force);
        if let Some(cut) = in_force().find_map(|rule| rule.agreement.as_ref()?.cut) {
            let (field, description, pattern) = CUTS[cut];
            draft.comment(&format!("{{{field}}} is the file's {description}."));
            draft.text("path", pattern);
        }
        if in_force().next().is_none() {
            draft.evidence(
                "No xml:id or idno identifies these files, so a copy of a file will not be detected.",
            );
        }
        draft.rules(
            "identity",
            &Vec::from_iter(self.rules.iter().map(Rule::text)),
        );
    }
}

impl Rule<'_> {
    fn text(&self) -> RuleText {
        let (select, values) = (self.candidate.select, &self.candidate.values);
        let select = if values.iter().any(|(_, identifier)| identifier.repeats) {
            format!("({select})[1]")
        } else {
            select.to_owned()
        };
        let unique = if self.is_unique_only_here {
            "unique = \"collection\""
        } else {
            "unique = true"
        };
        let settings = [
            Some(text_setting("select", &select)),
            self.agreement
                .as_ref()
                .map(|it| text_setting("equals", &it.template)),
            self.is_unique().then(|| unique.to_owned()),
            (!self.is_required()).then(|| "required = false".to_owned()),
        ];
        RuleText {
            reason: self.sentence(),
            settings: settings.into_iter().flatten().collect(),
            is_in_force: self.is_in_force,
        }
    }

    fn sentence(&self) -> String {
        let label = self.candidate.label();
        if !self.is_in_force {
            return format!(
                "The rule for {label} is switched off: it failed in {}, and only {} seemed to break it.",
                share::files(self.run.count()),
                self.expected()
            );
        }
        let uniqueness = match self.run.repeated.len() {
            _ if !self.is_unique() => String::new(),
            0 => " No two are the same.".to_owned(),
            count => format!(" In {}, it is the same as in another.", share::files(count)),
        };
        let scope = if self.is_unique_only_here {
            " Another collection repeats them."
        } else {
            ""
        };
        let judged = if self.is_required() {
            self.total
        } else {
            self.candidate.values.len()
        };
        let sound = Share {
            count: judged.saturating_sub(self.run.missing.union(&self.run.different).count()),
            total: self.total,
        };
        let relation = match self
            .agreement
            .as_ref()
            .map(|it| (it.template.as_str(), it.cut))
        {
            None => "is present".to_owned(),
            Some(("{stem}" | "{name}", _)) => "equals the file name".to_owned(),
            Some((template, Some(cut))) => format!("is {template} with the file's {}", CUTS[cut].1),
            Some((template, None)) => format!("is {template} with the file's name"),
        };
        format!("{label} {relation} in {sound} files.{uniqueness}{scope}")
    }
}
