//! The well-known typedefs whose strings are times, addresses or bytes.

/// The meaning that a well-known typedef gives to a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// `date-and-time`.
    DateTime,
    /// `date` and `date-no-zone`.
    Date,
    /// `uuid`.
    Uuid,
    /// `hex-string` and `phys-address`.
    HexString,
    /// The IETF's or the IEEE's `mac-address`.
    Mac,
    /// `dotted-quad`.
    DottedQuad,
    /// One of the `ipv4-…` types.
    Ipv4(IpForm),
    /// One of the `ipv6-…` types.
    Ipv6(IpForm),
}

/// What an IP type of ietf-inet-types holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IpForm {
    /// An address that may have a zone.
    Address,
    /// An address alone.
    AddressNoZone,
    /// A network and the length of its prefix.
    Prefix,
    /// An address and the length of its network's prefix.
    AddressAndPrefix,
}

impl Shape {
    /// The shape of the typedef `module:name`.
    pub(crate) fn of_typedef(name: &str) -> Option<Self> {
        if let Some(form) = name.strip_prefix("ietf-inet-types:ipv4-") {
            return IpForm::from_name(form).map(Self::Ipv4);
        }
        if let Some(form) = name.strip_prefix("ietf-inet-types:ipv6-") {
            return IpForm::from_name(form).map(Self::Ipv6);
        }
        match name {
            "ietf-yang-types:date-and-time" => Some(Self::DateTime),
            "ietf-yang-types:date-no-zone" | "ietf-yang-types:date" => Some(Self::Date),
            "ietf-yang-types:uuid" => Some(Self::Uuid),
            "ietf-yang-types:hex-string" | "ietf-yang-types:phys-address" => Some(Self::HexString),
            "ietf-yang-types:mac-address" | "ieee802-types:mac-address" => Some(Self::Mac),
            "ietf-yang-types:dotted-quad" => Some(Self::DottedQuad),
            _ => None,
        }
    }
}

impl IpForm {
    fn from_name(name: &str) -> Option<Self> {
        match name {
            "address" => Some(Self::Address),
            "address-no-zone" => Some(Self::AddressNoZone),
            "prefix" => Some(Self::Prefix),
            "address-and-prefix" => Some(Self::AddressAndPrefix),
            _ => None,
        }
    }
}
