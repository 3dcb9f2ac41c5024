//! `jpxml repair`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use jpxml::batch::{Pairs, Status};
use jpxml::rewrite::FrameRate;
use jpxml::{Repair, files};

use crate::options::{self, BatchArgs, FormatArg, OutputArgs};
use crate::{progress, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// List the changes, and write no file
    #[arg(long)]
    dry_run: bool,

    /// The frame rate of a movie that has lost its moov, such as 25, 29.97 or 24000/1001 [default: what is left
    /// of the moov says]
    #[arg(long, value_name = "FPS")]
    rate: Option<FrameRate>,

    /// Take the sample entry and the frame rate from this good movie of the same recorder
    #[arg(long, value_name = "GOOD_FILE")]
    like: Option<PathBuf>,

    /// Restore the file to what this fixity record says of it (see to-xml --digests), or a folder of records
    #[arg(long, value_name = "RECORD", conflicts_with_all = ["rate", "like", "strict", "skip_existing"])]
    against: Option<PathBuf>,

    /// Take damaged payloads from this copy where it has the right ones, or a folder of copies; it may be repeated
    #[arg(long, value_name = "COPY", requires = "against")]
    from: Vec<PathBuf>,

    /// Also mend a file that has only warnings, and exit with 1 if any remain
    #[arg(long)]
    strict: bool,

    /// The form of the list, which goes to standard error if the file goes to standard output
    #[arg(long, value_enum, default_value = "text")]
    format: FormatArg,

    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut options = args.output.options(args.strict);
    if args.dry_run {
        (options.outputs, options.resume) = (None, None);
    }
    options.earlier_outputs = args.output.out_dir.clone();
    options.also_read = args.like.clone().or(args.against.clone());
    // Beside a file on standard output, the text is a message like any other.
    let is_json = args.json || args.format == FormatArg::Json;
    let is_silent = terminal::is_quiet() && options.uses_standard_output() && !is_json;
    options.format = (!is_silent).then_some(options::format(is_json));
    let batch = args.batch.batch(&args.files, options)?;
    jpxml_edit::output::outlive_readers();
    if let Some(record) = &args.against {
        if batch.has_several() && !args.from.iter().chain([record]).all(|path| path.is_dir()) {
            bail!("for several files, --against and --from must name folders");
        }
        if let [folder] = &args.files[..]
            && folder.is_dir()
        {
            warn_of_missing(record, folder);
        }
        return progress::run(&batch, &|task| task.heal(record, &args.from).map(drop));
    }
    let model = args.like.as_deref().map(files::open).transpose()?;
    let mut repair = Repair::new().strict(args.strict);
    repair = args.rate.map_or(repair, |rate| repair.rate(rate));
    repair = model.as_ref().map_or(repair, |model| repair.like(model));
    progress::run(&batch, &|task| task.repair_and_forget(repair))
}

/// It is no failure, as the folder may be meant to hold only the damaged ones.
fn warn_of_missing(records: &Path, folder: &Path) {
    let Ok(pairs) = Pairs::of_folders(records, folder) else { return };
    let mut missing = pairs.missing();
    if let Some(first) = missing.next() {
        let more = match missing.count() {
            0 => String::new(),
            count => format!(", as are {count} more"),
        };
        terminal::warn(
            &files::input_name(first),
            &format!("it has a record but is missing{more}; put a copy there to heal it"),
        );
    }
}
