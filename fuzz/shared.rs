//! What the fuzz targets share.

use std::sync::LazyLock;

use dissector::session::Settings;
use dissector::view::Paths;
use dissector::{Context, Document, Format, decode};
use sid_db::{Bundle, Library};

const YANG: &str = include_str!("../captures/models/example-device.yang");
const SID: &str = include_str!("../captures/models/example-device.sid");
const YID: &str = include_str!("../captures/models/example-device.yid");

/// The example model, with the file that has this extension replaced.
fn library_with(extension: &str, content: &[u8]) -> Library {
    let file = |bundle: Bundle, (own, text): (&str, &str)| {
        bundle.with_file(
            &format!("m.{own}"),
            if own == extension {
                content
            } else {
                text.as_bytes()
            },
        )
    };
    Library::from_bundles(vec![
        [("yang", YANG), ("sid", SID), ("yid", YID)]
            .into_iter()
            .fold(Bundle::new("fuzz"), file),
    ])
}

pub static SETTINGS: LazyLock<Settings> = LazyLock::new(|| Settings {
    content_formats: vec![(65000, Format::Yid), (65001, Format::YidPatch)],
    library: library_with("", b"").into(),
    ..Settings::default()
});

/// Splits an input into packets, each after a byte with its length.
pub fn packets(mut input: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = usize::from(*input.split_off_first()?);
        input.split_off(..length.min(input.len()))
    })
}

pub fn assert_is_json(text: &str) {
    if let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(text) {
        panic!("{error}: {text}");
    }
}

/// Runs every view, and checks what holds for any input.
pub fn check(document: &Document<'_>) {
    assert_is_json(&document.partial_json());
    let (mut paths, mut lines) = (Paths::new(document), document.summary());
    for (index, element) in document.elements.iter().enumerate() {
        let (own, outer) = (
            element.bytes(),
            element.parent().map_or(0..document.payload.len(), |at| {
                document.elements[at].bytes()
            }),
        );
        assert!(
            outer.start <= own.start
                && own.start <= element.value_bytes().start
                && own.end <= outer.end
        );
        assert_eq!(paths.of(index), document.path(index));
        document.push_label(&mut lines, index, 200);
        document.push_head(&mut lines, index);
        std::hint::black_box((
            document.standin_saving(index),
            document.sid(index),
            document.type_name(index),
        ));
    }
    for finding in &document.findings {
        assert!(
            document.payload.get(finding.bytes.clone()).is_some()
                && finding
                    .element
                    .is_none_or(|at| at < document.elements.len())
        );
        lines.push_str(&finding.message);
    }
    lines.extend(document.error().map(|error| error.to_string()));
    assert!(!lines.contains(char::is_control), "{lines:?}");
}

/// Loads a catalogue with one fuzzed file, and decodes a value of each kind at each of its nodes.
pub fn load_and_use(extension: &str, content: &[u8]) {
    let library = library_with(extension, content);
    for node in library.catalogues()[0].data_nodes().take(80) {
        assert!(
            node.filter_name()
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        );
        let key = [&[0xa1, 0x1b][..], &node.sid.unwrap_or(0).to_be_bytes()].concat();
        for value in [
            &b"\x01"[..],
            b"\x61a",
            b"\x81\xa1\x01\x41\x01",
            b"\xc4\x82\x21\x05",
        ] {
            // Compiling the built-in typedefs' patterns anew for each input would take nearly all the time.
            let check_values = node
                .ty
                .as_ref()
                .is_some_and(|ty| ty.typedefs.iter().all(|name| !name.starts_with("ietf-")));
            check(&decode(
                &[&key, value].concat(),
                &Context {
                    check_values,
                    ..Context::new(&library, Format::DATA)
                },
            ));
        }
    }
    check(&decode(
        b"\xa1\x1a\x00\x12\x00\x00\xa1\x1a\x00\x01\x00\x01\xa1\x01\x00",
        &Context::new(&library, Format::Yid),
    ));
}
