//! Checks that Wireshark lists the tap among its interfaces.

use std::path::Path;

use super::verdict::Verdict;
use crate::commands::extcap::ANY_DEVICE;
use crate::tshark::installation::Installation;
use crate::tshark::program::ask;

pub fn examine(program: &Path, wireshark: &Installation) -> Verdict {
    let mut places = [&wireshark.personal.extcap, &wireshark.global.extcap].into_iter();
    match places.find(|place| place.symlink_metadata().is_ok()) {
        Some(copy) => verdict_on(copy, program),
        None => Verdict::Remark(format!(
            "the extcap is not installed, so Wireshark lists no serial port; to have them, copy this command to {}",
            wireshark.global.extcap.display()
        )),
    }
}

fn verdict_on(copy: &Path, program: &Path) -> Verdict {
    let shown = copy.display();
    let is_own = |text: &str| text.contains(&format!("{{value={ANY_DEVICE}}}"));
    if !ask(copy, &["--extcap-interfaces"]).is_some_and(|answer| is_own(&answer)) {
        return Verdict::problem(
            format!("the extcap {shown} cannot be run, or is of an older build"),
            "copy this command over it, and make that executable",
        );
    }
    let interfaces = ask(program, &["-D"]).unwrap_or_default();
    if interfaces.contains("dumpcap") && interfaces.contains("Permission denied") {
        return Verdict::Remark(
            "Wireshark may not run dumpcap, which it needs for the extcap too; \
             join its group with `sudo usermod -aG wireshark $USER`, and log in again"
                .into(),
        );
    }
    if interfaces
        .lines()
        .any(|line| line.split(' ').nth(1) == Some(ANY_DEVICE))
    {
        return Verdict::Fine(format!(
            "the extcap {shown} is among Wireshark's interfaces"
        ));
    }
    Verdict::Remark(format!(
        "Wireshark does not list the extcap {shown}; `tshark -D` may say why, and the preference capture.no_extcap must be off"
    ))
}
