//! The carriers other than CORECONF, one file each.

mod bare;
mod http;
mod http2;
mod mup1;
mod udp_notif;
mod usb;
mod vouchers;
