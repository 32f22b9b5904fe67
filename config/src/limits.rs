//! The `[limits]` table of `server.toml`.

use corpus_xml::Limits;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::{ConfigError, Setting, SettingsText};

macro_rules! limit_settings {
    ($($(#[$doc:meta])* $name:ident <= $highest:expr,)*) => {
        /// Bounds on the work that one file may cause. An absent key keeps its default.
        #[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields, rename_all = "kebab-case")]
        pub struct LimitSettings {
            $($(#[$doc])* $name: Option<Setting<usize>>,)*
        }

        impl LimitSettings {
            /// The limits in force.
            pub fn resolve(&self) -> Limits {
                let mut limits = Limits::default();
                $(limits.$name = self.$name.as_deref().copied().unwrap_or(limits.$name);)*
                limits
            }

            /// Refuses a value that would refuse every file, or that the program could not honour.
            pub(crate) fn check(&self, text: &SettingsText) -> Result<(), ConfigError> {
                $(check_range(stringify!($name), self.$name.as_ref(), $highest, text)?;)*
                Ok(())
            }
        }
    };
}

fn check_range(
    field: &str,
    value: Option<&Setting<usize>>,
    highest: usize,
    text: &SettingsText,
) -> Result<(), ConfigError> {
    let Some(value) = value.filter(|&value| !(1..=highest).contains(&**value)) else {
        return Ok(());
    };
    let range = match highest {
        usize::MAX => "at least 1".to_owned(),
        _ => format!("from 1 to {highest}"),
    };
    Err(text.error(
        value,
        format!("`{}` must be {range}", field.replace('_', "-")),
    ))
}

// The highest depths are those that a thread's stack holds; offsets in a file have 32 bits.
limit_settings! {
    /// Bytes in one file.
    file_size <= 1 << 30,
    /// Levels of nested elements.
    element_depth <= 4000,
    /// Levels of entities within entities.
    entity_depth <= 200,
    /// Bytes that entities may add to one document.
    entity_expansion <= 1 << 30,
    /// Levels of XInclude.
    xinclude_depth <= 200,
    /// Bytes that XInclude may add to one document.
    xinclude_total <= 1 << 30,
    /// Levels of nesting and inclusion in a schema.
    schema_depth <= 2000,
    /// Levels of nesting in an XPath expression.
    expression_depth <= 1000,
    /// Steps of XPath evaluation for one document.
    xpath_steps <= usize::MAX,
    /// Bytes in a compiled regular expression.
    regex_size <= 1 << 30,
    /// Findings of one kind of check in one file.
    findings_per_file <= usize::MAX,
}
