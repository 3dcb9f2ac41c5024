//! `jpxml digest`.

use anyhow::Result;
use jpxml::batch::Status;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> Result<Status> {
    anyhow::bail!("not written yet")
}
