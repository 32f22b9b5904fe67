//! The `[limits]` table of `server.toml`.

use corpus_xml::Limits;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::{ConfigError, Setting, SettingsText};

macro_rules! limit_settings {
    ($($(#[$doc:meta])* $name:ident <= $highest:expr,)*) => {
        /// Limits on the work that one file may cause. A key that is not set keeps its default.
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
    /// The largest size of one file, in bytes.
    file_size <= 1 << 30,
    /// The deepest nesting of elements.
    element_depth <= 4000,
    /// The deepest nesting of entities.
    entity_depth <= 200,
    /// The number of bytes that entities may add to one document.
    entity_expansion <= 1 << 30,
    /// The deepest nesting of XIncludes.
    xinclude_depth <= 200,
    /// The number of bytes that XInclude may add to one document.
    xinclude_total <= 1 << 30,
    /// The deepest nesting of patterns and includes in a schema.
    schema_depth <= 2000,
    /// The deepest nesting in an XPath expression or a regular expression.
    expression_depth <= 1000,
    /// The number of steps that XPath evaluation may take for one document.
    xpath_steps <= usize::MAX,
    /// The largest size of a compiled regular expression, in bytes.
    regex_size <= 1 << 30,
    /// The number of findings that one kind of check may report for one file.
    findings_per_file <= usize::MAX,
}
