//! The example model, as it is or with one fuzzed file.

use std::sync::{Arc, LazyLock};

use dissector::{DecodeOptions, Document, Format, Settings};
use sid_db::{Bundle, Library, Node};

use crate::document::check_document;

/// Each file's extension and content.
const FILES: [(&str, &[u8]); 3] = [
    (
        "yang",
        include_bytes!("../../captures/models/example-device.yang"),
    ),
    (
        "sid",
        include_bytes!("../../captures/models/example-device.sid"),
    ),
    (
        "yid",
        include_bytes!("../../captures/models/example-device.yid"),
    ),
];

/// An integer, a text, a list of one entry, and a decimal fraction.
const VALUES: [&[u8]; 4] = [
    b"\x01",
    b"\x61a",
    b"\x81\xa1\x01\x41\x01",
    b"\xc4\x82\x21\x05",
];
const YID_PAYLOAD: &[u8] = b"\xa1\x1a\x00\x12\x00\x00\xa1\x1a\x00\x01\x00\x01\xa1\x01\x00";

pub static SETTINGS: LazyLock<Arc<Settings>> = LazyLock::new(|| {
    Arc::new(Settings {
        content_formats: vec![(65000, Format::Yid), (65001, Format::YidPatch)],
        library: library_of(FILES).into(),
        ..Settings::default()
    })
});

fn library_of(files: [(&str, &[u8]); 3]) -> Library {
    let mut bundle = Bundle::new("fuzz");
    for (extension, content) in files {
        bundle = bundle.with_file(&format!("m.{extension}"), content);
    }
    Library::from_bundles(vec![bundle])
}

/// Loads the model with `content` as its file of that extension, and decodes values at its nodes.
pub fn load_and_use(extension: &str, content: &[u8]) {
    const MOST_NODES: usize = 80;
    let mut files = FILES;
    for (own_extension, own_content) in &mut files {
        if *own_extension == extension {
            *own_content = content;
        }
    }
    let library = library_of(files);
    for node in library.catalogues()[0].data_nodes().take(MOST_NODES) {
        let fits_a_filter = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
        assert!(node.filter_name().bytes().all(fits_a_filter));
        decode_values_at(node, &library);
    }
    let options = DecodeOptions::new(&library, Format::Yid);
    check_document(&Document::decode(YID_PAYLOAD, &options));
}

fn decode_values_at(node: Node<'_>, library: &Library) {
    const MAP_OF_ONE_WITH_A_64_BIT_KEY: &[u8] = b"\xa1\x1b";
    let sid = node.sid.unwrap_or(0).to_be_bytes();
    let mut options = DecodeOptions::new(library, Format::DATA);
    // Compiling the built-in typedefs' patterns anew for each input would take nearly all the time.
    options.check_values = node
        .ty
        .as_ref()
        .is_some_and(|ty| ty.typedefs.iter().all(|name| !name.starts_with("ietf-")));
    for value in VALUES {
        let payload = [MAP_OF_ONE_WITH_A_64_BIT_KEY, &sid, value].concat();
        check_document(&Document::decode(&payload, &options));
    }
}
