//! `jpxml schema`, `jpxml completions` and `jpxml man`.

use anyhow::Result;
use clap::CommandFactory;
use clap_mangen::Man;
use jpxml::batch::Status;

use crate::args::Cli;

fn print(bytes: &[u8]) -> Result<Status> {
    Ok(super::print(None, |out| Ok(out.write_all(bytes).map(|()| Status::Done)?))?)
}

pub fn schema() -> Result<Status> {
    print(jpxml::schema().as_bytes())
}

pub fn completions(shell: clap_complete::Shell) -> Result<Status> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "jpxml", &mut script);
    print(&script)
}

/// One page, with a section for each command.
pub fn manual() -> Result<Status> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    Man::new(command.clone()).render_title(&mut page)?;
    Man::new(command.clone()).render_name_section(&mut page)?;
    page.extend(sections(&command)?.as_bytes());
    for subcommand in command.get_subcommands() {
        let heading = format!(".SH \"JPXML {}\"\n", subcommand.get_name().to_uppercase());
        page.extend((heading + &sections(subcommand)?.replace("\n.SH ", "\n.SS ")).as_bytes());
    }
    print(&page)
}

fn sections(command: &clap::Command) -> Result<String> {
    let (man, mut roff) = (Man::new(command.clone()), Vec::new());
    man.render_synopsis_section(&mut roff)?;
    man.render_description_section(&mut roff)?;
    man.render_options_section(&mut roff)?;
    man.render_extra_section(&mut roff)?;
    // The examples keep their lines.
    Ok(String::from_utf8(roff)?.replace(".SH EXTRA\n", ".PP\n.nf\n") + ".fi\n")
}
