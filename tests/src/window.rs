//! Wireshark's own window, on a display of its own, worked with the keyboard as a user would.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::home::Home;
use crate::process::run;

/// Only a window that has gone wrong takes this long.
const PATIENCE: Duration = Duration::from_secs(90);

/// A running Wireshark with the plugin. It is killed when it is dropped.
pub struct Window {
    wireshark: Child,
    server: Child,
    display: String,
    messages: PathBuf,
}

impl Window {
    /// Starts Xvfb, and Wireshark in it with these arguments.
    pub fn open(home: &Home, arguments: &[&str]) -> Self {
        let mut server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-nolisten", "tcp"])
            // A server that resets when xdotool leaves it would turn Wireshark away meanwhile.
            .args(["-noreset", "-screen", "0", "1280x900x24"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("scripts/test installs Xvfb");
        let mut number = String::new();
        BufReader::new(server.stdout.take().expect("it is piped"))
            .read_line(&mut number)
            .expect("Xvfb names its display");
        let display = format!(":{}", number.trim());

        // The window then looks for no interfaces.
        let options = ["-n", "-o", "capture.no_interface_load:TRUE"];
        let messages = home.path("wireshark.log");
        let wireshark = home
            .with_plugin("wireshark")
            .args(options)
            .args(["-o", "capture.no_extcap:TRUE"])
            .args(arguments)
            .env("DISPLAY", &display)
            .stdout(Stdio::null())
            .stderr(File::create(&messages).expect("the folder is ours"))
            .spawn()
            .expect("scripts/test installs Wireshark");
        Self {
            wireshark,
            server,
            display,
            messages,
        }
    }

    /// Presses keys, named as xdotool names them, such as `ctrl+r`.
    pub fn press(&self, keys: &str) {
        self.on_display("xdotool", &["key", keys]);
    }

    /// Types a display filter in place of the current one, and applies it.
    pub fn apply_filter(&self, filter: &str) {
        self.press("ctrl+slash");
        self.press("ctrl+a");
        self.on_display("xdotool", &["type", filter]);
        self.press("Return");
    }

    /// Waits until the first row of the packet list has these columns. It panics if Wireshark ends.
    #[track_caller]
    pub fn expect_first_row(&mut self, columns: &[&str]) {
        let start = Instant::now();
        loop {
            let row = self.copy_first_row();
            if row
                .trim_end_matches('\n')
                .split('\t')
                .eq(columns.iter().copied())
            {
                return;
            }
            let ended = self.wireshark.try_wait().expect("it was started");
            assert!(
                ended.is_none() && start.elapsed() < PATIENCE,
                "the first row is {row:?}, not {columns:?}; Wireshark's end: {ended:?}; it said: {}",
                fs::read_to_string(&self.messages).unwrap_or_default()
            );
            thread::sleep(Duration::from_millis(200));
        }
    }

    /// Returns nothing, or an earlier row, while the window is busy.
    fn copy_first_row(&self) -> String {
        // With no window manager, nothing else gives the window the focus.
        let search = ["search", "--onlyvisible", "--name", r"\.pcap"];
        let click = ["mousemove", "--window", "%1", "30", "118", "click", "1"];
        self.on_display("xdotool", &[&search[..], &["windowfocus"], &click].concat());
        self.press("ctrl+c");
        // An owner of the clipboard that is busy would keep xclip waiting.
        self.on_display("timeout", &["5", "xclip", "-o", "-selection", "clipboard"])
    }

    fn on_display(&self, program: &str, arguments: &[&str]) -> String {
        let mut command = Command::new(program);
        run(command.args(arguments).env("DISPLAY", &self.display), b"").out
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // Either may have ended already. Xvfb removes its socket only if it is asked to end.
        let _ = self.wireshark.kill();
        let _ = self.wireshark.wait();
        let _ = kill_process(Pid::from_child(&self.server), Signal::TERM);
        let _ = self.server.wait();
    }
}
