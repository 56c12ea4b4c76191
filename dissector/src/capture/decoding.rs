//! Decodes what a message holds: the node in its URI, its payload, and any nested payloads.

use std::sync::Arc;

use sid_db::Catalogue;

use super::decoded::{Decoded, Source};
use super::described::Described;
use crate::carrier::Details;
use crate::devices::{Devices, Moment};
use crate::document::Document;
use crate::format::Format;
use crate::limits;
use crate::message::{Addressed, Bytes, Device, Message, Sighting};
use crate::options::DecodeOptions;
use crate::printable::printable;
use crate::settings::Settings;
use crate::typed_path::{Target, Unresolved};

/// The inputs that decide how a message is decoded. They are the same in every pass over that message.
pub struct Decoding<'c> {
    pub settings: &'c Arc<Settings>,
    pub devices: &'c Devices,
    pub at: Moment,
}

impl<'c> Decoding<'c> {
    /// Describes a message, except for its findings and what the first pass has learnt from it.
    pub fn describe<'a>(
        &self,
        sighting: &Sighting,
        message: Message<'a>,
        details: Details,
        payloads_before: u16,
    ) -> Described<'a> {
        let numbered = self.numbered_node(&message);
        let (target, telling_steps) = self
            .target(&message, numbered.as_deref().unwrap_or_default())
            .unzip();
        let payloads = self.payloads(&message, numbered);
        Described {
            sighting: *sighting,
            error: payloads.first().and_then(|own| own.document().error()),
            message,
            details,
            payloads,
            payloads_before: payloads_before.into(),
            target,
            telling_steps_of_target: telling_steps.unwrap_or_default(),
            push: None,
            findings: Vec::new(),
            pending: None,
            learnt: None,
            read_times: None,
        }
    }

    pub fn catalogue(&self, device: &Device) -> Option<&'c Catalogue> {
        self.devices.catalogue(self.settings, device, self.at)
    }

    /// The identifier of the node in the message's URI, if the URI names a node by number.
    pub fn numbered_node(&self, message: &Message<'_>) -> Option<Arc<[u8]>> {
        let Addressed::Numbered(node) = message.meaning.addressed() else {
            return None;
        };
        let catalogue = self.catalogue(&message.device);
        Some(node.identifier(self.settings.library(), catalogue).into())
    }

    fn options<'s>(&self, settings: &'s Settings, format: Format) -> DecodeOptions<'s> {
        DecodeOptions {
            most_elements: limits::ELEMENTS,
            audience: self.devices.audience,
            ..DecodeOptions::new(settings.library(), format)
        }
    }

    /// Resolves the node that the message's URI names, if it names one. `numbered` is from [`Self::numbered_node`].
    pub fn resolve<'m>(
        &self,
        message: &'m Message<'_>,
        numbered: &'m [u8],
    ) -> Option<Result<Target<'m>, Unresolved>>
    where
        'c: 'm,
    {
        if matches!(message.meaning.addressed(), Addressed::Root) {
            return None;
        }
        let mut options = self.options(self.settings, Format::Instances);
        options.catalogue = self.catalogue(&message.device);
        message.meaning.inform(&mut options, numbered);
        Target::of_request(&options)
    }

    /// The path of the node that the message's URI names, and that node's telling steps.
    fn target(&self, message: &Message<'_>, numbered: &[u8]) -> Option<(String, u32)> {
        let (path, telling_steps) = match self.resolve(message, numbered)? {
            Ok(target) => (target.path(), target.node.telling_steps()),
            Err(unresolved) => (unresolved.path, u32::MAX),
        };
        Some((printable(&path, limits::KEY_TEXT), telling_steps))
    }

    /// Decodes the message's own payload, if it has one, and then the payloads nested in it.
    pub fn payloads<'a>(
        &self,
        message: &Message<'a>,
        numbered: Option<Arc<[u8]>>,
    ) -> Vec<Decoded<'a>> {
        let Some(payload) = &message.payload else {
            return Vec::new();
        };
        let source = Source {
            settings: self.settings.clone(),
            bytes: payload.bytes.clone(),
            request_identifiers: payload.request_identifiers.clone().or(numbered),
            request: Some(message.meaning.clone()),
        };
        let mut payloads = vec![Decoded::new(source, |source| {
            let mut options = DecodeOptions {
                catalogue: self
                    .devices
                    .catalogue(&source.settings, &message.device, self.at),
                direction: message.direction,
                is_write: payload.effect.is_write(),
                encoding: payload.encoding,
                cut: payload.cut,
                ..self.options(&source.settings, payload.format)
            };
            if let Some(request) = &source.request {
                request.inform(
                    &mut options,
                    source.request_identifiers.as_deref().unwrap_or_default(),
                );
            }
            Document::decode(&source.bytes, &options)
        })];
        self.decode_nested(&mut payloads);
        payloads
    }

    /// Adds the signed requests inside a voucher, and the requests inside those.
    fn decode_nested(&self, payloads: &mut Vec<Decoded<'_>>) {
        /// A registrar's request holds a pledge's, and no protocol nests further.
        const DEEPEST: usize = 2;
        let mut level = 0..payloads.len();
        for _ in 0..DEEPEST {
            for outer in level.clone() {
                for (element, bytes) in payloads[outer].signed_requests() {
                    let source = Source {
                        settings: self.settings.clone(),
                        bytes: Bytes::Joined(bytes),
                        request_identifiers: None,
                        request: None,
                    };
                    let mut nested = Decoded::new(source, |source| {
                        Document::decode(
                            &source.bytes,
                            &self.options(&source.settings, Format::Voucher),
                        )
                    });
                    nested.outer = Some((outer, element));
                    payloads.push(nested);
                }
            }
            level = level.end..payloads.len();
        }
    }
}
