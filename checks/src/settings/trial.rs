//! Trying a schema before it is adopted.

use crate::model::{SchemaUse, has_extension};

/// A schema that is tried in place of others.
#[derive(Debug, Clone, Hash)]
pub struct Trial {
    /// The URI of the schema to try.
    pub schema: String,
    /// The URI of the schema that it replaces. Without it, a grammar replaces each document's
    /// grammars and a `.sch` file its Schematron files.
    pub replaces: Option<String>,
}

impl Trial {
    /// Whether it takes the place of `schema`.
    pub fn displaces(&self, schema: &SchemaUse) -> bool {
        match &self.replaces {
            Some(uri) => *schema.uri == **uri,
            None => {
                has_extension(&self.schema, "sch")
                    == (!schema.grammar || has_extension(&schema.uri, "sch"))
            }
        }
    }
}
