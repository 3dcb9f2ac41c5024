//! The command line. Help, completions and the manual page all come from these definitions.

use clap::{Parser, Subcommand};

use crate::commands;

/// See inside, address, repair and rebuild JPEG 2000 family files as JPXML (ISO/IEC 15444-14)
///
/// Reads JP2, JPX, JPH, JPM, MJ2 and other ISO base media files, MXF, codestreams, TIFF and JPEG XR, and never
/// decodes pixels. Any file may be - for standard input.
#[derive(Parser)]
#[command(
    name = "jpxml",
    version,
    max_term_width = 100,
    after_help = "\
Exit codes:
  0  done
  1  a negative answer: a warning under --strict, no match, an invalid file, a difference, or a loss
  2  it could not be done

Examples:
  jpxml info image.jp2
  jpxml check movie.mj2
  jpxml to-xml movie.mj2 -o movie.xml
  jpxml from-xml movie.xml --source movie.mj2 -o new.mj2"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), display_order = 100)]
    pub threads: Option<u16>,

    /// Show no progress, summary or warnings; errors are still shown
    #[arg(short, long, global = true, display_order = 101)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Say what files are and whether they are lossless, as text, JSON or a page
    #[command(after_help = "\
Examples:
  jpxml info image.jp2
  jpxml info archive/ --json
  jpxml info reel.mxf --profile cinema-2k --html report.html")]
    Info(commands::info::Args),

    /// Convert files to JPXML
    #[command(after_help = "\
Examples:
  jpxml to-xml image.jp2
  jpxml to-xml movie.mj2 --level fat --verify -o movie.xml
  jpxml to-xml masters/ --digests --out-dir records/
  jpxml to-xml archive/ --out-dir xml/ --skip-existing --report report.jsonl")]
    ToXml(commands::to_xml::Args),

    /// Rebuild files from JPXML, with lengths and pointers following any edit
    #[command(after_help = "\
Examples:
  jpxml from-xml fat.xml -o image.jp2
  jpxml from-xml edited.xml --source movie.mj2 -o new.mj2
  jpxml from-xml xml/ --source-dir archive/ --out-dir rebuilt/")]
    FromXml(commands::from_xml::Args),

    /// Print the offset, length and path of elements, found by XPath or by offset
    #[command(after_help = "\
Examples:
  jpxml locate image.jp2 //ihdr/width
  jpxml locate movie.mj2 --offset 0x2F00")]
    Locate(commands::locate::Args),

    /// Print the values that an XPath selects or computes
    #[command(
        override_usage = "jpxml query [OPTIONS] [FILE]... <XPATH>",
        after_help = "\
Examples:
  jpxml query image.jp2 //SIZ/Xsiz
  jpxml query archive/ 'count(//SOT)'"
    )]
    Query(commands::query::Args),

    /// Write the bytes of elements, or whole frames and codestreams
    ///
    /// The exit code is 1 if a frame or a codestream is lost or damaged. A damaged one is still written if all its bytes are there.
    #[command(
        override_usage = "jpxml extract [OPTIONS] <FILE> <XPATH | --frame N | --codestream N>",
        after_help = "\
Examples:
  jpxml extract image.jp2 '//colr[method=2]/colour' -o profile.icc
  jpxml extract movie.mj2 --frame 100 --as jp2 -o frame.jp2
  jpxml extract movie.mj2 --frame 10-20 --out-dir frames/"
    )]
    Extract(commands::extract::Args),

    /// Show an outline of a file, with the meanings of its numbers
    #[command(after_help = "\
Examples:
  jpxml tree image.jp2
  jpxml tree movie.mj2 '//sample[@number = 12]'")]
    Tree(commands::tree::Args),

    /// Check that files, and every frame of a movie, conform to their standards, a profile or a policy
    #[command(after_help = "\
Examples:
  jpxml check movie.mj2
  jpxml check movie.mj2 --quick
  jpxml check book.pdf --scan
  jpxml check reel.mxf --profile cinema-2k
  jpxml check archive/ --policy master.sch --json")]
    Check(commands::check::Args),

    /// Say whether two files, fixity records or folders of them are the same, and what differs
    ///
    /// The exit code is 0 if every byte is the same, 1 if not, and 2 if it cannot tell, as with a document without digests.
    #[command(after_help = "\
Examples:
  jpxml diff master.mj2.xml master.mj2
  jpxml diff records/ masters/ --json
  jpxml diff master.mj2 migrated.mxf --pictures")]
    Diff(commands::diff::Args),

    /// Print a digest of each picture, track or frame that no rewrap or lossless repack changes
    #[command(after_help = "\
Examples:
  jpxml digest master.mj2 migrated.mxf
  jpxml digest movie.mj2 --frames --bytes --algorithm md5")]
    Digest(commands::digest::Args),

    /// Mend what a damaged file's own bytes determine, and write the result to a new file
    ///
    /// The exit code is 0 only if nothing was lost and the result is valid. It is 1 if something was lost, or if faults
    /// remain or were not checked. With --against, it is 0 only if the result matches the record in every byte.
    #[command(after_help = "\
Examples:
  jpxml repair damaged.jp2 -o mended.jp2
  jpxml repair crashed.mov --like good.mov -o mended.mov
  jpxml repair rotten.mxf --against master.mxf.xml --from copy.mxf -o healed.mxf
  jpxml repair archive/ --dry-run --format json")]
    Repair(commands::repair::Args),

    /// Add TLM and PLT, reorder packets, or cut layers and resolutions, without re-encoding
    #[command(after_help = "\
Examples:
  jpxml repack master.jp2 --tlm --plt --order RPCL --tile-parts R -o served.jp2
  jpxml repack movie.mj2 --reduce 2 -o proxy.mj2
  jpxml repack archive/ --layers 4 --out-dir access/")]
    Repack(commands::repack::Args),

    /// List the metadata that a file carries, or write one item
    #[command(after_help = "\
Examples:
  jpxml metadata image.jp2
  jpxml metadata image.jp2 --kind xmp | xmllint --format -")]
    Metadata(commands::metadata::Args),

    /// Print the XML Schema of JPXML documents
    #[command(after_help = "Example:\n  jpxml schema > jpxml.xsd")]
    Schema,

    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  jpxml completions bash > ~/.local/share/bash-completion/completions/jpxml")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },

    /// Print the manual page
    #[command(after_help = "Example:\n  jpxml man | man -l -")]
    Man,
}
