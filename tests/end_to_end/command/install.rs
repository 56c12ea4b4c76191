//! `yangcbor install` and `uninstall`, from an unpacked archive, as an ordinary user.

use std::fs;
use std::process::Command;

use harness::{Ended, Home, run, succeed, wait_until, wrapped};
use rustix::process::{Pid, Signal, kill_process};

/// A home with the command in `unpacked`.
struct User {
    home: Home,
    /// Wireshark's, as `4.0`.
    version: String,
    is_root: bool,
}

impl User {
    /// `None` if the plugin is there for all users.
    fn new() -> Option<Self> {
        let home = Home::default();
        if succeed(home.plain(harness::tshark()).args(["-G", "plugins"])).contains("yangcbor") {
            harness::skip("the plugin is installed on this machine");
            return None;
        }
        fs::create_dir_all(home.path("unpacked/bin")).unwrap();
        succeed(
            home.plain("cp")
                .arg(harness::command())
                .arg("unpacked/bin/yangcbor"),
        );
        home.write(
            "demo.pcap",
            fs::read(captures::folder().join("demo.pcap")).unwrap(),
        );
        let banner = succeed(home.plain(harness::tshark()).arg("--version"));
        let numbers = banner.split(' ').nth(2).unwrap().split('.');
        let is_root = succeed(home.plain("id").arg("-u")) == "0\n";
        Some(Self {
            version: Vec::from_iter(numbers.take(2)).join("."),
            home,
            is_root,
        })
    }

    fn add_build(&self, version: &str, plugin: impl AsRef<[u8]>) {
        self.home.write(
            &format!("unpacked/lib/yangcbor/plugins/{version}/epan/yangcbor.so"),
            plugin,
        );
    }

    fn add_real_build(&self) {
        self.add_build(&self.version, fs::read(harness::plugin()).unwrap());
    }

    /// Where the user's own copy of the plugin belongs.
    fn plugin(&self) -> String {
        format!(
            ".local/lib/wireshark/plugins/{}/epan/yangcbor.so",
            self.version
        )
    }

    /// Root's own plugins would be ignored, so then it runs as nobody.
    fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = self
            .home
            .plain(if self.is_root { "setpriv" } else { "env" });
        if self.is_root {
            succeed(self.home.plain("chown").args(["-R", "65534:65534", "."]));
            command.args(["--reuid=65534", "--regid=65534", "--clear-groups"]);
        }
        command
            .env("YANGCBOR_TSHARK", harness::tshark())
            .arg(program);
        command
    }

    fn yangcbor(&self, subcommand: &str) -> Ended {
        run(self.command("unpacked/bin/yangcbor").arg(subcommand), b"")
    }

    fn decodes(&self) -> bool {
        succeed(self.command(harness::tshark()).args(["-r", "demo.pcap"])).contains("CORECONF")
    }

    /// The files that are outside the archive, with their sizes.
    fn files(&self) -> String {
        let hidden = ["-path", "./.*", "-type", "f", "-printf", "%p %s\n"];
        succeed(self.home.plain("find").args(hidden))
    }
}

#[test]
fn it_installs_the_build_for_this_wireshark_and_removes_all_again() {
    let Some(user) = User::new() else { return };
    user.add_build("3.6", "another version's");
    user.add_real_build();
    for _ in 0..2 {
        let installed = user.yangcbor("install");
        assert_eq!(installed.status, 0, "{installed:?}");
    }
    assert!(user.decodes());
    let files = user.files();
    for name in [
        "/epan/yangcbor.so ",
        "/extcap/yangcbor ",
        "/yangcbor_file.lua ",
        "/YANG/colorfilters ",
    ] {
        assert_eq!(files.matches(name).count(), 1, "{files}");
    }
    assert_eq!(
        files.lines().count(),
        3 + harness::root()
            .join("profile/YANG")
            .read_dir()
            .unwrap()
            .count()
    );

    assert_eq!(user.yangcbor("uninstall").status, 0);
    assert_eq!((user.decodes(), &*user.files()), (false, ""));
    assert!(user.yangcbor("uninstall").err.contains("was not installed"));
}

#[test]
fn with_no_build_that_loads_it_changes_nothing() {
    let Some(user) = User::new() else { return };
    user.add_build("3.6", "another version's");
    let missing = user.yangcbor("install");
    let expected = format!(
        "no plugin for Wireshark {} here, only for 3.6",
        user.version
    );
    assert!(
        missing.status == 2 && missing.err.contains(&expected),
        "{missing:?}"
    );
    assert_eq!(user.files(), "");

    user.add_real_build();
    assert_eq!(user.yangcbor("install").status, 0);
    let before = user.files();
    user.add_build(&user.version, "damaged");
    let damaged = user.yangcbor("install");
    assert!(
        damaged.status == 2 && damaged.err.contains("does not load"),
        "{damaged:?}"
    );
    assert_eq!((user.decodes(), user.files()), (true, before));
}

#[test]
fn a_profile_that_the_user_has_changed_stays() {
    let Some(user) = User::new() else { return };
    user.add_real_build();
    let own = user
        .home
        .write(".config/wireshark/profiles/YANG/preferences", "# mine\n");
    for subcommand in ["install", "uninstall"] {
        assert_eq!(user.yangcbor(subcommand).status, 0);
        assert_eq!(fs::read_to_string(&own).unwrap(), "# mine\n");
    }
}

