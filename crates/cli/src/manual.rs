//! The man page and the shell completions, both made from the command line's own description.

use std::io;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::args::Cli;

pub fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "mpisv", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// Writes `mpisv.1`, and a page for each command.
pub fn write_pages(folder: &std::path::Path) -> io::Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let shown = command.get_subcommands().filter(|command| !command.is_hide_set());
    for page in std::iter::once(&command).chain(shown) {
        let source = concat!("mpisv ", env!("CARGO_PKG_VERSION"));
        Man::new(page.clone()).source(source).generate_to(folder)?;
    }
    Ok(())
}
