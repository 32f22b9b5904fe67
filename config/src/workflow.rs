//! The `[workflow.NAME]` tables of `corpus.toml`.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::{ConfigError, Setting, SettingsText, in_order, offer};

/// The steps that documents go through, and where they record them.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Workflow {
    /// Where the step is recorded: `change/@NAME`, `revisionDesc/@status`, or any XPath. The default is `change/@status`.
    pub from: Option<Setting>,
    /// The value of an entry that records a change after approval (an amendment).
    pub amend: Option<Setting>,
    /// The order in which entries are written.
    #[serde(default)]
    pub order: Order,
    /// The step of a document that has no entry.
    pub initial: Option<Setting>,
    /// The tracks, by name. Each track advances independently of the others.
    #[serde(default, deserialize_with = "in_order")]
    #[schemars(with = "Option<BTreeMap<String, Track>>", !default)]
    tracks: Vec<(Setting, Track)>,
    /// The steps of a workflow that has only one track. That track is named `status`.
    steps: Option<Setting<Vec<Setting>>>,
    /// Only together with `steps`. It has the same meaning as in a track.
    skippable: Option<Setting<Vec<Setting>>>,
    /// Only together with `steps`. It has the same meaning as in a track.
    review: Option<Setting<Vec<Setting>>>,
    /// Only together with `steps`. It has the same meaning as in a track.
    covers: Option<Setting>,
    /// Only together with `steps`. It has the same meaning as in a track.
    lenient_until: Option<Setting>,
}

/// The order in which `change` entries are written.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    /// Use the order that the dates in each file show. If they show none, use the order that gives fewer findings.
    #[default]
    Auto,
    /// The latest entry is at the top.
    NewestFirst,
    /// The latest entry is at the bottom.
    OldestFirst,
}

/// One part of the work, with its own sequence of steps.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Track {
    /// The steps in order.
    pub steps: Setting<Vec<Setting>>,
    /// Where the step of this track is recorded. The default is the workflow's `from`.
    pub from: Option<Setting>,
    /// The step of a document that has no entry. The default is the workflow's `initial`.
    pub initial: Option<Setting>,
    /// The steps that may be skipped.
    #[serde(default)]
    pub skippable: Vec<Setting>,
    /// The steps at which a document is waiting for review.
    pub review: Option<Vec<Setting>>,
    /// An XPath for the part of the document that the last step approves.
    pub covers: Option<Setting>,
    /// Whether a document must reach the last step of this track to be ready. The default is true.
    pub required: Option<bool>,
    /// Before this step, `relaxng`, `xsd`, `dtd` and `schematron` errors are only warnings.
    pub lenient_until: Option<Setting>,
}

impl Workflow {
    /// The tracks in the order in which they were written, with the short form spelt out.
    pub fn tracks(&self) -> Vec<(String, Track)> {
        let short = self.steps.clone().map(|steps| Track {
            steps,
            from: None,
            initial: None,
            skippable: self.skippable.as_deref().cloned().unwrap_or_default(),
            review: self.review.as_deref().cloned(),
            covers: self.covers.clone(),
            required: None,
            lenient_until: self.lenient_until.clone(),
        });
        let named = self
            .tracks
            .iter()
            .map(|(name, track)| (name.to_string(), track.clone()));
        short
            .map(|track| ("status".to_owned(), track))
            .into_iter()
            .chain(named)
            .collect()
    }

    pub(crate) fn check(&self, name: &str, text: &SettingsText) -> Result<(), ConfigError> {
        self.check_short_form(name, text)?;
        let tracks = self.tracks();
        for (_, track) in &tracks {
            track.check(text)?;
        }
        let steps: Vec<&str> = tracks
            .iter()
            .flat_map(|(_, track)| track.step_names())
            .collect();
        if let Some(amend) = self
            .amend
            .as_ref()
            .filter(|amend| steps.contains(&amend.as_str()))
        {
            return Err(text.error(
                amend,
                format!("`{amend}` cannot be both `amend` and a step"),
            ));
        }
        self.initial
            .iter()
            .try_for_each(|initial| check_step(initial, &steps, text))
    }

    fn check_short_form(&self, name: &str, text: &SettingsText) -> Result<(), ConfigError> {
        const MISPLACED: &str = "this key belongs in the table of a track, next to its `steps`";
        match (&self.steps, self.tracks.is_empty()) {
            (Some(_), true) => Ok(()),
            (Some(steps), false) => {
                Err(text.error(steps, "set either `steps` or `tracks`, but not both"))
            }
            (None, true) => {
                let header = format!("workflow.{name}");
                let line = text
                    .as_str()
                    .lines()
                    .position(|line| line.contains(&header));
                Err(ConfigError {
                    file: text.file().to_owned(),
                    line: line.unwrap_or(0) as u32 + 1,
                    column: 1,
                    message: format!("the workflow `{name}` needs `steps` or `tracks`"),
                })
            }
            (None, false) => {
                let list = self.skippable.as_ref().or(self.review.as_ref());
                let value = self.covers.as_ref().or(self.lenient_until.as_ref());
                let error = list.map(|list| text.error(list, MISPLACED));
                error
                    .or(value.map(|value| text.error(value, MISPLACED)))
                    .map_or(Ok(()), Err)
            }
        }
    }
}

impl Track {
    fn step_names(&self) -> Vec<&str> {
        self.steps.iter().map(|step| step.as_str()).collect()
    }

    fn check(&self, text: &SettingsText) -> Result<(), ConfigError> {
        let steps = self.step_names();
        if steps.is_empty() {
            return Err(text.error(&self.steps, "a track needs at least one step"));
        }
        for (index, step) in self.steps.iter().enumerate() {
            if steps[..index].contains(&step.as_str()) {
                return Err(text.error(step, format!("the step `{step}` is listed twice")));
            }
        }
        let lists = self.skippable.iter().chain(self.review.iter().flatten());
        let mut named = lists.chain(&self.initial).chain(&self.lenient_until);
        named.try_for_each(|step| check_step(step, &steps, text))
    }
}

fn check_step(step: &Setting, steps: &[&str], text: &SettingsText) -> Result<(), ConfigError> {
    if steps.contains(&step.as_str()) {
        return Ok(());
    }
    Err(text.error(
        step,
        format!("`{step}` is not one of the steps; {}", offer(step, steps)),
    ))
}
