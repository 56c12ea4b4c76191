//! What only Windows has, under wine. `scripts/test --platform windows` sets the machine up.

mod command;
mod wireshark;

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use harness::{Home, MockSwitch};

/// The folder that `scripts/windows/wine.sh` has made, and a test's own folder.
struct Machine {
    folder: PathBuf,
    home: Home,
}

impl Machine {
    fn find() -> Self {
        let folder = env::var_os("YANGCBOR_WINE").expect("scripts/test --platform windows sets it");
        Self {
            folder: folder.into(),
            home: Home::default(),
        }
    }

    /// Prepares a Windows program, whose arguments reach it as they are.
    fn program(&self, name: &str) -> Command {
        let mut command = self.home.plain(self.folder.join("run"));
        command.env_remove("YANGCBOR_TSHARK").arg(name);
        command
    }

    fn yangcbor(&self) -> Command {
        self.program(r"C:\yangcbor.exe")
    }

    /// Copies the example model to a new folder on drive C.
    fn put_example_in(&self, folder: &str) {
        let copy = self.folder.join("prefix/drive_c").join(folder);
        fs::create_dir_all(&copy).unwrap();
        for name in ["example-device.sid", "example-device.yang"] {
            let original = captures::folder().join("models").join(name);
            fs::copy(original, copy.join(name)).unwrap();
        }
    }

    /// Each test takes a port of its own.
    fn plug_in(&self, port: &str) -> MockSwitch {
        let switch = MockSwitch::default();
        let link = self.folder.join("prefix/dosdevices").join(port);
        if link.is_symlink() {
            fs::remove_file(&link).unwrap();
        }
        std::os::unix::fs::symlink(&switch.port, link).unwrap();
        switch
    }
}

/// `{"example-device:note": "uplink"}`, which only the example model can decode.
fn note() -> Vec<u8> {
    let library = captures::example_library();
    captures::Encoder::new(&library).encode(r#"{"/example-device:settings/note": "uplink"}"#)
}
