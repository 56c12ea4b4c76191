//! The list of all carriers, with the unit that each takes and the details that each gives.

use std::time::Duration;

use super::alone::Alone;
use super::{coap, http, mup1, netconf, udpnotif};
use crate::message::{Answer, Message, MessageFinding, Outcome, Sighting};
use crate::records::Indexes;
use crate::settings::Settings;

/// The bytes of one carrier in a frame, as Wireshark or any other caller finds them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Unit<'a> {
    /// One CoAP message, and how its transport frames it.
    Coap(coap::Message<'a>, coap::Framing),
    /// One UDP-notif datagram.
    UdpNotif(udpnotif::Datagram<'a>),
    /// One HTTP message, or its head or its body.
    Http(http::Message<'a>),
    /// A piece of a serial line. The CoAP in its frames comes as units of its own.
    Mup1(mup1::Segment<'a>),
    /// A piece of a NETCONF session. The messages that it completes come as units of their own.
    NetconfPiece(netconf::Piece<'a>),
    /// One NETCONF message.
    Netconf(netconf::Message<'a>),
    /// A payload outside any followed exchange.
    Alone(Alone<'a>),
}

/// What a carrier knows of a unit beyond its [`Message`], for its own part of the tree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Details {
    /// The details of a [`Unit::Coap`].
    Coap(coap::Details),
    /// The details of a [`Unit::UdpNotif`].
    UdpNotif(udpnotif::Details),
    /// The details of a [`Unit::Http`].
    Http(http::Details),
    /// The details of a [`Unit::Mup1`].
    Mup1(mup1::Details),
    /// The details of a [`Unit::NetconfPiece`].
    NetconfPiece(netconf::Cuts),
    /// The details of a [`Unit::Netconf`].
    Netconf(netconf::Details),
    /// A [`Unit::Alone`] has no details.
    None,
}

/// The index by which a carrier finds what it has learnt from a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receipt {
    Coap(u32),
    UdpNotif(u32),
    Http(u32),
    Mup1(u32),
    NetconfPiece(u32),
    Netconf(u32),
    /// Nothing had to be kept, or the unit was not observed.
    None,
}

#[derive(Debug, Default)]
pub struct Carriers {
    coap: coap::Exchanges,
    udpnotif: udpnotif::Datagrams,
    http: http::Exchanges,
    mup1: mup1::Lines,
    netconf_streams: netconf::Streams,
    netconf: netconf::Exchanges,
}

impl Carriers {
    /// Sees each unit once, in capture order. A response may also give an answer to its request.
    pub fn learn(
        &mut self,
        unit: &Unit<'_>,
        sighting: &Sighting,
        settings: &Settings,
    ) -> (Receipt, Option<Answer>) {
        match unit {
            Unit::Coap(message, framing) => {
                match self.coap.learn(message, *framing, sighting, settings) {
                    Some((index, answer)) => (Receipt::Coap(index), answer),
                    None => (Receipt::None, None),
                }
            }
            Unit::UdpNotif(datagram) => {
                let index = self.udpnotif.learn(datagram, sighting);
                (index.map_or(Receipt::None, Receipt::UdpNotif), None)
            }
            Unit::Http(message) => match self.http.learn(message, sighting) {
                Some((index, answer)) => (Receipt::Http(index), answer),
                None => (Receipt::None, None),
            },
            Unit::Mup1(segment) => {
                let index = self.mup1.learn(segment, sighting);
                (index.map_or(Receipt::None, Receipt::Mup1), None)
            }
            Unit::NetconfPiece(piece) => {
                let (index, has_loss) = self.netconf_streams.learn(piece, sighting);
                if has_loss {
                    self.netconf.lose(sighting);
                }
                (Receipt::NetconfPiece(index), None)
            }
            Unit::Netconf(message) => {
                let (index, answer) =
                    self.netconf
                        .learn(&message.bytes, sighting, settings.library());
                (Receipt::Netconf(index), answer)
            }
            Unit::Alone(_) => (Receipt::None, None),
        }
    }

    /// Makes a unit's message and details. Returns `None` for a unit that is not about YANG data.
    pub fn describe<'a>(
        &self,
        unit: &Unit<'a>,
        receipt: Receipt,
        sighting: &Sighting,
        settings: &Settings,
    ) -> Option<(Message<'a>, Details)> {
        match (unit, receipt) {
            (Unit::Coap(sent, _), Receipt::Coap(index)) => {
                let (message, details) = self.coap.describe(index, sent)?;
                Some((message, Details::Coap(details)))
            }
            (Unit::UdpNotif(datagram), _) => {
                let index = match receipt {
                    Receipt::UdpNotif(index) => Some(index),
                    _ => None,
                };
                let (message, details) = self.udpnotif.describe(index, datagram, sighting)?;
                Some((message, Details::UdpNotif(details)))
            }
            (Unit::Http(sent), Receipt::Http(index)) => {
                let (message, details) = self.http.describe(index, sent, sighting);
                Some((message, Details::Http(details)))
            }
            (Unit::Mup1(segment), Receipt::Mup1(index)) => {
                let (message, details) = self.mup1.describe(index, segment, sighting)?;
                Some((message, Details::Mup1(details)))
            }
            (Unit::NetconfPiece(_), Receipt::NetconfPiece(index)) => {
                let (message, cuts) = self.netconf_streams.describe(index);
                Some((message, Details::NetconfPiece(cuts)))
            }
            (Unit::Netconf(sent), Receipt::Netconf(index)) => {
                let (message, details) = self.netconf.describe(index, sent, sighting);
                Some((message, Details::Netconf(details)))
            }
            (Unit::Alone(alone), _) => Some((alone.message(sighting, settings), Details::None)),
            _ => None,
        }
    }

    /// Whether later frames may still decide something about a unit.
    pub fn is_pending(&self, receipt: Receipt) -> bool {
        match receipt {
            Receipt::Coap(index) => self.coap.is_pending(index),
            Receipt::UdpNotif(_) => true,
            Receipt::Http(index) => self.http.is_pending(index),
            Receipt::Mup1(index) => self.mup1.is_pending(index),
            Receipt::NetconfPiece(index) => self.netconf_streams.is_pending(index),
            Receipt::Netconf(index) => self.netconf.is_pending(index),
            Receipt::None => false,
        }
    }

    /// Whether a unit has a late finding, or a later frame may give it one.
    pub fn may_have_late_findings(&self, receipt: Receipt) -> bool {
        matches!(receipt, Receipt::UdpNotif(index) if self.udpnotif.may_get_findings(index))
            || !self.late_findings(receipt).is_empty()
    }

    /// Drops all that neither a later unit nor one of the `held` receipts can refer to. No other
    /// receipt may be used afterwards. The result tells how much stays, and so what the next call costs at least.
    pub fn forget(&mut self, held: impl Iterator<Item = Receipt>, now: Duration) -> usize {
        let [
            mut coap,
            mut udpnotif,
            mut http,
            mut mup1,
            mut pieces,
            mut netconf,
        ]: [Indexes; 6] = Default::default();
        for receipt in held {
            let (indexes, index) = match receipt {
                Receipt::Coap(index) => (&mut coap, index),
                Receipt::UdpNotif(index) => (&mut udpnotif, index),
                Receipt::Http(index) => (&mut http, index),
                Receipt::Mup1(index) => (&mut mup1, index),
                Receipt::NetconfPiece(index) => (&mut pieces, index),
                Receipt::Netconf(index) => (&mut netconf, index),
                Receipt::None => continue,
            };
            indexes.insert(index as usize);
        }
        self.coap.forget(coap, now)
            + self.udpnotif.forget(&udpnotif, now)
            + self.http.forget(http)
            + self.mup1.forget(mup1)
            + self.netconf_streams.forget(pieces)
            + self.netconf.forget(&netconf)
    }

    /// The findings that hold if no more frames come. They take the place of provisional ones.
    pub fn late_findings(&self, receipt: Receipt) -> Vec<MessageFinding> {
        match receipt {
            Receipt::Coap(index) => self.coap.late_findings(index),
            Receipt::UdpNotif(index) => self.udpnotif.late_findings(index),
            Receipt::Http(index) => self.http.late_findings(index),
            Receipt::Mup1(index) => self.mup1.late_findings(index),
            Receipt::NetconfPiece(index) => self.netconf_streams.late_findings(index),
            Receipt::Netconf(index) => self.netconf.late_findings(index),
            Receipt::None => Vec::new(),
        }
    }

    /// Whether this unit has only the start of a payload, and a later unit has all of it.
    pub fn is_superseded(&self, receipt: Receipt) -> bool {
        match receipt {
            Receipt::Coap(index) => self.coap.is_superseded(index),
            Receipt::UdpNotif(index) => self.udpnotif.is_superseded(index),
            Receipt::Http(_)
            | Receipt::Mup1(_)
            | Receipt::NetconfPiece(_)
            | Receipt::Netconf(_)
            | Receipt::None => false,
        }
    }

    /// What became of the write in a unit; `None` while it is not answered.
    pub fn outcome(&self, receipt: Receipt) -> Option<Outcome> {
        match receipt {
            Receipt::Coap(index) => self.coap.outcome(index),
            Receipt::Http(index) => self.http.outcome(index),
            Receipt::Netconf(index) => self.netconf.outcome(index),
            _ => None,
        }
    }
}
