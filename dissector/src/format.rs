//! The kinds of payload, and the media types and Content-Formats that announce them.

/// How a payload is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// YANG-CBOR (RFC 9254).
    #[default]
    Cbor,
    /// JSON (RFC 7951). On the wire, its format is always [`Format::DATA`]. Other formats are read
    /// as [`Document::json`](crate::Document::json) prints them.
    Json,
    /// XML (RFC 7950), also inside NETCONF's messages. Its format is always [`Format::DATA`].
    Xml,
}

impl Encoding {
    /// Guesses the encoding of a payload that nothing announces.
    ///
    /// JSON is recognised by `{"` or `{}`. As CBOR, those bytes would start an impossibly long text.
    /// XML is recognised by `<`, which starts no item of CBOR.
    pub fn infer(payload: &[u8]) -> Self {
        if let [b'<', next, ..] = payload.trim_ascii_start()
            && (next.is_ascii_alphabetic() || b"?!_".contains(next))
        {
            return Self::Xml;
        }
        let inside = payload.trim_ascii_start().strip_prefix(b"{");
        match inside.and_then(|inside| inside.trim_ascii_start().first()) {
            Some(b'"' | b'}') => Self::Json,
            _ => Self::Cbor,
        }
    }

    /// Whether a name or a media type, with any parameters, is JSON's.
    pub fn is_name_of_json(text: &str) -> bool {
        let name = text.split(';').next().unwrap_or_default().trim();
        [
            "json",
            "application/json",
            "application/yang-data+json",
            "application/yang-patch+json",
        ]
        .iter()
        .any(|known| known.eq_ignore_ascii_case(name))
    }

    /// Whether a name or a media type, with any parameters, is XML's.
    #[doc(hidden)]
    pub fn is_name_of_xml(text: &str) -> bool {
        let name = text.split(';').next().unwrap_or_default().trim();
        let known = [
            "xml",
            "application/xml",
            "application/yang-data+xml",
            "application/yang-patch+xml",
        ];
        known.iter().any(|known| known.eq_ignore_ascii_case(name))
    }

    /// The name `cbor`, `json` or `xml`, which is also the extension of the encoding's files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cbor => "cbor",
            Self::Json => "json",
            Self::Xml => "xml",
        }
    }

    /// The title `YANG-CBOR`, `YANG-JSON` or `YANG-XML`.
    pub fn title(self) -> &'static str {
        match self {
            Self::Cbor => "YANG-CBOR",
            Self::Json => "YANG-JSON",
            Self::Xml => "YANG-XML",
        }
    }

    /// What the encoding calls the item that has keys and values, for a message.
    pub(crate) fn a_map(self) -> &'static str {
        match self {
            Self::Cbor => "a map",
            Self::Json => "an object",
            Self::Xml => "elements",
        }
    }
}

/// The `id` parameter of `application/yang-data+cbor`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KeyStyle {
    /// `id=sid`: keys are SIDs.
    Sid,
    /// `id=name`: keys are names.
    Name,
    /// No parameter, which allows both SIDs and names.
    Any,
}

/// A kind of payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    /// One map.
    Data(KeyStyle),
    /// A sequence of instance-identifiers.
    Identifiers,
    /// A sequence of maps from instance-identifier to value.
    Instances,
    /// A map, perhaps inside COSE_Sign1.
    Voucher,
    /// Data keyed by YIDs.
    Yid,
    /// The request of a FETCH in `application/cbor+yid`.
    YidIdentifiers,
    /// A merge patch keyed by YIDs.
    YidPatch,
}

impl Format {
    /// One map, keyed by SIDs or names.
    pub const DATA: Self = Self::Data(KeyStyle::Any);

    /// Each format with the name that users give it.
    pub const NAMED: [(Self, &str); 9] = [
        (Self::DATA, "data"),
        (Self::Data(KeyStyle::Sid), "data-sid"),
        (Self::Data(KeyStyle::Name), "data-name"),
        (Self::Identifiers, "identifiers"),
        (Self::Instances, "instances"),
        (Self::Voucher, "voucher"),
        (Self::Yid, "yid"),
        (Self::YidIdentifiers, "yid-identifiers"),
        (Self::YidPatch, "yid-patch"),
    ];

