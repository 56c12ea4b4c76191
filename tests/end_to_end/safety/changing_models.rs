//! Columns, colouring rules and filters go on working when the models change beneath them.

use captures::{Coap, cbor, numbered};
use harness::{Tshark, Window};

use crate::reads;

const BEFORE: &str = "module m { namespace m; prefix m; container c {
    leaf mode { type enumeration { enum slow { value 1; } enum old { value 7; } } }
    leaf level { type uint8; }
    leaf size { type string; }
    leaf unused { type string; } } }";

/// It gains an enum and loses one, widens an integer, and makes numbers of two strings.
const AFTER: &str = "module m { namespace m; prefix m; container c {
    leaf mode { type enumeration { enum slow { value 1; } enum fast { value 2; } } }
    leaf level { type uint32; }
    leaf size { type uint64; }
    leaf unused { type uint64; } } }";

/// Three reads. Only the second model explains the values in the second and the third.
fn with_first_model() -> Tshark {
    let response = |values| Coap::response(205).content(140, &cbor(values));
    with_model(
        BEFORE,
        [
            response(r#"{70000: {1: 1, 2: 3, 3: "4", 4: "5"}}"#),
            response("{70000: {1: 2, 2: 300, 3: 40, 4: 9}}"),
            response("{70000: {1: 2, 2: 300, 3: 40, 4: 100}}"),
        ],
    )
}

fn with_model(model: &str, responses: impl IntoIterator<Item = Coap>) -> Tshark {
    let tshark = Tshark::new(&reads(responses));
    tshark.home.write("models/m.yang", model);
    tshark
        .home
        .write("models/m.sid", numbered("m", model, 70_000));
    let models = tshark.home.path("models");
    tshark.schemas(&models)
}

/// Has the model replaced while tshark runs.
fn changing_to(model: &str, tshark: Tshark) -> Tshark {
    tshark.home.write("after.yang", model);
    // tshark reads the models again when it begins afresh, which here is after the second frame.
    let script = r#"
        local frames = Listener.new("frame")
        function frames.packet()
            local model = io.open("models/m.yang", "w")
            model:write(io.open("after.yang"):read("*a"))
            model:close()
        end"#;
    tshark.home.write("change.lua", script);
    tshark.with(&["-M", "2", "-X", "lua_script:change.lua"])
}

#[test]
fn tsharks_filter_and_columns_outlive_a_change_of_types() {
    let tshark = with_first_model();
    let columns = r#"gui.column.format:"M","%Cus:yang.m.c.mode","L","%Cus:yang.m.c.level","S","%Cus:yang.m.c.size""#;
    let filter = r#"yang.m.c.mode >= 1 && yang.m.c.level > 2 && yang.m.c.size contains "4""#;
    let rows = changing_to(AFTER, tshark).output(&["-T", "tabs", "-o", columns, "-Y", filter]);
    assert_eq!(rows, "slow\t3\t4\nfast\t300\t40\nfast\t300\t40\n");
}

/// Types with a value of each. They become every type of field.
const TYPES: [(&str, &str); 13] = [
    ("int8;", "-1"),
    ("int32;", "-70000"),
    ("int64;", "-5000000000"),
    ("uint8;", "1"),
    ("uint32;", "70000"),
    ("uint64;", "5000000000"),
    ("enumeration { enum one { value 1; } }", "1"),
    ("boolean;", "true"),
    ("string;", r#""a""#),
    ("binary;", "h'01'"),
    ("empty;", "null"),
    ("decimal64 { fraction-digits 1; }", "4([-1, 15])"),
    ("inet:ipv4-address;", r#""192.0.2.1""#),
];

#[test]
fn any_type_may_become_any_other_beneath_a_column_and_a_filter() {
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for old in TYPES {
        for new in TYPES {
            before.push(old);
            after.push(new);
        }
    }
    let model = |types: &[(&str, &str)]| {
        let leaf =
            |(index, (ty, _)): (usize, &(&str, &str))| format!("leaf l{index} {{ type {ty} }}\n");
        let leaves: String = types.iter().enumerate().map(leaf).collect();
        format!(
            "module m {{ namespace m; prefix m; import ietf-inet-types {{ prefix inet; }} container c {{ {leaves} }} }}"
        )
    };
    let response = |types: &[(&str, &str)]| {
        let members: Vec<_> = (1..)
            .zip(types)
            .map(|(delta, (_, value))| format!("{delta}: {value}"))
            .collect();
        Coap::response(205).content(
            140,
            &cbor(&format!("{{70000: {{{}}}}}", members.join(", "))),
        )
    };
    let tshark = with_model(&model(&before), [response(&before), response(&after)]);
    let fields: Vec<_> = (0..before.len())
        .map(|index| format!("yang.m.c.l{index}"))
        .collect();
    let columns: Vec<_> = fields
        .iter()
        .map(|field| format!(r#""T","%Cus:{field}""#))
        .collect();
    let columns = format!("gui.column.format:{}", columns.join(","));
    let options = ["-T", "tabs", "-o", &columns, "-Y", &fields.join(" || ")];
    let rows = changing_to(&model(&after), tshark).output(&options);

    let last_row: Vec<_> = rows.lines().nth(1).unwrap().split('\t').collect();
    for ((old, new), cell) in before.iter().zip(&after).zip(last_row) {
        let must_fit = old == new || old.0 == "string;" && new.0 != "empty;";
        assert!(!must_fit || !cell.trim().is_empty(), "{old:?} to {new:?}");
    }
}

#[test]
fn the_windows_columns_rules_and_filter_outlive_a_reload() {
    if !harness::has_installed_wireshark() {
        return;
    }
    let tshark = with_first_model();
    let home = &tshark.home;
    let colours = "[65535,65535,0][0,0,0]";
    home.write(
        ".config/wireshark/colorfilters",
        format!(
            "@high@yang.m.c.level > 200@{colours}\n@some@yang.m.c.size contains \"4\"@{colours}\n"
        ),
    );
    let columns = [
        r#"gui.column.format:"N","%m","M","%Cus:yang.m.c.mode","S","%Cus:yang.m.c.size""#,
        r#""Rule","%Cus:frame.coloring_rule.name","Note","%Cus:yangcbor.old_type""#,
    ];
    let schemas = format!("yangcbor.schema_path:{}", home.path("models").display());
    // This filter names an enum that is about to go, and must still compile then.
    let filter = r#"yang.m.c.mode != "old" && frame.number > 2"#;
    let mut window = Window::open(
        home,
        &[
            "-o",
            &schemas,
            "-o",
            &columns.join(","),
            "-Y",
            filter,
            "-r",
            "capture.pcap",
        ],
    );
    window.expect_first_row(&["4", "2", "40", "some", ""]);

    home.write("models/m.yang", AFTER);
    window.press("ctrl+r");
    window.expect_first_row(&["4", "fast", "40", "high", "\u{2713}"]);

    // As text, "9" would come after "50". Nothing had named this field, so it has its new type.
    window.apply_filter("yang.m.c.unused > 50");
    window.expect_first_row(&["6", "fast", "40", "high", "\u{2713}"]);
}
