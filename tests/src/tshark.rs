//! Asks tshark about one capture.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::home::Home;
use crate::process::succeed;
use crate::programs::tshark;

/// A capture, and the options to read it with.
pub struct Tshark {
    /// Where tshark runs. The capture is `capture.pcap` in it.
    pub home: Home,
    options: Vec<String>,
}

impl Tshark {
    /// With only the built-in catalogue.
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

    /// Sets `yangcbor.schema_path`.
    pub fn schemas(self, path: &Path) -> Self {
        self.with(&["-o", &format!("yangcbor.schema_path:{}", path.display())])
    }

    /// Adds options for every later run.
    pub fn with(mut self, options: &[&str]) -> Self {
        self.options.extend(options.iter().map(ToString::to_string));
        self
    }

    /// Prepares a run with more arguments.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.home.with_plugin(tshark());
        command
            .args(["-n", "-r", "capture.pcap"])
            .args(&self.options)
            .args(arguments);
        command
    }

    /// The output of one run, which must succeed.
    pub fn output(&self, arguments: &[&str]) -> String {
        succeed(&mut self.command(arguments))
    }

    /// The output, which must be the same in one pass and in two.
    pub fn in_both(&self, arguments: &[&str]) -> String {
        let one = self.output(arguments);
        let two = self.output(&[arguments, &["-2"]].concat());
        assert_eq!(one, two, "one pass and two differ for {arguments:?}");
        one
    }

    /// The output of a tshark that has no plugin, and none of the options that were added.
    pub fn stock_output(&self, arguments: &[&str]) -> String {
        let mut command = self.home.plain(tshark());
        succeed(command.args(["-n", "-r", "capture.pcap"]).args(arguments))
    }

    /// One line a packet, for which epan builds no tree. It must be what a search of every frame gives.
    pub fn lines(&self) -> Vec<String> {
        let lines = self.output(&[]);
        let of_all = self.output(&["-o", "yangcbor.search_all_frames:TRUE"]);
        assert_eq!(lines, of_all, "a frame was not searched");
        lines.lines().map(Into::into).collect()
    }

    /// The numbers of the frames that a display filter selects.
    pub fn frames(&self, filter: &str) -> Vec<u32> {
        numbers(&self.in_both(&["-Y", filter, "-T", "fields", "-e", "frame.number"]))
    }

    /// The numbers of the frames that one run shows.
    pub fn frames_with(&self, arguments: &[&str]) -> Vec<u32> {
        numbers(&self.output(&[arguments, &["-T", "fields", "-e", "frame.number"]].concat()))
    }

    /// For each frame that has the first field: its number and the fields, separated by `|`.
    pub fn fields(&self, fields: &[&str]) -> Vec<String> {
        let mut arguments = vec!["-Y", fields[0], "-T", "fields", "-E", "separator=|"];
        arguments.extend(["-e", "frame.number"]);
        for field in fields {
            arguments.extend(["-e", field]);
        }
        self.in_both(&arguments).lines().map(Into::into).collect()
    }

    /// Each payload's frame and JSON.
    pub fn payloads(&self) -> Vec<(u32, Value)> {
        let output = self.in_both(&["-T", "json", "-e", "yangcbor.json"]);
        let frames: Vec<Value> = serde_json::from_str(&output).expect("JSON");
        let mut payloads = Vec::new();
        for (number, frame) in (1..).zip(&frames) {
            let Value::Array(texts) = &frame["_source"]["layers"]["yangcbor.json"] else {
                continue;
            };
            for text in texts {
                let json = serde_json::from_str(text.as_str().expect("text")).expect("JSON");
                payloads.push((number, json));
            }
        }
        payloads
    }
}

fn numbers(lines: &str) -> Vec<u32> {
    lines
        .lines()
        .map(|line| line.parse().expect("a number"))
        .collect()
}
