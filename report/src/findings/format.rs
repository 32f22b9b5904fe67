//! The table of output formats. To add one, write its module and give it a row here.

use std::io::{self, Write};

use super::{CheckReport, Layout, github, gitlab, json, junit, markdown, oxygen, sarif, text};

type Writer = fn(&CheckReport<'_>, &Layout, &mut dyn Write) -> io::Result<()>;

macro_rules! formats {
    ($($variant:ident $name:literal $writer:path, $summary:literal)*) => {
        /// How findings are written.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format {
            $(#[doc = $summary] $variant,)*
        }

        impl Format {
            /// Every format, in the order of `--help`.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name after `--format`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// What `--help` says about it.
            pub fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }

            pub(super) fn writer(self) -> Writer {
                match self { $(Self::$variant => $writer,)* }
            }
        }
    };
}

formats! {
    Lines "text" text::write_lines, "A line for each finding and its hint; on a terminal, the same as `full`"
    Text "full" text::write_full, "With source lines, related places and the rule's id"
    Json "json" json::write, "For scripts"
    Github "github" github::write, "Annotations for GitHub Actions"
    Sarif "sarif" sarif::write, "SARIF 2.1.0, for code scanning"
    Junit "junit" junit::write, "JUnit XML, for the test reports of CI systems"
    Gitlab "gitlab" gitlab::write, "A Code Quality report for GitLab"
    Markdown "markdown" markdown::write, "A table for the page of a job, or for a comment"
    Oxygen "oxygen" oxygen::write, "Linked messages, for a validation engine in the oXygen editor"
}

impl Format {
    /// The format with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|known| known.name() == name)
    }

    /// Whether it writes colours, which the caller removes where they are not wanted.
    pub fn has_colours(self) -> bool {
        matches!(self, Self::Lines | Self::Text | Self::Github)
    }

    /// Whether it follows [`Layout::by_cause`].
    pub fn can_list_causes(self) -> bool {
        matches!(self, Self::Lines | Self::Text | Self::Json)
    }
}
