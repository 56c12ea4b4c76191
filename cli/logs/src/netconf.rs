//! Reads the messages in a log of ncclient or libnetconf2, or in the raw stream of a NETCONF session.

use std::io::{self, BufRead};
use std::sync::LazyLock;
use std::time::Duration;

use chrono::NaiveDateTime;
use dissector::carrier::netconf::{Deframer, Framed, root_name};
use dissector::limits::PAYLOAD_BYTES;
use regex::Regex;

use crate::marks::pattern;

/// What a log is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The log of Python's ncclient.
    Ncclient,
    /// The log of libnetconf2, as netopeer2-cli and sysrepo write it.
    Libnetconf2,
    /// The bytes of a session, with their framing.
    Raw,
}

/// What a log says about a message besides its bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The server's name or address, if the log has it.
    pub host: Option<String>,
    /// What tells the sessions with one host apart.
    pub session: String,
    /// The time since 1970, or zero if the log has none. A time with no zone is taken as UTC.
    pub time: Duration,
}

/// Takes each message of a log, without its framing.
pub type Visit<'v> = &'v mut dyn FnMut(&Origin, &[u8]) -> io::Result<()>;

/// The form of the log that starts with `text`, if it is one.
pub fn form_of(text: &str) -> Option<Form> {
    static NCCLIENT: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r#"Sending: \r?\n b ['"] (?: \\n \# | < ) | ncclient (?u:.)* Received: \r?\n"#)
    });
    static LIBNETCONF2: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?: Sending | Received ) \x20 message: \r?\n \s* [<\#]"));
    static CHUNK: LazyLock<Regex> = LazyLock::new(|| pattern(r"^ \s* \# \d+ \r?\n \s* <"));
    let root = root_name(text.as_bytes()).and_then(|name| name.rsplit(':').next());
    let is_delimited = matches!(root, Some("hello" | "rpc" | "rpc-reply" | "notification"))
        && text.contains("]]>]]>");
    if is_delimited || CHUNK.is_match(text) {
        Some(Form::Raw)
    } else if root.is_some() {
        None
    } else if NCCLIENT.is_match(text) {
        Some(Form::Ncclient)
    } else {
        LIBNETCONF2.is_match(text).then_some(Form::Libnetconf2)
    }
}

/// Hands each message in a log to `visit`, and returns how many could not be read.
pub fn read(form: Form, mut source: impl BufRead, visit: Visit<'_>) -> io::Result<usize> {
    let mut reader = Reader {
        form,
        visit,
        origin: Origin::default(),
        expects: Expects::Heading,
        text: Vec::new(),
        sent: Vec::new(),
        damaged: 0,
    };
    if form == Form::Raw {
        reader.stream(source)?;
        return Ok(reader.damaged);
    }
    let mut line = Vec::new();
    // A byte may take four characters in a log.
    while io::Read::take(&mut source, 4 * PAYLOAD_BYTES as u64).read_until(b'\n', &mut line)? > 0 {
        if line.ends_with(b"\r\n") {
            line.remove(line.len() - 2);
        }
        reader.line(&line)?;
        line.clear();
    }
    reader.end_entry()?;
    Ok(reader.damaged + reader.sent.len())
}

/// What the next line is.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Expects {
    Heading,
    /// Python's literal of all the bytes of a message, with its framing.
    Literal,
    /// A line of a whole message, whose last line ends with this tag once its root is known.
    Message(Option<String>),
    /// A line of one piece of a message that is being sent.
    Piece,
}

struct Reader<'v> {
    form: Form,
    visit: Visit<'v>,
    origin: Origin,
    expects: Expects,
    /// The lines of the entry in progress.
    text: Vec<u8>,
    /// The pieces that each session has sent of its message in progress.
    sent: Vec<(String, Vec<u8>)>,
    damaged: usize,
}

