//! `yangcbor extract`: the catalogues that a capture carries, and the modules that it shows being fetched.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use dissector::report::{Kind, Model};
use sid_db::embedded;

use crate::ending::write_whole;
use crate::input::{self, pipes};
use crate::outcome::Outcome;
use crate::tshark::{self, Tshark};
use crate::{caveats, terminal};

/// Save the catalogues that a capture carries, and the modules that it shows being fetched
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor extract shared.pcapng --output models/
  yangcbor extract ncclient.log --output models/")]
pub struct Arguments {
    /// A capture, or a log of a NETCONF client
    capture: PathBuf,

    /// The folder to write to; no file in it is replaced
    #[arg(long, short, value_name = "FOLDER")]
    output: PathBuf,

    #[command(flatten)]
    tshark: tshark::Options,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let capture = &arguments.capture;
    let name = input::name(capture);
    let tshark = Tshark::new(&arguments.tshark, schemas)?;
    let mut folder = Folder {
        path: &arguments.output,
        saved: 0,
        has_left_out: false,
    };
    if pipes::is_pipe(capture) {
        caveats::note(
            &name,
            "a pipe is searched only for fetched modules, and not for catalogues",
        );
    } else {
        folder.save_catalogues(&embedded::in_whole(capture))?;
    }
    let summary = tshark
        .report(
            Kind::Models,
            capture,
            None,
            |item| match serde_json::from_str(item)? {
                Model::Fetched { frame, text } => folder.save_module(frame, text),
                _ => Ok(()),
            },
        )
        .with_context(|| name.clone())?;
    if folder.saved == 0 && !folder.has_left_out {
        caveats::explain_counts(&name, &summary, &tshark);
        caveats::note(
            &name,
            "it carries no catalogue, and shows no module being fetched",
        );
    }
    Ok(Outcome::findings_if(
        folder.saved == 0 || folder.has_left_out,
    ))
}

struct Folder<'a> {
    path: &'a Path,
    saved: usize,
    has_left_out: bool,
}

impl Folder<'_> {
    /// Saves each catalogue as an archive, so that it stays a catalogue of its own.
    fn save_catalogues(&mut self, blocks: &[Vec<u8>]) -> Result<()> {
        let (catalogues, faults) = embedded::repack(blocks)?;
        for fault in faults {
            self.leave_out(&fault);
        }
        let mut taken = Vec::new();
        for catalogue in &catalogues {
            // An archive that is named by a checksum is found when a device reports that checksum.
            let stem = catalogue.checksums.last().unwrap_or(&catalogue.name);
            let name = match taken.iter().filter(|other| **other == stem).count() {
                0 => format!("{stem}.tar.gz"),
                earlier => format!("{stem}-{}.tar.gz", earlier + 1),
            };
            taken.push(stem);
            self.save(&name, &catalogue.archive)?;
        }
        Ok(())
    }

    fn save_module(&mut self, frame: u32, text: Option<String>) -> Result<()> {
        match text {
            // The name comes from the module's own statements, and never from a URI.
            Some(text) if let Some(name) = sid_db::usual_file_name(&text) => {
                return self.save(&name, text.as_bytes());
            }
            Some(_) => self.leave_out(&format!(
                "frame {frame}: what was fetched is no module in YANG's own syntax"
            )),
            None => self.leave_out(&format!(
                "frame {frame}: the capture has only part of a module"
            )),
        }
        Ok(())
    }

    fn save(&mut self, name: &str, content: &[u8]) -> Result<()> {
        let path = self.path.join(name);
        let shown = path.display().to_string();
        if path.symlink_metadata().is_ok() {
            if path.is_file() && fs::read(&path).is_ok_and(|present| present == content) {
                self.saved += 1;
            } else {
                self.leave_out(&format!(
                    "{shown} is there already with other content, and is kept"
                ));
            }
            return Ok(());
        }
        fs::create_dir_all(self.path).with_context(|| self.path.display().to_string())?;
        write_whole(&path, |out| Ok(out.write_all(content)?)).with_context(|| shown.clone())?;
        self.saved += 1;
        terminal::say("note", format_args!("wrote {shown}"));
        Ok(())
    }

    fn leave_out(&mut self, reason: &str) {
        self.has_left_out = true;
        terminal::say("warning", format_args!("{reason}"));
    }
}
