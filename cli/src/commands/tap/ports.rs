//! This machine's serial ports, and who may use them.

use std::fs;
use std::path::Path;

use serialport::SerialPortType;

const LINUX_PORTS: &str = "/sys/class/tty";

pub struct Port {
    pub path: String,
    /// A USB adapter's name for itself.
    pub product: Option<String>,
}

/// Lists the ports, sorted by path.
pub fn all() -> Vec<Port> {
    // Without that folder, as in some containers, the library would panic.
    if cfg!(target_os = "linux") && fs::read_dir(LINUX_PORTS).is_err() {
        return Vec::new();
    }
    let mut ports = Vec::new();
    for found in serialport::available_ports().unwrap_or_default() {
        let product = match found.port_type {
            SerialPortType::UsbPort(usb) => usb.product,
            _ => None,
        };
        if !is_without_hardware(&found.port_name) {
            ports.push(Port {
                path: found.port_name,
                product,
            });
        }
    }
    ports.sort_by(|first, second| first.path.cmp(&second.path));
    ports
}

/// Linux makes up to 32 `ttyS` ports, and gives the type 0 to the ports that no UART is behind.
fn is_without_hardware(path: &str) -> bool {
    let name = Path::new(path).file_name().unwrap_or_default();
    let kind = fs::read_to_string(Path::new(LINUX_PORTS).join(name).join("type"));
    kind.is_ok_and(|kind| kind.trim() == "0")
}

/// The other processes that have a port open, as far as Linux lets this user see.
pub fn holders(path: &str) -> Vec<String> {
    let Ok(port) = fs::canonicalize(path) else {
        return Vec::new();
    };
    let mut found = Vec::new();
    for process in fs::read_dir("/proc").into_iter().flatten().flatten() {
        let id = process.file_name().to_string_lossy().parse::<u32>();
        let Some(id) = id.ok().filter(|id| *id != std::process::id()) else {
            continue;
        };
        let mut files = fs::read_dir(process.path().join("fd"))
            .into_iter()
            .flatten()
            .flatten();
        if files.any(|file| fs::read_link(file.path()).is_ok_and(|target| target == port)) {
            let name = fs::read_to_string(process.path().join("comm")).unwrap_or_default();
            found.push(format!("{} (process {id})", name.trim()));
        }
    }
    found
}

/// The group whose members may use a port, if there is one other than root's.
#[cfg(unix)]
pub fn group(path: &str) -> Option<String> {
    use std::os::unix::fs::MetadataExt;
    const GROUP_READS_AND_WRITES: u32 = 0o060;
    let port = fs::metadata(path).ok()?;
    if port.mode() & GROUP_READS_AND_WRITES != GROUP_READS_AND_WRITES || port.gid() == 0 {
        return None;
    }
    let id = port.gid().to_string();
    let groups = fs::read_to_string("/etc/group").ok()?;
    let line = groups
        .lines()
        .find(|line| line.split(':').nth(2) == Some(&id))?;
    line.split(':').next().map(Into::into)
}

#[cfg(not(unix))]
pub fn group(_: &str) -> Option<String> {
    None
}