impl Reader<'_> {
    fn stream(&mut self, mut source: impl BufRead) -> io::Result<()> {
        let mut deframer = Deframer::default();
        loop {
            let bytes = source.fill_buf()?;
            if bytes.is_empty() {
                self.damaged += usize::from(deframer.is_inside_message());
                return Ok(());
            }
            for framed in deframer.feed(bytes) {
                match framed {
                    Framed::Within(range) => (self.visit)(&self.origin, &bytes[range])?,
                    Framed::Joined(message) => (self.visit)(&self.origin, &message)?,
                    _ => self.damaged += 1,
                }
            }
            let length = bytes.len();
            source.consume(length);
        }
    }

    fn line(&mut self, line: &[u8]) -> io::Result<()> {
        static OF_LIBNETCONF2: LazyLock<Regex> = LazyLock::new(|| {
            pattern(
                r"\[ (?: DBG | INF | VRB | WRN | ERR ) \] : | ^ (?: nc | ly ) \x20 [a-z]+ : | ^ libyang \[",
            )
        });
        /// A logger's own part of a line is no longer than this.
        const LONGEST_HEADING: usize = 512;
        let start = String::from_utf8_lossy(&line[..line.len().min(LONGEST_HEADING)]);
        let heading = match (self.form, start.trim_end()) {
            (Form::Ncclient, text)
                if text.ends_with(" Sending:")
                    || text.ends_with(":Sending:")
                    || text == "Sending:" =>
            {
                Some(Expects::Literal)
            }
            (Form::Ncclient, text) if text.ends_with("] Received:") => Some(Expects::Message(None)),
            (Form::Libnetconf2, text) if text.ends_with("Sending message:") => Some(Expects::Piece),
            (Form::Libnetconf2, text) if text.ends_with("Received message:") => {
                Some(Expects::Message(None))
            }
            _ => None,
        };
        if let Some(expects) = heading {
            self.end_entry()?;
            self.origin = origin_in(&start);
            self.expects = expects;
            return Ok(());
        }
        match &mut self.expects {
            Expects::Heading => {}
            Expects::Literal => {
                self.expects = Expects::Heading;
                match python_bytes(line) {
                    Some(bytes) => self.stream(&bytes[..])?,
                    None => self.damaged += 1,
                }
            }
            Expects::Piece if OF_LIBNETCONF2.is_match(&start) => self.end_entry()?,
            Expects::Piece => self.text.extend_from_slice(line),
            Expects::Message(end_tag) => {
                /// A root that has not begun by here is not sought again for each line.
                const LONGEST_PROLOG: usize = 4096;
                let is_in_prolog = self.text.len() < LONGEST_PROLOG;
                self.text.extend_from_slice(line);
                if end_tag.is_none() && is_in_prolog {
                    *end_tag = root_name(&self.text).map(|root| format!("</{root}>"));
                }
                if end_tag
                    .as_ref()
                    .is_some_and(|tag| line.trim_ascii_end().ends_with(tag.as_bytes()))
                {
                    self.end_entry()?;
                }
            }
        }
        if self.text.len() > PAYLOAD_BYTES {
            (self.text, self.expects) = (Vec::new(), Expects::Heading);
            self.damaged += 1;
        }
        Ok(())
    }

    fn end_entry(&mut self) -> io::Result<()> {
        let text = std::mem::take(&mut self.text);
        match std::mem::replace(&mut self.expects, Expects::Heading) {
            Expects::Heading => {}
            Expects::Message(Some(_)) => (self.visit)(&self.origin, text.trim_ascii())?,
            Expects::Literal | Expects::Message(None) => self.damaged += 1,
            Expects::Piece => self.add_piece(&text)?,
        }
        Ok(())
    }

    /// libnetconf2 logs each chunk's header, each chunk and each delimiter on its own.
    fn add_piece(&mut self, logged: &[u8]) -> io::Result<()> {
        /// A session that never ends its message must not be kept for ever.
        const MOST_SESSIONS: usize = 64;
        let place = self
            .sent
            .iter()
            .position(|(session, _)| *session == self.origin.session);
        let mut message = place
            .map(|place| self.sent.remove(place).1)
            .unwrap_or_default();
        match logged.trim_ascii() {
            b"##" | b"]]>]]>" => return (self.visit)(&self.origin, &message),
            [b'#', digits @ ..] if digits.iter().all(u8::is_ascii_digit) => {}
            _ => {
                // The library ends the piece with a line feed, and the logger adds its own.
                let piece = logged.strip_suffix(b"\n\n").or(logged.strip_suffix(b"\n"));
                message.extend_from_slice(piece.unwrap_or(logged));
            }
        }
        if message.len() > PAYLOAD_BYTES || self.sent.len() == MOST_SESSIONS {
            self.damaged += 1;
        } else {
            self.sent.push((self.origin.session.clone(), message));
        }
        Ok(())
    }
}

