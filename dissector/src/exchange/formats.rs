//! Decides whether a CoAP message is about YANG data, and in which format.

use super::{Exchange, Resource};
use crate::Format;
use crate::carrier::coap::{Code, Message};
use crate::session::Settings;

pub struct RequestFormats {
    pub payload: Option<Format>,
    /// What the request asks to be answered in.
    pub accepted: Option<Format>,
    /// Whether an option or the user's table says that it is about YANG data.
    pub is_announced: bool,
    pub is_yang: bool,
}

/// `is_known` says that the resource has carried YANG data before.
pub fn of_request(
    message: &Message<'_>,
    resource: &Resource,
    is_known: bool,
    settings: &Settings,
) -> RequestFormats {
    let [stated, accepted] =
        [message.content_format, message.accept].map(|number| settings.format_of_number(number?));
    let by_path = settings.format_of_path(&resource.path);
    let is_assumed = is_known && message.content_format.is_none() && message.accept.is_none();
    let usual = match message.code {
        Code::FETCH => Format::Identifiers,
        Code::PUT => Format::DATA,
        _ => Format::Instances,
    };
    let payload = match (stated, by_path) {
        (Some(Format::Yid), _) | (None, Some(Format::Yid)) if message.code == Code::FETCH => {
            Some(Format::YidIdentifiers)
        }
        (None, Some(Format::Identifiers | Format::Instances)) => Some(usual),
        // A later block has the format of its transfer.
        (None, None) if message.block.is_some_and(|block| block.number > 0) => None,
        _ => stated.or(by_path).or(is_assumed.then_some(usual)),
    };
    let is_announced = stated.or(accepted).or(by_path).is_some();
    let answer = match payload.filter(|_| is_announced) {
        Some(Format::Identifiers | Format::Instances) => Some(Format::Instances),
        Some(Format::YidIdentifiers) => Some(Format::Yid),
        _ => None,
    };
    let accepted = if message.accept.is_some() {
        accepted
    } else {
        answer
    };
    RequestFormats {
        payload,
        accepted,
        is_announced,
        is_yang: is_announced || is_assumed,
    }
}

pub fn of_response(
    message: &Message<'_>,
    request: Option<(&Exchange, &Resource)>,
    settings: &Settings,
) -> Option<Format> {
    let stated = message
        .content_format
        .and_then(|number| settings.format_of_number(number));
    stated.or_else(|| {
        let (exchange, resource) = request?;
        match (
            settings.format_of_path(&resource.path),
            message.content_format,
        ) {
            // Without a Content-Format, an error's payload is text (RFC 7252 section 5.5.2).
            (_, None | Some(0)) if message.code.is_error() => None,
            (Some(_), _) if message.code.is_error() => Some(Format::DATA),
            (Some(Format::Identifiers | Format::Instances), _)
                if exchange.method == Code::GET && !exchange.is_observation =>
            {
                Some(Format::DATA)
            }
            (Some(Format::Identifiers), _) => Some(Format::Instances),
            (None, None) if message.block.is_none_or(|block| block.number == 0) => {
                exchange.accepted
            }
            (by_path, _) => by_path,
        }
    })
}
