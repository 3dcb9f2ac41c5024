//! `jpxml repack`.

use std::num::NonZeroU16;
use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jpxml::Repack;
use jpxml::rewrite::{Division, Error, Order};

use crate::batch::{self, BatchArgs, Outcome, OutputArgs, Outputs, Prints, Wanted, Work};
use crate::replacing::Content;
use crate::{Status, files, messages};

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

impl Args {
    fn repack(&self) -> Repack<'_> {
        let mut repack = Repack::new().tlm(self.tlm).plt(self.plt).sop(self.sop).eph(self.eph);
        if let Some(order) = self.order {
            repack = repack.order(order);
        }
        if let Some(division) = self.tile_parts {
            repack = repack.tile_parts(division);
        }
        if let Some(layers) = self.layers {
            repack = repack.layers(layers);
        }
        repack.reduce(self.reduce.unwrap_or(0))
    }
}

pub fn run(args: &Args) -> Result<Status> {
    let inputs = args.batch.inputs(&args.files, Wanted::Files)?.without_earlier_outputs(args.output.out_dir.as_deref());
    let rule = inputs.rule(None);
    let outputs = Outputs::new(&args.output, &inputs, &rule)?;
    let prints = if outputs.uses_standard_output() { Prints::Stream } else { Prints::Nothing };
    if args.strict {
        jpxml::xml::outlive_readers();
    }
    batch::run(&args.batch, &inputs, &rule, Some(&outputs), prints, |work| repack(args, &outputs, &work))
}

fn repack(args: &Args, outputs: &Outputs<'_, '_>, work: &Work<'_>) -> Result<Outcome> {
    let input = files::open(&work.task.path)?;
    let Some(mut output) = outputs.create(work, Content::Other, || Ok(work.task.same_name()))? else {
        return Ok(Outcome { is_skipped: true, ..Outcome::default() });
    };
    output.refuse_terminal()?;
    output.require_name_fits(&input)?;
    let name = output.name.clone();
    let repack = args.repack().progress(work.progress);
    let repacked = match output.staged_mut() {
        Some(pending) => repack.write_pending(&input, pending),
        None => repack.write_to_file(&input, output.file()),
    };
    let blame = |error: Error| {
        let culprit = if matches!(error, Error::Output(_)) { &name } else { &work.name };
        anyhow::Error::new(error).context(culprit.clone())
    };
    let warnings = repacked.map_err(blame)?.warnings;
    output.commit()?;
    for warning in &warnings {
        messages::warn(&work.name, warning);
    }
    let negative = (args.strict && !warnings.is_empty()).then_some("warnings");
    Ok(Outcome { negative, bytes: input.bytes().len() as u64, output: Some(name), warnings, ..Outcome::default() })
}