fn origin_in(heading: &str) -> Origin {
    static HOST: LazyLock<Regex> = LazyLock::new(|| pattern(r"\[ host \x20 ( [!-\\^-~]+ )"));
    static SESSION: LazyLock<Regex> = LazyLock::new(|| pattern(r"session (?: -id )? \x20 ( \w+ )"));
    static TIME: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"( \d{4} - \d\d - \d\d [T\x20] \d\d : \d\d : \d\d (?: [.,] \d+ )? )")
    });
    let found = |pattern: &Regex| Some(pattern.captures(heading)?[1].to_owned());
    let time = found(&TIME).and_then(|text| {
        let text = text.replace(',', ".").replace('T', " ");
        let time = NaiveDateTime::parse_from_str(&text, "%Y-%m-%d %H:%M:%S%.f")
            .ok()?
            .and_utc();
        Some(Duration::from_nanos(
            time.timestamp_nanos_opt()?.try_into().ok()?,
        ))
    });
    Origin {
        host: found(&HOST).filter(|host| host != "None"),
        session: found(&SESSION).unwrap_or_default(),
        time: time.unwrap_or_default(),
    }
}

/// The bytes that Python has written as `b'…'`.
fn python_bytes(line: &[u8]) -> Option<Vec<u8>> {
    let [b'b', quote @ (b'\'' | b'"'), inside @ ..] = line.trim_ascii() else {
        return None;
    };
    let mut rest = inside.strip_suffix(&[*quote])?.iter().copied();
    let mut bytes = Vec::with_capacity(inside.len());
    while let Some(byte) = rest.next() {
        if byte != b'\\' {
            bytes.push(byte);
            continue;
        }
        bytes.push(match rest.next()? {
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'x' => ::hex::decode([rest.next()?, rest.next()?]).ok()?[0],
            other => other,
        });
    }
    Some(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each message as `HOST SESSION SECONDS XML`, and the number of damaged ones.
    fn messages(log: &str) -> (Vec<String>, usize) {
        let mut all = Vec::new();
        let damaged = read(
            form_of(log).unwrap(),
            log.as_bytes(),
            &mut |origin, bytes| {
                let (host, seconds) = (
                    origin.host.as_deref().unwrap_or("-"),
                    origin.time.as_secs_f32(),
                );
                all.push(format!(
                    "{host} {} {seconds} {}",
                    origin.session,
                    String::from_utf8_lossy(bytes)
                ));
                Ok(())
            },
        );
        (all, damaged.unwrap())
    }

    #[test]
    fn ncclient_has_literals_for_what_it_sends_and_lines_for_what_it_receives() {
        let log = "1970-01-01 00:00:02,500 ncclient [host r1 session-id 7] Sending:\r\n\
            b'\\n#14\\n<rpc>\\xc3\\xa9\\'</rpc>\\n##\\n'\r\n\
            DEBUG:ncclient:[host r1 session-id 7] Received:\n<?xml version='1.0'?>\n<rpc-reply>\n</rpc-reply>\n\
            DEBUG:ncclient:[host r1 session-id 7] dispatching: <rpc-reply>\n</rpc-reply>\n\
            INFO:ncclient:[host r1 session-id 7] Sending:\nb'<rpc> cut";
        let expected = [
            "r1 7 2.5 <rpc>é'</rpc>",
            "r1 7 0 <?xml version='1.0'?>\n<rpc-reply>\n</rpc-reply>",
        ];
        assert_eq!(messages(log), (expected.map(String::from).into(), 1));
    }

    #[test]
    fn the_pieces_of_libnetconf2_are_joined_for_each_session() {
        let piece =
            |session, text| format!("Session {session} [DBG]: Sending message:\n{text}\n\n");
        let pieces = [
            (1, "\n#7\n"),
            (1, "<rpc>a\n"),
            (2, "<rpc/>"),
            (1, "\n#6\n"),
            (1, "</rpc>"),
            (1, "\n##\n"),
        ];
        let log = pieces.map(|(session, text)| piece(session, text)).concat() + "[INF]: Done.\n";
        assert_eq!(messages(&log), (vec!["- 1 0 <rpc>a\n</rpc>".into()], 1));
    }

    #[test]
    fn a_file_of_xml_is_no_log_unless_it_has_framing() {
        assert_eq!(form_of("<rpc><a>Sending message:\n<b/></a></rpc>"), None);
        assert_eq!(
            messages("<hello/>]]>]]>\n#6\n<rpc/>\n##\n").0,
            ["-  0 <hello/>", "-  0 <rpc/>"]
        );
    }
}
