//! Runs the built plugin in a real tshark, and the built command. A failure to do so panics.
//!
//! `scripts/test` sets `YANGCBOR_PLUGIN`, `YANGCBOR_COMMAND` and `YANGCBOR_TSHARK`. Without them,
//! this builds a debug version and takes the `tshark` on `PATH`.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("the crate is in the repository")
}

fn built(variable: &str, name: &str) -> PathBuf {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        succeed(
            Command::new(env!("CARGO"))
                .args(["build", "--workspace"])
                .current_dir(root()),
        );
        env::var_os("CARGO_TARGET_DIR")
            .map_or(root().join("target"), PathBuf::from)
            .join("debug")
    });
    env::var_os(variable).map_or_else(|| FOLDER.join(name), PathBuf::from)
}

pub fn plugin() -> PathBuf {
    built("YANGCBOR_PLUGIN", "libyangcbor.so")
}

pub fn command() -> PathBuf {
    built("YANGCBOR_COMMAND", "yangcbor")
}

pub fn tshark() -> PathBuf {
    env::var_os("YANGCBOR_TSHARK").map_or("tshark".into(), PathBuf::from)
}

/// Says that a test is skipped, where the test harness does not swallow it.
pub fn skip(reason: &str) {
    let _ = writeln!(
        std::io::stderr(),
        "skipped {}: {reason}",
        std::thread::current().name().unwrap_or_default()
    );
}

/// Whether this is the installed Wireshark, as a test of the whole system needs; if not, says so.
pub fn has_installed_wireshark() -> bool {
    let is_installed = env::var_os("YANGCBOR_WIRESHARK").is_none();
    if !is_installed {
        skip("it needs the installed Wireshark");
    }
    is_installed
}

#[derive(Debug)]
pub struct Ended {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn run(command: &mut Command, input: &[u8]) -> Ended {
    let spawned = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    let mut child = spawned.unwrap_or_else(|error| {
        panic!("{command:?}: {error}; scripts/test installs what tests need")
    });
    // A program may end without reading.
    let _ = child.stdin.take().expect("it is piped").write_all(input);
    let output = child.wait_with_output().expect("it was started");
    let [out, err] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ended {
        status: output.status.code().unwrap_or(-1),
        out,
        err,
    }
}

/// Returns the standard output.
pub fn succeed(command: &mut Command) -> String {
    let ended = run(command, b"");
    assert!(
        ended.status == 0
            && !ended.err.contains("Dissector bug")
            && !ended.err.contains("panicked"),
        "{command:?}: {ended:#?}"
    );
    ended.out
}

/// `command`, in its folder and environment, as the arguments of `wrapper`.
pub fn wrapped(wrapper: &[&str], command: &Command) -> Command {
    let mut outer = Command::new(wrapper[0]);
    outer
        .args(&wrapper[1..])
        .arg(command.get_program())
        .args(command.get_args());
    outer.current_dir(command.get_current_dir().unwrap_or(root()));
    outer.envs(
        command
            .get_envs()
            .filter_map(|(name, value)| Some((name, value?))),
    );
    outer
}

/// An empty home folder, which is also the working folder.
pub struct Home(TempDir);

impl Default for Home {
    fn default() -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        // As root, programs run as nobody.
        #[cfg(unix)]
        fs::set_permissions(
            folder.path(),
            std::os::unix::fs::PermissionsExt::from_mode(0o777),
        )
        .expect("it is ours");
        Self(folder)
    }
}

impl Home {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("it is in the folder"))
            .and_then(|()| fs::write(&path, content))
            .expect("it is ours");
        path
    }

    /// Runs `program` here, with no plugin.
    pub fn plain(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("HOME", self.0.path())
            .env("TZ", "UTC")
            .env("LC_ALL", "C.UTF-8");
        command
            .env_remove("XDG_CONFIG_HOME")
            .env_remove("WIRESHARK_CONFIG_DIR");
        command
    }

    /// Runs `program` here, so that any tshark that it starts has the plugin.
    pub fn with_plugin(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.plain(root().join("scripts/with-plugin"));
        command.env("YANGCBOR_PLUGIN", plugin()).arg(program);
        command
    }

    pub fn yangcbor(&self, arguments: &[&str]) -> Ended {
        run(self.with_plugin(command()).args(arguments), b"")
    }
}

/// A capture, and the options to read it with.
pub struct Tshark {
    pub home: Home,
    options: Vec<String>,
}

impl Tshark {
    pub fn new(capture: &[u8]) -> Self {
        let home = Home::default();
        home.write("capture.pcap", capture);
        Self {
            home,
            options: Vec::new(),
        }
    }

    /// With the example model.
    pub fn example(capture: &[u8]) -> Self {
        Self::new(capture).schemas(&captures::folder().join("models"))
    }

    /// A file of `captures/`, with the example model.
    pub fn sample(name: &str) -> Self {
        Self::example(&fs::read(captures::folder().join(name)).expect("a sample"))
    }

    pub fn schemas(self, path: &Path) -> Self {
        self.with(&["-o", &format!("yangcbor.schema_path:{}", path.display())])
    }

    pub fn with(mut self, options: &[&str]) -> Self {
        self.options
            .extend(options.iter().map(|option| (*option).into()));
        self
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.home.with_plugin(tshark());
        command
            .args(["-n", "-r", "capture.pcap"])
            .args(&self.options)
            .args(arguments);
        command
    }

    pub fn output(&self, arguments: &[&str]) -> String {
        succeed(&mut self.command(arguments))
    }

    /// The output, which must be the same in one pass and in two.
    pub fn in_both(&self, arguments: &[&str]) -> String {
        let (one, two) = (
            self.output(arguments),
            self.output(&[arguments, &["-2"]].concat()),
        );
        assert_eq!(one, two, "one pass and two differ for {arguments:?}");
        one
    }

    pub fn frames(&self, filter: &str) -> Vec<u32> {
        self.in_both(&["-Y", filter, "-T", "fields", "-e", "frame.number"])
            .lines()
            .map(|line| line.parse().expect("a number"))
            .collect()
    }

    /// For each frame that has the first field: its number and the fields, separated by `|`.
    pub fn fields(&self, fields: &[&str]) -> Vec<String> {
        let options = [
            "-Y",
            fields[0],
            "-T",
            "fields",
            "-E",
            "separator=|",
            "-e",
            "frame.number",
        ];
        let arguments: Vec<_> = options
            .into_iter()
            .chain(fields.iter().flat_map(|field| ["-e", field]))
            .collect();
        self.in_both(&arguments).lines().map(Into::into).collect()
    }

    /// Each payload's frame and JSON.
    pub fn payloads(&self) -> Vec<(u32, Value)> {
        let frames: Vec<Value> =
            serde_json::from_str(&self.in_both(&["-T", "json", "-e", "yangcbor.json"]))
                .expect("JSON");
        let texts = |frame: &Value| {
            frame["_source"]["layers"]["yangcbor.json"]
                .as_array()
                .cloned()
                .unwrap_or_default()
        };
        let parse = |text: Value| serde_json::from_str(text.as_str().expect("text")).expect("JSON");
        (1..)
            .zip(&frames)
            .flat_map(|(number, frame)| {
                texts(frame)
                    .into_iter()
                    .map(move |text| (number, parse(text)))
            })
            .collect()
    }
}
