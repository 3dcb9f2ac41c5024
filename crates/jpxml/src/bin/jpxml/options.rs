//! The options that several commands share.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jpxml::batch::{Batch, Options, Wanted};
use jpxml::check::{Check, FrameRate, Policy, Profile};
use jpxml::files::{self, FileOrFolder};
use jpxml::report::Format;
use jpxml::{Document, Error, Expand, Frames, Input, Level, Walker, XPath};

use crate::{signals, terminal};

/// The option of every command that writes files.
#[derive(clap::Args)]
pub struct ForceArgs {
    /// Let an output replace any file but an input
    ///
    /// Without it, an output replaces only an empty file, the source that from-xml is given, or a document, page or
    /// report of jpxml's by one of the same kind; under --out-dir, only a document of the same input.
    /// A document with digests is replaced only by another of the same, unchanged file.
    #[arg(long)]
    pub force: bool,
}

/// The options of every command that takes many inputs.
#[derive(clap::Args)]
pub struct BatchArgs {
    /// Also take the inputs listed in this file, one a line, in UTF-8 or UTF-16
    #[arg(long, value_name = "LIST", help_heading = "Batches")]
    files_from: Option<PathBuf>,

    /// The names in the list end with NUL, as from `find -print0`
    #[arg(short = '0', long, requires = "files_from", help_heading = "Batches")]
    null: bool,

    /// Write a line of JSON for each input to this file: status, bytes, seconds and warnings
    ///
    /// An older report is replaced, unless --skip-existing is given or another run is still writing to it.
    #[arg(long, value_name = "FILE", help_heading = "Batches")]
    report: Option<PathBuf>,

    #[command(flatten)]
    force: ForceArgs,
}

impl BatchArgs {
    /// The batch of `paths`, or else of standard input.
    pub fn batch(&self, paths: &[PathBuf], mut options: Options) -> Result<Batch, Error> {
        (options.list, options.list_has_nul) = (self.files_from.clone(), self.null);
        (options.report, options.force) = (self.report.clone(), self.force.force);
        Batch::new(if paths.is_empty() && options.list.is_none() { vec!["-".into()] } else { paths.into() }, options)
    }
}

/// The options of the commands that make a file for each input.
#[derive(clap::Args)]
pub struct OutputArgs {
    /// Write to this file, which appears only when it is complete [default: standard output]
    #[arg(short, long, value_name = "OUT", conflicts_with = "out_dir")]
    output: Option<PathBuf>,

    /// Write a file for each input under this folder, keeping the folder structure
    #[arg(long, value_name = "DIR", help_heading = "Batches")]
    pub out_dir: Option<PathBuf>,

    /// Resume a stopped run: keep each output that this very job would write, with its verdict
    ///
    /// Give it to the first run too, or else each output is made again to be compared. An output that differs is
    /// treated as it is without this option.
    #[arg(long, help_heading = "Batches")]
    skip_existing: bool,
}

impl OutputArgs {
    pub fn options(&self, strict: bool) -> Options {
        let mut options = Options::default();
        options.outputs = Some(outputs(self.output.as_deref(), self.out_dir.as_deref()));
        options.strict = strict;
        if self.skip_existing {
            // A resumed run may replace its report.
            signals::clean_up_when_interrupted();
            options.resume = job_settings();
        }
        options
    }
}

/// The folder, the file, or else standard output. From now on, a signal leaves no unfinished file there.
pub fn outputs(file: Option<&Path>, folder: Option<&Path>) -> FileOrFolder {
    if file.or(folder).is_some() {
        signals::clean_up_when_interrupted();
    }
    match folder {
        Some(folder) => FileOrFolder::Folder(folder.into()),
        None => FileOrFolder::File(file.unwrap_or(Path::new("-")).into()),
    }
}

