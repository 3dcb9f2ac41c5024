//! One job over many inputs, on the same threads that share the work inside a large file.
//!
//! A [`Batch`] finds the inputs, keeps each safe from the outputs, resumes a stopped run and writes the report. The job
//! gets a [`Task`] for each input, and a [`Listener`] hears what becomes of them. An input that fails stops no other.
//!
//! ```no_run
//! use jpxml::batch::{Batch, Options};
//! use jpxml::files::FileOrFolder;
//!
//! let mut options = Options::default();
//! options.outputs = Some(FileOrFolder::Folder("proxies".into()));
//! options.report = Some("report.jsonl".into());
//! let batch = Batch::new(vec!["archive".into()], options)?;
//! batch.run(&(), &|task| task.repack(jpxml::Repack::new().reduce(2)))?;
//! println!("{:?}", batch.totals().statuses);
//! # Ok::<(), jpxml::Error>(())
//! ```

mod convert;
mod diff;
mod digest;
mod entries;
mod heal;
mod inputs;
mod jobs;
mod list;
mod listing;
mod options;
mod outcome;
mod packages;
mod page;
mod pairs;
mod queue;
mod read_ahead;
mod report_file;
mod resume;
mod run;
mod setup;
mod sources;
mod task;

pub use jpxml_walk::threads::STACK_SIZE;

pub use self::options::{Options, Wanted};
pub use self::outcome::{Listener, Outcome, Status, Totals};
pub use self::page::Page;
pub use self::pairs::Pairs;
pub use self::run::without_panics;
pub use self::setup::Batch;
pub use self::task::Task;
