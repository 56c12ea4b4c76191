//! Decides whether a CoAP message is about YANG data, and in which format.

use super::code::Code;
use super::exchange::{Exchange, Recognition};
use super::message::Message;
use crate::format::Format;
use crate::message::Resource;
use crate::settings::Settings;

const TEXT_PLAIN: u16 = 0;

pub struct RequestFormats {
    pub payload: Option<Format>,
    /// The format that the request asks for in its response.
    pub accepted: Option<Format>,
    pub recognition: Recognition,
}

/// The formats of a request. `is_known` says that the resource has carried YANG data before.
pub fn of_request(
    request: &Message<'_>,
    resource: &Resource,
    is_known: bool,
    settings: &Settings,
) -> RequestFormats {
    let stated = request
        .content_format
        .and_then(|number| settings.format_of_number(number));
    let accepted = request
        .accept
        .and_then(|number| settings.format_of_number(number));
    let by_path = settings.format_of_path(&resource.path);
    let is_assumed = is_known && request.content_format.is_none() && request.accept.is_none();
    let recognition = if stated.or(accepted).or(by_path).is_some() {
        Recognition::Announced
    } else if is_assumed {
        Recognition::Assumed
    } else {
        Recognition::None
    };
    let usual = match request.code {
        Code::FETCH => Format::Identifiers,
        Code::PUT => Format::DATA,
        _ => Format::Instances,
    };
    let payload = match (stated, by_path) {
        (Some(Format::Yid), _) | (None, Some(Format::Yid)) if request.code == Code::FETCH => {
            Some(Format::YidIdentifiers)
        }
        (None, Some(Format::Identifiers | Format::Instances)) => Some(usual),
        // A later block has the format of its transfer.
        (None, None) if request.continues_transfer() => None,
        (None, None) if is_assumed => Some(usual),
        _ => stated.or(by_path),
    };
    let accepted = match payload {
        _ if request.accept.is_some() => accepted,
        _ if recognition != Recognition::Announced => None,
        Some(Format::Identifiers | Format::Instances) => Some(Format::Instances),
        Some(Format::YidIdentifiers) => Some(Format::Yid),
        _ => None,
    };
    RequestFormats {
        payload,
        accepted,
        recognition,
    }
}

/// The format that a response states, which is all there is to go by without its request.
pub fn stated(response: &Message<'_>, settings: &Settings) -> Option<Format> {
    settings.format_of_number(response.content_format?)
}

pub fn of_response(
    response: &Message<'_>,
    exchange: &Exchange,
    resource: &Resource,
    settings: &Settings,
) -> Option<Format> {
    if let Some(format) = stated(response, settings) {
        return Some(format);
    }
    let by_path = settings.format_of_path(&resource.path);
    if response.code.is_error() {
        // Without a Content-Format, an error's payload is text (RFC 7252 section 5.5.2).
        let is_text = matches!(response.content_format, None | Some(TEXT_PLAIN));
        return (by_path.is_some() && !is_text).then_some(Format::DATA);
    }
    let is_plain_get = exchange.method == Code::GET && !exchange.is_observation;
    match by_path {
        Some(Format::Identifiers | Format::Instances) if is_plain_get => Some(Format::DATA),
        Some(Format::Identifiers) => Some(Format::Instances),
        None if response.content_format.is_none() && !response.continues_transfer() => {
            exchange.accepted_format
        }
        _ => by_path,
    }
}
