//! Writes the manual pages and the shell completions, for the packages.

use std::fs;
use std::path::Path;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

/// Writes a page for each subcommand of `Arguments`, and a completion file for each shell.
pub fn write<Arguments: CommandFactory>(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    clap_mangen::generate_to(Arguments::command(), folder)?;
    for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
        clap_complete::generate_to(shell, &mut Arguments::command(), "yangcbor", folder)?;
    }
    Ok(())
}