/// The command and the options that shape its output. They come from the parser, so that a new one cannot be forgotten.
fn job_settings() -> Option<String> {
    const WITHOUT_EFFECT: [&str; 3] = ["force", "quiet", "threads"];
    let mut cli = crate::args::Cli::command();
    let matches = cli.try_get_matches_from_mut(std::env::args_os()).ok()?;
    let (command, given) = matches.subcommand()?;
    let mut settings = command.to_string();
    for option in cli.find_subcommand(command)?.get_arguments() {
        let id = option.get_id().as_str();
        if !option.is_positional() && option.get_help_heading() != Some("Batches") && !WITHOUT_EFFECT.contains(&id) {
            let values = given.try_get_raw(id).ok().flatten().into_iter().flatten();
            settings.extend(values.map(|value| format!(" {id}={value:?}")));
        }
    }
    Some(settings)
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum FormatArg {
    /// A line for each finding, and a verdict
    Text,
    /// A line of JSON for each file
    Json,
}

pub fn format(is_json: bool) -> Format {
    if is_json { Format::Json } else { Format::Text }
}

/// The options of the commands that take an XPath.
#[derive(clap::Args)]
pub struct ExpandArgs {
    /// What to open up: none, codestream, frames, samples, packets or all, separated by commas
    ///
    /// The default is codestream. An XPath that names sample, chunk or fragment adds frames, and one that names
    /// packet, SOP or EPH adds packets.
    #[arg(long, value_name = "LIST")]
    pub expand: Option<Expand>,

    #[command(flatten)]
    pub scan: ScanArgs,
}

/// The option of the commands that can look inside files of other formats.
#[derive(clap::Args)]
pub struct ScanArgs {
    /// Take any file, and find the JP2 files and codestreams that lie whole in it
    ///
    /// The format around them, such as PDF, DICOM, NITF or GRIB2, is not read, but a frame in several DICOM items is
    /// joined. In a folder, every file is taken.
    #[arg(long = "scan")]
    pub is_on: bool,
}

impl ScanArgs {
    pub fn wanted(&self) -> Wanted {
        self.wanted_or(Wanted::Files)
    }

    pub fn wanted_or(&self, without_scan: Wanted) -> Wanted {
        if self.is_on { Wanted::Anything } else { without_scan }
    }
}

impl ExpandArgs {
    pub fn walker<'a>(&self, input: &'a Input<'a>, also: Expand) -> Result<Walker<'a>, Error> {
        if let Some(walker) = Walker::of_stand_in(input) {
            return Ok(walker);
        }
        let walker = if self.scan.is_on { Walker::scan(input) } else { Walker::new(input) };
        Ok(walker?.expand(self.expand.unwrap_or_default().with(also)))
    }

    /// The document that the input is, unless it is a file or is to be scanned.
    pub fn document<'a>(&self, input: &'a Input<'a>) -> Result<Option<Document<'a>>, Error> {
        if self.scan.is_on || !Document::is_xml(input) { Ok(None) } else { Ok(Some(Document::new(input)?)) }
    }

    /// The stand-in for the file of a document. It fails if `path` needs more of the file than that has.
    pub fn stand_in(&self, input: &Input<'_>, path: &XPath) -> Result<Option<Input<'static>>, Error> {
        let Some(document) = self.document(input)? else { return Ok(None) };
        if document.level()? != Some(Level::Fat) {
            document.require_for(path, self.expand.unwrap_or(Expand::NONE))?;
        }
        Ok(Some(document.stand_in()?))
    }

    /// Tells a person why a path may have found nothing in a movie. A script gets only the exit code.
    pub fn hint_at_frames<'a>(&self, walker: &'a Walker<'a>, file: &Path, path: &XPath) {
        let could_differ = self.expand.is_none() && path.expansions() != path.expansions().with(Expand::FRAMES);
        let is_watched = io::stderr().is_terminal() && !terminal::is_quiet();
        if could_differ && is_watched && jpxml_index::hint(path, 0).is_none() && Frames::of(walker, None).is_ok() {
            let name = files::input_name(file);
            terminal::say(&format!("{name}: no match; to search its frames too, add --expand frames"));
        }
    }
}

/// The options that hold a file to more than its standard.
#[derive(clap::Args)]
pub struct RequirementArgs {
    /// Hold every frame to a profile; auto takes the one that its Rsiz claims
    #[arg(long, value_name = "NAME", value_parser = profile_names(), help_heading = "Delivery")]
    pub profile: Option<Profile>,

    /// Frames a second, for the profile's limits on frames whose file has no rate
    #[arg(long, value_name = "FPS", help_heading = "Delivery")]
    rate: Option<FrameRate>,

    /// Apply the rules in this ISO Schematron file to the JPXML of each input
    #[arg(long, value_name = "FILE", help_heading = "Delivery")]
    pub policy: Option<PathBuf>,
}

fn profile_names() -> impl TypedValueParser<Value = Profile> {
    PossibleValuesParser::new(Profile::ALL.iter().map(|profile| profile.name())).try_map(|name| name.parse())
}

impl RequirementArgs {
    pub fn are_given(&self) -> bool {
        self.profile.is_some() || self.rate.is_some() || self.policy.is_some()
    }

    pub fn read_policy(&self) -> Result<Option<Policy>, Error> {
        self.policy.as_deref().map(files::read_policy).transpose()
    }

    pub fn check<'a>(&self, policy: Option<&'a Policy>) -> Check<'a> {
        let mut check = Check::new();
        if let Some(profile) = self.profile {
            check = check.profile(profile);
        }
        if let Some(rate) = self.rate {
            check = check.rate(rate);
        }
        policy.map_or(check, |policy| check.policy(policy))
    }
}
