//! CoAP messages, in each of their framings (RFC 7252, RFC 8323, RFC 8613).

use super::code::Code;
use super::options::{self, Options, extended, unsigned};

/// CoAP's version, which only a datagram states.
const VERSION: u8 = 1;

/// How a transport delimits messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Framing {
    /// UDP and DTLS, where a message has a type and an ID.
    Datagram,
    /// TCP and TLS, where a message states its length.
    Stream,
    /// WebSockets, where a message has no type, ID or length.
    WebSocket,
}

/// A Block1 or Block2 option (RFC 7959), or its Q-Block counterpart (RFC 9177).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// The block's number, from 0.
    pub number: u32,
    /// Whether more blocks follow.
    pub has_more: bool,
    /// The block size in bytes. With BERT, one message carries several blocks of this size.
    pub size: u16,
}

impl Block {
    fn parse(value: &[u8]) -> Self {
        const LARGEST_EXPONENT: u32 = 6;
        let bits = unsigned(value);
        Self {
            number: bits >> 4,
            has_more: bits & 0b1000 != 0,
            size: 16 << (bits & 0b111).min(LARGEST_EXPONENT),
        }
    }

    /// Where the block starts in the whole payload.
    pub fn offset(self) -> usize {
        (self.number as usize).saturating_mul(self.size.into())
    }
}

/// One message, parsed in place.
#[derive(Clone, Debug, Default)]
pub struct Message<'a> {
    /// The method or the response code.
    pub code: Code,
    /// The message ID. Only datagrams have one.
    pub id: Option<u16>,
    /// Whether the message is of type ACK, and so has its request's ID.
    pub is_acknowledgement: bool,
    /// The token, which a response copies from its request. It may be empty.
    pub token: &'a [u8],
    /// The Content-Format option.
    pub content_format: Option<u16>,
    /// The Accept option.
    pub accept: Option<u16>,
    /// The Observe option.
    pub observe: Option<u32>,
    /// The last ETag option.
    pub etag: Option<&'a [u8]>,
    /// The last Request-Tag option.
    pub request_tag: Option<&'a [u8]>,
    /// The option that describes the payload: Block1 in a request, Block2 in a response.
    pub block: Option<Block>,
    /// The number of the block, other than the first, that this message carries, asks for or acknowledges.
    pub later_block: Option<u32>,
    /// Whether OSCORE hides the real code, options and payload.
    pub is_protected: bool,
    /// The payload, which is empty if there is none.
    pub payload: &'a [u8],
    /// The whole message.
    pub bytes: &'a [u8],
    /// How many bytes of the message the capture lacks at its end.
    pub missing: usize,
    /// Whether `block` is a Q-Block, of which many are sent at once and in any order.
    pub(super) has_q_block: bool,
    /// Whether this response is to one block of its request, with more to come.
    awaits_more: bool,
    options: Options<'a>,
    /// The options of the outer message, if this message is inside OSCORE.
    outer_options: Option<Options<'a>>,
}

impl<'a> Message<'a> {
    /// Reads the message at the start of `bytes`. `missing` is how many further bytes the capture lacks.
    pub fn parse(bytes: &'a [u8], missing: usize, framing: Framing) -> Option<Self> {
        const ACKNOWLEDGEMENT: u8 = 2;
        let (first, mut rest) = bytes.split_first()?;
        let mut message = Self {
            bytes,
            missing,
            ..Self::default()
        };
        let stated_length = match framing {
            Framing::Stream => Some(stream_length(first >> 4, &mut rest)?),
            _ => None,
        };
        message.code = Code(*rest.split_off_first()?);
        if framing == Framing::Datagram {
            if first >> 6 != VERSION {
                return None;
            }
            message.is_acknowledgement = (first >> 4) & 0b11 == ACKNOWLEDGEMENT;
            message.id = Some(unsigned(rest.split_off(..2)?) as u16);
        }
        let token_length = extended(first & 0xf, &mut rest)?;
        message.token = rest.split_off(..token_length)?;
        if let Some(length) = stated_length {
            message.missing = length.saturating_sub(rest.len());
            if message.missing > missing {
                return None;
            }
            let (own, next_messages) = rest.split_at(length.min(rest.len()));
            message.bytes = &bytes[..bytes.len() - next_messages.len()];
            rest = own;
        }
        message.with_options(rest)
    }

    /// Checks quickly whether OSCORE hides a datagram's message. Returns `None` if the bytes are not CoAP.
    #[inline]
    pub(crate) fn is_protected_datagram(bytes: &[u8]) -> Option<bool> {
        let ([first, _code, _, _], mut rest) = bytes.split_first_chunk()?;
        if first >> 6 != VERSION {
            return None;
        }
        let token_length = extended(first & 0xf, &mut rest)?;
        let mut numbers = Options::new(rest.get(token_length..)?).map(|(number, _)| number);
        Some(numbers.find(|number| *number >= options::OSCORE) == Some(options::OSCORE))
    }

    /// The message that this one protects, given OSCORE's plaintext.
    pub fn unprotected(&self, plaintext: &'a [u8]) -> Option<Self> {
        let (code, rest) = plaintext.split_first()?;
        let inner = Self {
            code: Code(*code),
            id: self.id,
            is_acknowledgement: self.is_acknowledgement,
            token: self.token,
            observe: self.observe,
            bytes: self.bytes,
            outer_options: Some(self.options),
            ..Self::default()
        };
        inner.with_options(rest)
    }

