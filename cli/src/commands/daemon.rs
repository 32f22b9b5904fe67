//! `corpus daemon`.

use crate::Exit;
use crate::context::Context;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments, _: &Context) -> anyhow::Result<Exit> {
    anyhow::bail!("`corpus daemon` is not implemented yet")
}
