//! The `[limits]` table of `server.toml`.

use corpus_xml::Limits;
use schemars::JsonSchema;
use serde::Deserialize;

macro_rules! limit_settings {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Bounds on the work that one file may cause. An absent key keeps its default.
        #[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields, rename_all = "kebab-case")]
        pub struct LimitSettings {
            $($(#[$doc])* $name: Option<usize>,)*
        }

        impl LimitSettings {
            /// The limits in force.
            pub fn resolve(&self) -> Limits {
                let mut limits = Limits::default();
                $(limits.$name = self.$name.unwrap_or(limits.$name);)*
                limits
            }
        }
    };
}

limit_settings! {
    /// Bytes in one file.
    file_size,
    /// Levels of nested elements.
    element_depth,
    /// Levels of entities within entities.
    entity_depth,
    /// Bytes that entities may add to one document.
    entity_expansion,
    /// Levels of XInclude.
    xinclude_depth,
    /// Bytes that XInclude may add to one document.
    xinclude_total,
    /// Levels of nesting and inclusion in a schema.
    schema_depth,
    /// Levels of nesting in an XPath expression.
    expression_depth,
    /// Steps of XPath evaluation for one document.
    xpath_steps,
    /// Bytes in a compiled regular expression.
    regex_size,
    /// Findings of one kind of check in one file.
    findings_per_file,
}
