//! Code as programs of earlier releases have it. What matters most is that it compiles.
#![expect(deprecated)]

use dissector::session::Effect;

#[test]
fn a_match_on_the_first_releases_effects_needs_no_further_arm() {
    let is_write = |effect| match effect {
        Effect::None | Effect::Read => false,
        Effect::Merge | Effect::Replace | Effect::ReplaceAll => true,
    };
    for effect in [Effect::Read, Effect::Replace, Effect::Create] {
        assert_eq!(is_write(effect), effect.is_write());
    }
}
