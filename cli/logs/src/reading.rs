//! Tells the forms of log apart. MUP1's checksums show which reading is the right one.

use std::io::{self, Cursor};

use crate::log::{Form, Log, Packets, Source};
use crate::text::Lines;
use crate::{hex, mup1cc};

/// Reads a log of any size. It holds only one line in memory, and the labels that lines have.
///
/// `None` if no form of log finds a whole frame in `source`, not even a damaged one.
pub fn open<'s>(source: impl Source + 's) -> io::Result<Option<Log<Packets<'s>>>> {
    const MOST_IN_MEMORY: usize = 8 << 20;
    open_with(source, MOST_IN_MEMORY)
}

/// Works like [`open`] for a log that is in memory, and keeps its packets there too.
pub fn read(bytes: &[u8]) -> Option<Log> {
    // With no file to read or write, nothing can fail.
    let log = open_with(Cursor::new(bytes), usize::MAX).ok()??;
    log.collected().ok()
}

fn open_with<'s>(
    mut source: impl Source + 's,
    most_in_memory: usize,
) -> io::Result<Option<Log<Packets<'s>>>> {
    let mut may_be_mup1cc = false;
    let mut pads_bytes = false;
    with_lines(&mut source, |lines| {
        for (_, line) in lines {
            may_be_mup1cc = may_be_mup1cc || mup1cc::may_have(&line);
            pads_bytes = pads_bytes || hex::pads_bytes(&line);
        }
        Ok(())
    })?;
    if may_be_mup1cc
        && let Some(transcript) =
            with_lines(&mut source, |lines| mup1cc::read(lines, most_in_memory))?
    {
        return Log::of_transcript(Form::Mup1cc, transcript).map(Some);
    }
    let transcript = with_lines(&mut source, |lines| {
        hex::read(lines, pads_bytes, most_in_memory)
    })?;
    let as_hex = Log::of_transcript(Form::Hex, transcript)?;
    let as_raw = Log::of_raw_bytes(source)?;
    // The text beside a dump may have a sound frame too, but never more than the dump has.
    let (better, other) = if as_hex.sound_frames() >= as_raw.sound_frames() {
        (as_hex, as_raw)
    } else {
        (as_raw, as_hex)
    };
    Ok([better, other].into_iter().find(|log| log.has_whole_frame))
}

/// Gives `work` the lines of `source` from its start.
fn with_lines<T>(
    source: &mut impl Source,
    work: impl FnOnce(&mut Lines<'_>) -> io::Result<T>,
) -> io::Result<T> {
    source.rewind()?;
    let mut lines = Lines::new(source)?;
    let result = work(&mut lines)?;
    lines.finish()?;
    Ok(result)
}
