//! The SID ranges that are registered for a module or a purpose (RFC 9595 section 6).

/// The first SID, the size and the owner of each range.
const RANGES: &[(u64, u64, &str)] = &[
    (1000, 100, "ietf-coreconf"),
    (1100, 50, "ietf-yang-types"),
    (1150, 50, "ietf-inet-types"),
    (1200, 50, "iana-crypt-hash"),
    (1250, 50, "ietf-netconf-acm"),
    (1300, 50, "ietf-sid-file"),
    (1500, 100, "ietf-interfaces"),
    (1600, 100, "ietf-ip"),
    (1700, 100, "ietf-system"),
    (1800, 400, "iana-if-type"),
    (2400, 100, "ietf-voucher"),
    (2500, 50, "ietf-voucher-request"),
    (60_000, 40_000, "experimental use"),
];

/// The module, or the purpose, that the range around `sid` is registered for.
#[doc(hidden)]
pub fn registered_range(sid: u64) -> Option<&'static str> {
    let (.., owner) = RANGES
        .iter()
        .find(|(first, size, _)| (*first..first + size).contains(&sid))?;
    Some(owner)
}

/// The Private Enterprise Number whose range holds `sid` (RFC 9997).
#[doc(hidden)]
pub fn owning_enterprise(sid: u64) -> Option<u64> {
    match sid {
        3_000_000_000..4_000_000_000 => Some((sid - 3_000_000_000) / 10_000),
        300_000_000_000..400_000_000_000 => Some((sid - 300_000_000_000) / 100_000),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ranges_of_an_enterprise_name_it() {
        for sid in [
            3_324_730_000,
            3_324_739_999,
            303_247_300_000,
            303_247_399_999,
        ] {
            assert_eq!(owning_enterprise(sid), Some(32473));
        }
        for sid in [2_999_999_999, 4_000_000_000, 400_000_000_000] {
            assert_eq!(owning_enterprise(sid), None);
        }
    }
}
