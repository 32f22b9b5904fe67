//! Ready-made rules for well-known customizations of TEI.

/// A `corpus.toml` to start from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Preset {
    /// Metadata and transcription advance separately in `change/@type`.
    Rhodomanologia,
    /// Syriaca.org's prosopography.
    Spear,
    /// Manuscript descriptions for Manuscriptorium.
    Enrich,
    /// TEI Bare.
    Bare,
    /// TEI All, with the status values that TEI suggests.
    Tei,
}

impl Preset {
    /// Every preset.
    pub const ALL: [Self; 5] = [
        Self::Rhodomanologia,
        Self::Spear,
        Self::Enrich,
        Self::Bare,
        Self::Tei,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rhodomanologia => "rhodomanologia",
            Self::Spear => "spear",
            Self::Enrich => "enrich",
            Self::Bare => "bare",
            Self::Tei => "tei",
        }
    }

    /// Its rules, for every `.xml` file. `corpus init` replaces the lines that depend on a project's layout.
    pub fn text(self) -> &'static str {
        match self {
            Self::Rhodomanologia => include_str!("../presets/rhodomanologia.toml"),
            Self::Spear => include_str!("../presets/spear.toml"),
            Self::Enrich => include_str!("../presets/enrich.toml"),
            Self::Bare => include_str!("../presets/bare.toml"),
            Self::Tei => include_str!("../presets/tei.toml"),
        }
    }
}
