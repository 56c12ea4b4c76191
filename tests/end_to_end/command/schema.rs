//! `yangcbor schema`.

use super::home;

#[test]
fn schema_lists_what_is_loaded_and_looks_nodes_up() {
    let home = home();
    let line = "60026\t/example-device:settings/channel/power\tint8\tyang.example-device.settings.channel.power\tmodels\n";
    for query in [
        "60026",
        "/example-device:settings/channel[band='a/b']/power",
        "example-device:settings/channel=a,1/power",
        "/example-device:settings/channel[number='1']/power = 5",
        "example-device:power",
        "yang.example-device.settings.channel.power",
    ] {
        assert_eq!(
            home.yangcbor(&["schema", "--schema", "models", query]).out,
            line
        );
    }
    assert_eq!(home.yangcbor(&["schema", "60026"]).status, 1);
    let slip = home.yangcbor(&["schema", "/ietf-system:system/hostnmae"]);
    assert!(
        slip.status == 1
            && slip
                .err
                .contains("the nearest is /ietf-system:system/hostname"),
        "{slip:?}"
    );
    home.write(
        "models/broken.yang",
        "module broken {\n leaf a { type nothing; } }",
    );
    let ended = home.yangcbor(&["schema", "--schema", "models"]);
    for part in [
        ", from models\n",
        "  ietf-yang-types@2025-12-22 (from catalogue built-in)\n",
        "  error: broken.yang:2: type nothing is not defined\n",
    ] {
        assert!(ended.status == 1 && ended.out.contains(part), "{ended:?}");
    }
}

#[test]
fn the_models_can_be_searched_and_read_as_a_tree() {
    let home = harness::Home::default();
    let found = home.yangcbor(&["schema", "--search", "TIMEZONE-UTC"]).out;
    assert!(found.starts_with("/ietf-system:system/clock/timezone-utc-offset  int16, -1500..1500, units minutes, writable"), "{found}");
    let tree = home
        .yangcbor(&["schema", "--tree", "/ietf-system:system/ntp"])
        .out;
    for line in [
        "  server  list, keys name, writable",
        "    association-type  enumeration, enum server | peer | pool, default server, writable",
    ] {
        assert!(tree.lines().any(|own| own.starts_with(line)), "{tree}");
    }
    assert_eq!(
        home.yangcbor(&["schema", "--search", "no such words"])
            .status,
        1
    );
}