#[test]
fn after_an_upgrade_of_wireshark_doctor_says_to_install_again() {
    let Some(user) = User::new() else { return };
    user.add_real_build();
    // Like a real one, it cannot be loaded now: its Wireshark's library is gone.
    let source = "const int plugin_want_major = 3, plugin_want_minor = 6; extern int gone; int *used = &gone;";
    user.home.write("former.c", source);
    let former = ".local/lib/wireshark/plugins/3.6/epan/yangcbor.so";
    user.home.write(former, "");
    succeed(
        user.home
            .plain("cc")
            .args(["-shared", "-fPIC", "former.c", "-o", former]),
    );
    let before = user.yangcbor("doctor");
    let advice = format!(
        "for Wireshark 3.6, not {}\n  Fix: run `yangcbor install` again\n",
        user.version
    );
    assert!(
        before.status == 1 && before.out.contains(&advice),
        "{before:?}"
    );
    assert_eq!(user.yangcbor("install").status, 0);
    assert_eq!(user.yangcbor("doctor").status, 0);
}

#[test]
fn a_plugin_for_all_users_is_left_and_what_is_wrong_with_that_is_said() {
    let Some(user) = User::new() else { return };
    user.add_real_build();
    assert_eq!(user.yangcbor("install").status, 0);
    let plugin = fs::read(harness::plugin()).unwrap();
    let global = format!("all/{}/epan/yangcbor.so", user.version);
    user.home.write(&global, plugin);
    let assert_says = |subcommand: &str, status: i32, words: &str| {
        let mut command = user.command("unpacked/bin/yangcbor");
        command.env("WIRESHARK_PLUGIN_DIR", user.home.path("all"));
        let ended = run(command.arg(subcommand), b"");
        let said = format!("{}{}", ended.out, ended.err);
        assert!(ended.status == status && said.contains(words), "{ended:?}");
    };
    assert_says("doctor", 1, "complains of a second copy");
    assert_says("install", 1, "complains of your own copy");
    assert_says("uninstall", 1, "still loads");
    assert_says("install", 0, "for all users; nothing is changed");
    user.add_build(&user.version, "a newer one");
    assert_says("install", 1, "another build than this one");
}

#[test]
fn a_replaced_file_that_was_in_use_is_removed_later() {
    let Some(user) = User::new() else { return };
    user.add_real_build();
    let folder = format!(".local/lib/wireshark/plugins/{}/epan", user.version);
    for subcommand in ["install", "uninstall"] {
        let left = user.home.write(&format!("{folder}/.yangcbor-former-x"), "");
        assert_eq!(user.yangcbor(subcommand).status, 0);
        assert!(!left.exists());
    }
}

#[test]
fn root_is_told_that_its_plugins_would_be_ignored() {
    let Some(user) = User::new().filter(|user| user.is_root) else {
        return harness::skip("it needs root, and no plugin for all users");
    };
    user.add_real_build();
    let mut as_root = user.home.plain("unpacked/bin/yangcbor");
    let ended = run(
        as_root
            .arg("install")
            .env("YANGCBOR_TSHARK", harness::tshark()),
        b"",
    );
    assert!(
        ended.status == 2 && ended.err.contains("run as root"),
        "{ended:?}"
    );
    assert_eq!(user.files(), "");
}

#[test]
fn ctrl_c_takes_an_installation_back() {
    let Some(user) = User::new() else { return };
    user.add_build(&user.version, "the new one");
    user.home.write(&user.plugin(), "former");
    let before = user.files();
    let script = format!(
        "#!/bin/sh\nif grep -q new {}; then touch asked; exec sleep 600; fi\nexec '{}' \"$@\"\n",
        user.plugin(),
        harness::tshark().display()
    );
    let slow_tshark = user.home.write_program("slow-tshark", &script);
    let mut install = user.command("unpacked/bin/yangcbor");
    install.arg("install").env("YANGCBOR_TSHARK", slow_tshark);
    let mut child = wrapped(&["env", "--default-signal"], &install)
        .spawn()
        .unwrap();
    wait_until("the new plugin is tried", || {
        user.home.path("asked").exists()
    });
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(user.files(), before);
}

/// The start of the plugin, as a download that broke off leaves it. Wireshark crashes on it.
fn cut_plugin() -> Vec<u8> {
    fs::read(harness::plugin()).unwrap()[..300_000].to_vec()
}

#[test]
fn a_damaged_plugin_is_named_and_can_be_replaced_or_removed() {
    let Some(user) = User::new() else { return };
    user.add_real_build();
    for (mend, decodes) in [("install", true), ("uninstall", false)] {
        user.home.write(&user.plugin(), cut_plugin());
        let doctor = user.yangcbor("doctor");
        let advice = format!(
            "{} is damaged, and Wireshark crashes on it\n  Fix: run `yangcbor install`",
            user.plugin()
        );
        assert!(
            doctor.status == 1 && doctor.out.contains(&advice),
            "{doctor:?}"
        );
        let mended = user.yangcbor(mend);
        assert_eq!((mended.status, user.decodes()), (0, decodes), "{mended:?}");
    }
    assert_eq!(user.files(), "");

    user.add_build(&user.version, cut_plugin());
    let refused = user.yangcbor("install");
    assert!(
        refused.status == 2 && refused.err.contains("The file is damaged"),
        "{refused:?}"
    );
    assert_eq!(user.files(), "");
}

#[test]
fn another_damaged_plugin_is_not_taken_for_this_one() {
    let Some(user) = User::new() else { return };
    user.add_real_build();
    assert_eq!(user.yangcbor("install").status, 0);
    user.home
        .write(&user.plugin().replace("yangcbor", "other"), cut_plugin());
    let before = user.files();
    for subcommand in ["doctor", "install", "uninstall"] {
        let ended = user.yangcbor(subcommand);
        let said = format!("{}{}", ended.out, ended.err);
        assert!(
            ended.status > 0 && said.contains("plugin is not the cause"),
            "{ended:?}"
        );
    }
    assert_eq!(user.files(), before);
}
