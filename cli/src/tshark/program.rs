//! Finds tshark, and asks a program.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::{env, thread};

use crate::ending::Running;

/// The tshark on `PATH`, or else the tshark of the installer for Windows or macOS, which is not put
/// on `PATH`.
pub fn usual_tshark() -> PathBuf {
    let name = format!("tshark{}", env::consts::EXE_SUFFIX);
    let search_path = env::var_os("PATH").unwrap_or_default();
    let is_on_path = env::split_paths(&search_path).any(|folder| folder.join(&name).is_file());
    let installers_folder = if cfg!(windows) {
        env::var_os("ProgramFiles").map(|programs| Path::new(&programs).join("Wireshark"))
    } else {
        Some("/Applications/Wireshark.app/Contents/MacOS".into())
    };
    match installers_folder.map(|folder| folder.join(&name)) {
        Some(installed) if !is_on_path && installed.is_file() => installed,
        _ => "tshark".into(),
    }
}

/// All that a program prints, on both its outputs.
pub fn ask(program: &Path, arguments: &[&str]) -> Option<String> {
    answer(Command::new(program).args(arguments)).map(|answer| answer.text)
}

pub struct Answer {
    /// The program's standard output, and then its standard error.
    pub text: String,
    pub status: ExitStatus,
}

/// Runs a program to its end. `None` if it cannot be started.
pub fn answer(command: &mut Command) -> Option<Answer> {
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut running = Running::start(command).ok()?;
    let (out, err) = (running.stdout.take()?, running.stderr.take()?);
    // A program may fill either pipe before it closes the other.
    let messages = thread::spawn(|| text_of(err));
    let text = text_of(out) + &messages.join().ok()?;
    let status = running.wait().ok()?;
    Some(Answer { text, status })
}

fn text_of(mut output: impl Read) -> String {
    let mut bytes = Vec::new();
    // What came before a failure to read is all that there is to go by.
    let _ = output.read_to_end(&mut bytes);
    String::from_utf8_lossy(&bytes).into_owned()
}
