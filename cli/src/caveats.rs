//! Says on standard error why a result may be empty, short or wrong.

use std::fmt::Display;

use dissector::Class;
use dissector::carrier::mup1::findings::GAP;
use dissector::device_findings::CHECKSUM_MISMATCH;
use dissector::report::{Caveat, Summary};

use crate::outcome::Outcome;
use crate::terminal::{self, counted};
use crate::tshark::Tshark;

/// `scope` names a capture, or a part of one.
pub fn note(scope: impl Display, text: impl Display) {
    terminal::say("note", format_args!("{scope}: {text}"));
}

/// Little or no output would otherwise pass for a clean capture.
pub fn explain_counts(scope: impl Display, summary: &Summary, tshark: &Tshark<'_>) {
    let payloads = summary.counts.payloads;
    let unrecognised = summary.counts.unrecognised;
    let cut = summary.counts.cut;
    let disabled = disabled_in_the_way(summary, tshark);
    if payloads == 0 && summary.messages > 0 && tshark.user_options.has_filter() {
        note(
            &scope,
            "found no YANG payload in the frames that the filter selects",
        );
    } else if payloads == 0 {
        note(
            &scope,
            format_args!(
                "found no YANG payload; {}",
                why_no_payload(summary, &disabled).join("; ")
            ),
        );
    } else if !disabled.is_empty() {
        note(
            &scope,
            format_args!(
                "values and findings may be missing; disabled in Wireshark: {}",
                disabled.join(", ")
            ),
        );
    }
    if unrecognised > 0 {
        let advice = if tshark.has_schemas() {
            ""
        } else {
            "; give their models with --schema"
        };
        note(
            &scope,
            format_args!("no catalogue fits {unrecognised} of {payloads} payloads{advice}"),
        );
    }
    if !summary.missing_modules.is_empty() {
        let modules = Vec::from_iter(summary.missing_modules.iter().map(String::as_str));
        note(
            &scope,
            format_args!(
                "no catalogue has these modules, so their values have no types, checks or state: {}",
                modules.join(", ")
            ),
        );
    }
    if summary.other_encodings > 0 && payloads > 0 {
        note(&scope, skipped_encodings(summary));
    }
    if summary.session_resets > 0 {
        note(
            &scope,
            format_args!(
                "-M made Wireshark forget its exchanges and known values {}, and count frames from 1 again",
                counted(summary.session_resets, "time")
            ),
        );
    }
    if cut > 0 {
        note(
            &scope,
            format_args!("the snapshot length cut {cut} of {payloads} payloads short"),
        );
    }
}

fn skipped_encodings(summary: &Summary) -> String {
    let messages = counted(summary.other_encodings, "message");
    format!("skipped {messages} in a private encoding")
}

/// The disabled protocols that this capture may have needed.
pub fn disabled_in_the_way(summary: &Summary, tshark: &Tshark<'_>) -> Vec<&'static str> {
    let traffic = summary.traffic;
    let may_have_coap = traffic.coap > 0 || traffic.encrypted > 0;
    let has_no_carrier = summary.messages == 0 && !may_have_coap;
    let mut disabled = tshark.disabled_protocols();
    disabled.retain(|protocol| match *protocol {
        "coreconf" => may_have_coap,
        "udpnotif" | "mup1" | "netconf" => traffic.unclaimed > 0 || has_no_carrier,
        "restconf" => traffic.http > 0,
        _ => true,
    });
    disabled
}

/// What the capture has instead. There is always one reason, and each has its own advice.
fn why_no_payload(summary: &Summary, disabled_protocols: &[&str]) -> Vec<String> {
    // The counts then say nothing of the capture.
    if !disabled_protocols.is_empty() {
        return vec![format!(
            "disabled in Wireshark: {}",
            disabled_protocols.join(", ")
        )];
    }
    let traffic = summary.traffic;
    let mut reasons = Vec::new();
    if summary.other_encodings > 0 {
        reasons.push(skipped_encodings(summary));
    } else if summary.messages > 0 {
        reasons.push(format!(
            "Wireshark finds {} of its carriers, but none with a whole payload",
            counted(summary.messages, "message")
        ));
    } else if traffic.coap > 0 {
        reasons.push(format!(
            "CoAP names no YANG content format in {}, and the table yangcbor_formats can add one",
            counted(traffic.coap, "frame")
        ));
    }
    if traffic.encrypted > 0 && traffic.decrypted == 0 {
        reasons.push(format!(
            "DTLS, TLS or OSCORE is in {}, and Wireshark reads that only with its keys",
            counted(traffic.encrypted, "frame")
        ));
    }
    if traffic.unclaimed > 0 && summary.messages == 0 {
        reasons.push(format!(
            "no protocol claims the data in {}, and another port needs Decode As, such as \
             -- -d udp.port==7777,coap (or tcp.port==7777,http or mup1)",
            counted(traffic.unclaimed, "frame")
        ));
    }
    if reasons.is_empty() {
        reasons.push(match traffic.frames {
            0 => "the capture has no packets".into(),
            frames => format!(
                "Wireshark finds no carrier of it in {}",
                counted(frames, "frame")
            ),
        });
    }
    reasons
}

/// Lists the first few caveats. The result is whether any makes the values unfit for a script.
pub fn list(scope: impl Display, caveats: &[&Caveat]) -> Outcome {
    const MOST: usize = 10;
    let mut ordered = caveats.to_vec();
    ordered.sort_by_key(|caveat| !is_grave(caveat));
    for Caveat { first, count, .. } in ordered.iter().take(MOST) {
        let others = match count - 1 {
            0 => String::new(),
            others => format!(" and {others} more"),
        };
        terminal::say(
            first.severity.name(),
            format_args!(
                "{scope}: {}, frame {}{others}: {} [{}]",
                first.device, first.frame, first.message, first.field
            ),
        );
    }
    if ordered.len() > MOST {
        let more = ordered.len() - MOST;
        note(
            &scope,
            format_args!("and {more} more; `yangcbor check --notes` lists the findings"),
        );
    }
    Outcome::findings_if(caveats.iter().any(|caveat| is_grave(caveat)))
}

/// Whether [`explain_counts`] has said all that a caveat says.
pub fn is_explained(caveat: &Caveat, summary: &Summary) -> bool {
    caveat.first.field == Class::UnknownModule.field() && !summary.missing_modules.is_empty()
}

/// The product itself has dropped values, or may have given them wrong names.
pub fn is_grave(caveat: &Caveat) -> bool {
    [Class::Limit.field(), GAP.field, CHECKSUM_MISMATCH.field]
        .contains(&caveat.first.field.as_str())
}