    /// The CoAP Content-Formats that need no preference.
    pub const CONTENT_FORMATS: [(u16, Self); 6] = [
        (140, Self::Data(KeyStyle::Sid)),
        (141, Self::Identifiers),
        (142, Self::Instances),
        (340, Self::DATA),
        (341, Self::Data(KeyStyle::Name)),
        (836, Self::Voucher),
    ];

    /// The media types, without parameters.
    pub const MEDIA_TYPES: [(&str, Self); 6] = [
        ("application/yang-data+cbor", Self::DATA),
        ("application/yang-identifiers+cbor-seq", Self::Identifiers),
        ("application/yang-instances+cbor-seq", Self::Instances),
        ("application/voucher+cose", Self::Voucher),
        ("application/cbor+yid", Self::Yid),
        ("application/merge-patch+cbor+yid", Self::YidPatch),
    ];

    /// The format's name in [`Self::NAMED`].
    pub fn name(self) -> &'static str {
        Self::NAMED
            .iter()
            .find(|named| named.0 == self)
            .map_or("", |named| named.1)
    }

    /// The format's media type, without parameters.
    pub fn media_type(self) -> &'static str {
        let general = match self {
            Self::Data(_) => Self::DATA,
            Self::YidIdentifiers => Self::Yid,
            other => other,
        };
        Self::MEDIA_TYPES
            .iter()
            .find(|known| known.1 == general)
            .map_or("", |known| known.0)
    }

    /// Reads a name of [`Self::NAMED`], in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMED
            .iter()
            .find(|named| named.1.eq_ignore_ascii_case(name))
            .map(|named| named.0)
    }

    /// Looks a number up in [`Self::CONTENT_FORMATS`].
    pub fn from_content_format(number: u16) -> Option<Self> {
        Self::CONTENT_FORMATS
            .iter()
            .find(|known| known.0 == number)
            .map(|known| known.1)
    }

    /// Reads a media type with its parameters, in any letter case, quoted or not.
    pub fn from_media_type(text: &str) -> Option<Self> {
        let mut parts = text.split(';').map(str::trim);
        let name = parts.next()?;
        let format = Self::MEDIA_TYPES
            .iter()
            .find(|known| known.0.eq_ignore_ascii_case(name))?
            .1;
        let id = parts
            .filter_map(|part| part.split_once('='))
            .find(|pair| pair.0.trim().eq_ignore_ascii_case("id"));
        let id = id.map(|pair| pair.1.trim().trim_matches('"').to_ascii_lowercase());
        Some(match (format, id.as_deref()) {
            (Self::DATA, Some("sid")) => Self::Data(KeyStyle::Sid),
            (Self::DATA, Some("name")) => Self::Data(KeyStyle::Name),
            _ => format,
        })
    }

    /// Whether the format's numbers are YIDs rather than SIDs.
    pub fn uses_yids(self) -> bool {
        matches!(self, Self::Yid | Self::YidIdentifiers | Self::YidPatch)
    }

    /// Whether the format names nodes and has no values, as the request of a FETCH does.
    pub fn lists_identifiers(self) -> bool {
        matches!(self, Self::Identifiers | Self::YidIdentifiers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn media_types_are_read_as_servers_spell_them() {
        for (text, format) in [
            ("application/yang-data+cbor", Some(Format::DATA)),
            (
                "Application/YANG-Data+CBOR;ID=\"SID\"",
                Some(Format::Data(KeyStyle::Sid)),
            ),
            (
                "application/yang-data+cbor ; charset=x; id = name",
                Some(Format::Data(KeyStyle::Name)),
            ),
            ("application/voucher+cose; id=sid", Some(Format::Voucher)),
            ("application/yang-data+json", None),
        ] {
            assert_eq!(Format::from_media_type(text), format, "{text}");
        }
    }
}