    fn with_options(mut self, bytes: &'a [u8]) -> Option<Self> {
        self.options = Options::new(bytes);
        let mut all = self.options;
        for (number, value) in &mut all {
            match number {
                options::ETAG => self.etag = Some(value),
                options::OBSERVE => self.observe = Some(unsigned(value)),
                options::OSCORE => self.is_protected = true,
                options::CONTENT_FORMAT => self.content_format = unsigned(value).try_into().ok(),
                options::ACCEPT => self.accept = unsigned(value).try_into().ok(),
                options::REQUEST_TAG => self.request_tag = Some(value),
                options::BLOCK1 | options::BLOCK2 | options::Q_BLOCK1 | options::Q_BLOCK2 => {
                    self.take_block_option(number, Block::parse(value));
                }
                _ => {}
            }
        }
        self.payload = all.payload()?;
        Some(self)
    }

    fn take_block_option(&mut self, number: usize, block: Block) {
        let is_about_request = matches!(number, options::BLOCK1 | options::Q_BLOCK1);
        if is_about_request == self.code.is_request() {
            self.block = Some(block);
            self.has_q_block = matches!(number, options::Q_BLOCK1 | options::Q_BLOCK2);
        } else if is_about_request {
            self.awaits_more = block.has_more;
        }
        if block.number > 0 && self.later_block.is_none() {
            self.later_block = Some(block.number);
        }
    }

    /// Each option's number and value.
    pub fn options(&self) -> impl Iterator<Item = (usize, &'a [u8])> + use<'a> {
        self.options
    }

    /// The options that OSCORE leaves outside for proxies to read; none without OSCORE.
    pub(super) fn outer_options(&self) -> Options<'a> {
        self.outer_options.unwrap_or_default()
    }

    /// Whether the message carries a block other than the first.
    pub(super) fn continues_transfer(&self) -> bool {
        self.block.is_some_and(|block| block.number > 0)
    }

    /// Whether blocks may come in any order: they are Q-Blocks, or a Request-Tag ties each to its upload.
    pub(super) fn needs_no_order(&self) -> bool {
        self.has_q_block || self.request_tag.is_some()
    }

    /// Whether this response is the last word on its request, and does not just ask for more blocks.
    pub(super) fn is_verdict(&self) -> bool {
        let accepts_part =
            self.code == Code::CONTINUE || (self.code.is_success() && self.awaits_more);
        !accepts_part && !self.asks_for_missing_blocks()
    }

    /// Whether a Q-Block1 server asks for missing blocks. Its error code refuses nothing (RFC 9177 section 5).
    pub(super) fn asks_for_missing_blocks(&self) -> bool {
        const MISSING_BLOCKS_FORMAT: u16 = 272;
        self.code == Code::REQUEST_INCOMPLETE && self.content_format == Some(MISSING_BLOCKS_FORMAT)
    }

    /// The number that orders a notification among the others of its observation.
    pub(super) fn notification_number(&self) -> Option<NotificationNumber> {
        const PARTIAL_IV_LENGTH: u8 = 0b111;
        let observe = self.observe?;
        let Some(mut outer) = self.outer_options else {
            return Some(NotificationNumber::Observe(observe));
        };
        let (_, oscore) = outer.find(|(number, _)| *number == options::OSCORE)?;
        let partial_iv = match oscore.split_first() {
            Some((flags, rest)) => rest.get(..usize::from(flags & PARTIAL_IV_LENGTH))?,
            None => &[],
        };
        let number = partial_iv
            .iter()
            .fold(0, |number, byte| number << 8 | u64::from(*byte));
        Some(NotificationNumber::PartialIv(
            (!partial_iv.is_empty()).then_some(number),
        ))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum NotificationNumber {
    /// The Observe option, which has 24 bits, and wraps (RFC 7641 section 3.4).
    Observe(u32),
    /// OSCORE's Partial IV, as Observe is empty there. Only the oldest notification may lack one
    /// (RFC 8613 section 7.4.1).
    PartialIv(Option<u64>),
}

/// The length of the options and the payload (RFC 8323 section 3.2).
fn stream_length(nibble: u8, rest: &mut &[u8]) -> Option<usize> {
    match nibble {
        15 => Some(unsigned(rest.split_off(..4)?) as usize + 65_805),
        _ => extended(nibble, rest),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_datagram_gives_its_options_and_payload() {
        let message = Message::parse(
            b"\x61\x45\x00\x07T\xc1\x8c\xb1\x2a\xffdata",
            0,
            Framing::Datagram,
        )
        .unwrap();
        assert_eq!(
            (message.code.to_string(), message.id, message.token),
            ("2.05".into(), Some(7), &b"T"[..])
        );
        assert_eq!(
            (message.content_format, message.payload),
            (Some(140), &b"data"[..])
        );
        assert_eq!(
            message.block,
            Some(Block {
                number: 2,
                has_more: true,
                size: 64
            })
        );
    }

    #[test]
    fn a_stream_message_ends_where_its_length_says() {
        let message = Message::parse(b"\x40\x45\xc1\x8c\xff!next", 0, Framing::Stream).unwrap();
        assert_eq!((message.payload, message.bytes.len()), (&b"!"[..], 6));
        assert!(Message::parse(b"\x40\x45\xc1\x8c\xff", 0, Framing::Stream).is_none());
    }

    #[test]
    fn an_option_that_runs_past_the_end_is_refused() {
        assert!(Message::parse(b"\x40\x01\x00\x01\xb5c", 0, Framing::Datagram).is_none());
    }
}
