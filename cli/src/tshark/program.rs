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
    if is_on_path {
        return "tshark".into();
    }
    let usual_folder = if cfg!(windows) {
        env::var_os("ProgramFiles").map(|programs| Path::new(&programs).join("Wireshark"))
    } else {
        Some("/Applications/Wireshark.app/Contents/MacOS".into())
    };
    let program_in = |folder: PathBuf| Some(folder.join(&name)).filter(|path| path.is_file());
    usual_folder
        .and_then(program_in)
        .or_else(|| program_in(folder_in_registry()?))
        .unwrap_or_else(|| "tshark".into())
}

/// The folder that the installer for Windows has recorded.
fn folder_in_registry() -> Option<PathBuf> {
    const KEY: &str = r"HKLM\Software\Microsoft\Windows\CurrentVersion\App Paths\Wireshark.exe";
    if !cfg!(windows) {
        return None;
    }
    let reg = Path::new(&env::var_os("SystemRoot")?).join(r"System32\reg.exe");
    let listing = ask(&reg, &["query", KEY, "/v", "Path"])?;
    let (_, value) = listing.split_once("REG_SZ")?;
    Some(value.lines().next()?.trim().trim_matches('"').into())
}

/// The folder in which the portable Wireshark for Windows keeps its settings, if `tshark` is part of one.
pub fn portable_settings(tshark: &Path) -> Option<PathBuf> {
    // The program is App\Wireshark\tshark.exe, beside the launcher.
    let top = tshark.ancestors().nth(3)?;
    let launchers = ["WiresharkPortable64.exe", "WiresharkPortable.exe"];
    let is_portable = launchers.iter().any(|name| top.join(name).is_file());
    is_portable.then(|| top.join("Data"))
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
