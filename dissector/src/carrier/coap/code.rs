//! Methods and response codes.

use std::fmt;

/// A message's code: three bits of class, and five of detail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Code(pub u8);

impl Code {
    /// The method GET, 0.01.
    pub const GET: Self = Self::new(0, 1);
    /// The method POST, 0.02.
    pub const POST: Self = Self::new(0, 2);
    /// The method PUT, 0.03.
    pub const PUT: Self = Self::new(0, 3);
    /// The method DELETE, 0.04.
    pub const DELETE: Self = Self::new(0, 4);
    /// The method FETCH, 0.05.
    pub const FETCH: Self = Self::new(0, 5);
    /// The response 2.31, which asks for the next block.
    pub const CONTINUE: Self = Self::new(2, 31);
    pub(super) const PATCH: Self = Self::new(0, 6);
    pub(super) const IPATCH: Self = Self::new(0, 7);
    pub(super) const BAD_GATEWAY: Self = Self::new(5, 2);
    pub(super) const GATEWAY_TIMEOUT: Self = Self::new(5, 4);
    pub(super) const NOT_FOUND: Self = Self::new(4, 4);
    pub(super) const CONTENT: Self = Self::new(2, 5);
    pub(super) const REQUEST_INCOMPLETE: Self = Self::new(4, 8);

    const fn new(class: u8, detail: u8) -> Self {
        Self(class << 5 | detail)
    }

    fn class(self) -> u8 {
        self.0 >> 5
    }

    fn detail(self) -> u8 {
        self.0 & 0x1f
    }

    /// Whether the code is a method.
    pub fn is_request(self) -> bool {
        self.class() == 0 && (1..=7).contains(&self.detail())
    }

    /// Whether the code is 2.xx.
    pub fn is_success(self) -> bool {
        self.class() == 2
    }

    /// Whether the code is 4.xx or 5.xx.
    pub fn is_error(self) -> bool {
        matches!(self.class(), 4 | 5)
    }

    /// Whether a request of this method changes the device.
    pub fn is_write(self) -> bool {
        !matches!(self, Self::GET | Self::FETCH)
    }

    /// Whether the code is Created, Deleted or Changed.
    pub(super) fn confirms_write(self) -> bool {
        self.is_success() && matches!(self.detail(), 1 | 2 | 4)
    }

    /// Writes the code's digits, such as `2.05`, into `room`.
    pub fn digits(self, room: &mut [u8; 4]) -> &str {
        *room = self.ascii_digits();
        str::from_utf8(room).unwrap_or_default()
    }

    pub(super) fn ascii_digits(self) -> [u8; 4] {
        let detail = self.detail();
        [
            b'0' + self.class(),
            b'.',
            b'0' + detail / 10,
            b'0' + detail % 10,
        ]
    }

    /// The code's name, such as `GET` or `Not Found`.
    pub fn name(self) -> &'static str {
        match (self.class(), self.detail()) {
            (0, 1) => "GET",
            (0, 2) => "POST",
            (0, 3) => "PUT",
            (0, 4) => "DELETE",
            (0, 5) => "FETCH",
            (0, 6) => "PATCH",
            (0, 7) => "iPATCH",
            (2, 1) => "Created",
            (2, 2) => "Deleted",
            (2, 3) => "Valid",
            (2, 4) => "Changed",
            (2, 5) => "Content",
            (2, 31) => "Continue",
            (4, 0) => "Bad Request",
            (4, 1) => "Unauthorized",
            (4, 2) => "Bad Option",
            (4, 3) => "Forbidden",
            (4, 4) => "Not Found",
            (4, 5) => "Method Not Allowed",
            (4, 6) => "Not Acceptable",
            (4, 8) => "Request Entity Incomplete",
            (4, 9) => "Conflict",
            (4, 12) => "Precondition Failed",
            (4, 13) => "Request Entity Too Large",
            (4, 15) => "Unsupported Content-Format",
            (4, 22) => "Unprocessable Entity",
            (4, 29) => "Too Many Requests",
            (5, 0) => "Internal Server Error",
            (5, 1) => "Not Implemented",
            (5, 2) => "Bad Gateway",
            (5, 3) => "Service Unavailable",
            (5, 4) => "Gateway Timeout",
            _ => "Unknown",
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.digits(&mut [0; 4]))
    }
}
