//! `jpxml repack`.

use std::num::NonZeroU16;
use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jpxml::Repack;
use jpxml::batch::Status;
use jpxml::rewrite::{Division, Order};

use crate::options::{BatchArgs, OutputArgs};
use crate::progress;

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Add TLM, the lengths of the tile-parts
    #[arg(long)]
    tlm: bool,

    /// Add PLT, the lengths of the packets
    #[arg(long)]
    plt: bool,

    /// Add SOP before each packet
    #[arg(long)]
    sop: bool,

    /// Add EPH after each packet header
    #[arg(long)]
    eph: bool,

    /// Put the packets in this progression order
    #[arg(long, ignore_case = true,
        value_parser = PossibleValuesParser::new(["LRCP", "RLCP", "RPCL", "PCRL", "CPRL"]).try_map(|name| name.parse::<Order>()))]
    order: Option<Order>,

    /// Give each tile one part, or one for each resolution, layer or component
    #[arg(long, value_name = "BY", ignore_case = true,
        value_parser = PossibleValuesParser::new(["none", "R", "L", "C"]).try_map(|name| name.parse::<Division>()))]
    tile_parts: Option<Division>,

    /// Keep the first N quality layers
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..).try_map(NonZeroU16::try_from))]
    layers: Option<NonZeroU16>,

    /// Drop the N highest resolutions, each of which halves the width and the height
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=32))]
    reduce: Option<u8>,

    /// Exit with 1 if there is a warning; the file is still written
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut repack = Repack::new().tlm(args.tlm).plt(args.plt).sop(args.sop).eph(args.eph);
    repack = args.order.map_or(repack, |order| repack.order(order));
    repack = args.tile_parts.map_or(repack, |division| repack.tile_parts(division));
    repack = args.layers.map_or(repack, |count| repack.layers(count));
    repack = repack.reduce(args.reduce.unwrap_or(0));
    let mut options = args.output.options(args.strict);
    options.earlier_outputs = args.output.out_dir.clone();
    progress::run(&args.batch.batch(&args.files, options)?, &|task| task.repack(repack))
}
