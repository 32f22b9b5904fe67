//! `corpus init`.

use crate::Exit;
use crate::context::Context;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments, _: &Context) -> anyhow::Result<Exit> {
    anyhow::bail!("`corpus init` is not implemented yet")
}
