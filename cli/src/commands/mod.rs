//! One file for each command.

mod baseline;
mod check;
mod ci;
mod daemon;
mod demo;
mod diff;
mod explain;
mod fix;
mod generate;
mod hook;
mod hooks;
mod init;
mod log;
mod lsp;
mod mark;
mod merge_driver;
mod new;
mod query;
mod refs;
mod release;
mod rename;
mod report;
mod schema;
mod site;
mod state;
mod status;

use clap::Subcommand;

use crate::Exit;
use crate::context::Context;

#[derive(Subcommand)]
pub enum Command {
    /// Check documents against their schemas and the rules of the corpus
    Check(check::Arguments),
    /// Fix the findings that can be fixed safely
    Fix(fix::Arguments),
    /// Record today's errors in corpus.baseline, so that only other errors fail
    Baseline(baseline::Arguments),
    /// Check a push or a pull request, as the one step of a job on GitHub, GitLab or Gitea
    Ci(ci::Arguments),
    /// Show the progress of the work, and which documents need attention
    Status(status::Arguments),
    /// Show what changed in the text, word by word, and in the markup
    Diff(diff::Arguments),
    /// Show the timeline of one document
    Log(log::Arguments),
    /// Make a document from the template of a collection, and print its path
    New(new::Arguments),
    /// Record a workflow step in documents
    Mark(mark::Arguments),
    /// Search the documents with an XPath, or count the values that it finds
    Query(query::Arguments),
    /// List the pointers to a document or an identifier, or the entries that nothing cites
    Refs(refs::Arguments),
    /// Rename a document or an identifier, or merge two entries, and change every pointer to it
    Rename(rename::Arguments),
    /// Write corpus.toml, based on your files or on a preset
    Init(init::Arguments),
    /// Explain a finding code, or the rules that apply to a file
    Explain(explain::Arguments),
    /// Pin, compile and inspect schemas
    Schema(schema::Arguments),
    /// Install or remove the git hooks
    Hooks(hooks::Arguments),
    /// Run the check of a git hook. The installed hooks call this command
    Hook(hook::Arguments),
    /// Merge two versions of an XML file. Git calls this command after `corpus hooks install`
    MergeDriver(merge_driver::Arguments),
    /// Watch repositories, serve the dashboard and send reports, until stopped
    Daemon(daemon::Arguments),
    /// Run the language server, which shows findings in an editor while you type
    Lsp(lsp::Arguments),
    /// Print or send the quality assurance (QA) report
    Report(report::Arguments),
    /// Write the dashboard as static web pages, for GitHub Pages or GitLab Pages
    Site(site::Arguments),
    /// Write the documents that are ready for publication, with all that they need, to a folder or a ZIP file
    Release(release::Arguments),
    /// Export or import the stored state
    State(state::Arguments),
    /// Try the whole system on a temporary copy of the example edition
    Demo(demo::Arguments),
    /// Print shell completions, the man page or a JSON Schema of the settings
    Generate(generate::Arguments),
}

impl Command {
    pub fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Self::Check(arguments) => check::run(arguments, context),
            Self::Fix(arguments) => fix::run(arguments, context),
            Self::Baseline(arguments) => baseline::run(arguments, context),
            Self::Ci(arguments) => ci::run(arguments, context),
            Self::Status(arguments) => status::run(arguments, context),
            Self::Diff(arguments) => diff::run(arguments, context),
            Self::Log(arguments) => log::run(arguments, context),
            Self::New(arguments) => new::run(arguments, context),
            Self::Mark(arguments) => mark::run(arguments, context),
            Self::Query(arguments) => query::run(arguments, context),
            Self::Refs(arguments) => refs::run(arguments, context),
            Self::Rename(arguments) => rename::run(arguments, context),
            Self::Init(arguments) => init::run(arguments, context),
            Self::Explain(arguments) => explain::run(arguments, context),
            Self::Schema(arguments) => schema::run(arguments, context),
            Self::Hooks(arguments) => hooks::run(arguments, context),
            Self::Hook(arguments) => hook::run(arguments, context),
            Self::MergeDriver(arguments) => merge_driver::run(arguments, context),
            Self::Daemon(arguments) => daemon::run(arguments, context),
            Self::Lsp(arguments) => lsp::run(arguments, context),
            Self::Report(arguments) => report::run(arguments, context),
            Self::Site(arguments) => site::run(arguments, context),
            Self::Release(arguments) => release::run(arguments, context),
            Self::State(arguments) => state::run(arguments, context),
            Self::Demo(arguments) => demo::run(arguments, context),
            Self::Generate(arguments) => generate::run(arguments, context),
        }
    }
}
