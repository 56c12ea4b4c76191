//! Names for the numbers that protocols assign.

/// CoAP's Content-Formats.
pub mod format {
    /// `application/yang-data+cbor; id=sid`.
    pub const DATA: u16 = 140;
    /// `application/yang-identifiers+cbor-seq`.
    pub const IDENTIFIERS: u16 = 141;
    /// `application/yang-instances+cbor-seq`.
    pub const INSTANCES: u16 = 142;
    /// `application/yang-data+cbor`, with keys of either kind.
    pub const DATA_WITH_ANY_KEYS: u16 = 340;
    /// `application/yang-data+cbor; id=name`.
    pub const DATA_WITH_NAMES: u16 = 341;
    /// `application/voucher+cose`.
    pub const VOUCHER: u16 = 836;
}

/// CoAP's options.
pub mod option {
    /// Subscribes in a request, and orders the notifications.
    pub const OBSERVE: u16 = 6;
    /// One step of the path.
    pub const URI_PATH: u16 = 11;
    /// The [format](super::format) of the payload.
    pub const CONTENT_FORMAT: u16 = 12;
    /// One parameter of the query.
    pub const URI_QUERY: u16 = 15;
    /// The format that the response should have.
    pub const ACCEPT: u16 = 17;
    /// A block of the response's payload.
    pub const BLOCK2: u16 = 23;
    /// A block of the request's payload.
    pub const BLOCK1: u16 = 27;
}

/// UDP-notif's media types.
pub mod media_type {
    /// `application/yang-data+json`.
    pub const JSON: u8 = 1;
    /// `application/yang-data+xml`.
    pub const XML: u8 = 2;
    /// `application/yang-data+cbor`.
    pub const CBOR: u8 = 3;
}

/// What the frames of a capture start with.
pub mod link_type {
    /// An Ethernet header.
    pub const ETHERNET: u32 = 1;
    /// An IP header.
    pub const RAW_IP: u32 = 101;
    /// Whatever the user tells Wireshark.
    pub const USER_0: u32 = 147;
    /// Tags that name a dissector.
    pub const EXPORTED_PDU: u32 = 252;
    /// The 48 bytes of Linux's usbmon.
    pub const USBMON: u32 = 189;
    /// USBPcap's header.
    pub const USBPCAP: u32 = 249;
    /// An IEEE 802.15.4 header; the frame has no checksum.
    pub const IEEE_802_15_4: u32 = 230;
}

/// TCP and UDP ports.
pub mod port {
    /// HTTP and WebSocket.
    pub const HTTP: u16 = 80;
    /// CoAP, also with OSCORE.
    pub const COAP: u16 = 5683;
    /// CoAP over DTLS or TLS.
    pub const SECURE_COAP: u16 = 5684;
}
