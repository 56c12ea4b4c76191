//! Recognises whole CoAP messages, alone or in MUP1 frames, and has a capture pair and join them.

use std::io;
use std::sync::Arc;

use dissector::carrier::coap::{Framing, Message, is_usual_datagram};
use dissector::carrier::mup1::{Segment, Stretch};
use dissector::carrier::{Details, Unit};
use dissector::{Audience, Capture, Described, Settings, Sighting};
use line_logs::{Content, Form, Log, Packet, Packets};

/// One CoAP message, or one packet of a serial line.
pub enum Sent {
    Coap(Vec<u8>),
    Line(Packet),
}

/// All that was sent, which can be gone through more than once.
pub enum Traffic {
    Held(Vec<Sent>),
    /// The packets of a log that is too large to be held.
    Streamed(Packets<'static>),
}

impl Traffic {
    pub fn has_several_frames(&self) -> bool {
        match self {
            Self::Held(sent) => sent.len() > 1,
            Self::Streamed(_) => true,
        }
    }

    fn for_each(&mut self, mut visit: impl FnMut(&Sent)) -> io::Result<()> {
        match self {
            Self::Held(sent) => sent.iter().for_each(visit),
            Self::Streamed(packets) => packets.for_each(|packet| {
                visit(&Sent::Line(packet));
                Ok(())
            })?,
        }
        Ok(())
    }
}

/// Returns the messages or frames in `bytes`, unless they are a bare payload.
pub fn recognise(bytes: &[u8]) -> Option<Traffic> {
    if is_usual_datagram(bytes) {
        return Some(Traffic::Held(vec![Sent::Coap(bytes.into())]));
    }
    // A payload may have a frame in one of its strings. But it starts as text only if it is a path or JSON.
    match bytes {
        [b'{', ..] => line_logs::read(bytes)
            .filter(|log| log.form == Form::Hex)
            .map(of_log),
        [b'a'..=b'x', b'/', ..] | [b'x', _, b'/', ..] | [b'y', _, _, b'/', ..] => None,
        [b' '..=b'~' | b'\r' | b'\n', ..] => line_logs::read(bytes).map(of_log),
        _ => None,
    }
}

pub fn of_log(log: Log) -> Traffic {
    Traffic::Held(log.packets.into_iter().map(Sent::Line).collect())
}

/// Hands `visit` each unit of `traffic` with its frame, which counts from 1, and with all that is known
/// of the unit at the end. A unit that is not about YANG data has no description.
/// The units of `earlier` are learnt from, and not visited.
pub fn describe(
    earlier: &mut Traffic,
    traffic: &mut Traffic,
    settings: &Arc<Settings>,
    mut visit: impl FnMut(u32, &Unit<'_>, Option<&Described<'_>>),
) -> io::Result<()> {
    let mut capture = Capture::new(settings.clone()).for_audience(Audience::Command);
    let mut observe =
        |sighting: &Sighting, unit: &Unit<'_>| coap_in(capture.observe(sighting, unit).as_ref());
    let earlier_frames = each_unit(earlier, 0, &mut observe)?;
    each_unit(traffic, earlier_frames, observe)?;
    each_unit(traffic, earlier_frames, |sighting, unit| {
        let described = capture.describe(sighting, unit);
        visit(sighting.frame - earlier_frames, unit, described.as_ref());
        coap_in(described.as_ref())
    })?;
    Ok(())
}

/// Gives each unit to `take`, which returns the CoAP messages inside it. Returns the number of the last frame.
fn each_unit(
    traffic: &mut Traffic,
    frames_before: u32,
    mut take: impl FnMut(&Sighting, &Unit<'_>) -> Vec<Arc<[u8]>>,
) -> io::Result<u32> {
    let mut frame = frames_before;
    traffic.for_each(|one| {
        frame += 1;
        let mut sighting = Sighting::default();
        sighting.frame = frame;
        let messages = match one {
            Sent::Coap(bytes) => vec![bytes[..].into()],
            Sent::Line(packet) => {
                sighting.time = packet.time;
                sighting.line_direction = packet.direction.map_or(-1, |way| way as i32);
                let segment = match &packet.content {
                    Content::Bytes(bytes) => Segment::Bytes(bytes),
                    Content::Gap(reason) => Segment::Gap(reason.as_bytes()),
                };
                take(&sighting, &Unit::Mup1(segment))
            }
        };
        for bytes in messages {
            sighting.place += 1;
            if let Some(message) = Message::parse(&bytes, 0, Framing::Datagram) {
                take(&sighting, &Unit::Coap(message, Framing::Datagram));
            }
        }
    })?;
    Ok(frame)
}

fn coap_in(described: Option<&Described<'_>>) -> Vec<Arc<[u8]>> {
    let Some(Details::Mup1(details)) = described.map(|described| &described.details) else {
        return Vec::new();
    };
    let data = |(_, stretch): &(_, Stretch)| {
        let frame = stretch.sound_frame().filter(|frame| frame.carries_coap())?;
        Some(frame.data.clone())
    };
    details.stretches.iter().filter_map(data).collect()
}

/// Visits the payload and the Content-Format of each CoAP message that has a payload.
pub fn each_payload(
    traffic: &mut Traffic,
    mut visit: impl FnMut(&[u8], Option<u16>),
) -> io::Result<()> {
    let mut line = Capture::new(Arc::default());
    each_unit(traffic, 0, |sighting, unit| {
        if let Unit::Coap(message, _) = unit {
            if !message.payload.is_empty() {
                visit(message.payload, message.content_format);
            }
            return Vec::new();
        }
        coap_in(line.observe(sighting, unit).as_ref())
    })?;
    Ok(())
}

/// How many payloads some traffic has, and the first with its Content-Format.
#[derive(Default)]
pub struct Payloads {
    pub count: usize,
    pub first: Vec<u8>,
    pub first_format: Option<u16>,
}

pub fn payloads(traffic: &mut Traffic) -> io::Result<Payloads> {
    let mut found = Payloads::default();
    each_payload(traffic, |bytes, format| {
        if found.count == 0 {
            found.first = bytes.into();
            found.first_format = format;
        }
        found.count += 1;
    })?;
    Ok(found)
}
