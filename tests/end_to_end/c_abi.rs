//! The C ABI, as foreign programs meet it.

use std::ffi::{CStr, CString, c_char, c_void};
use std::fs;
use std::path::Path;

use harness::{Home, root, succeed};
use serde_json::json;

use crate::{encode, note, parsed};

/// What `walk.c` prints. It uses every function of version 0.1.0, and no later one.
const WALK: &str = r#"defect absent: this schema path does not exist
node 1+8 sid=1738 top=1 value=0 ietf-system:clock /ietf-system:system/clock - container
node 5+4 sid=1740 top=0 value=1 timezone-utc-offset /ietf-system:system/clock/timezone-utc-offset 6000 int16
finding node=1 warning=1 yangcbor.invalid_value: timezone-utc-offset: found 6000, expected a value in -1500..1500
2 nodes, 1 finding {"ietf-system:clock":{"timezone-utc-offset":6000}}"#;

/// A home with `program`, built from a file of `tests/peers` and linked to `library`.
fn compiled(source: &str, header_folder: &str, library: &Path) -> Home {
    let home = Home::default();
    let mut cc = home.plain("cc");
    cc.args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-o", "program"])
        .arg("-I")
        .arg(root().join(header_folder))
        .arg(root().join("tests/peers").join(source))
        .arg(library);
    succeed(&mut cc);
    home
}

/// The output of the program, which must misuse no memory and leak none.
fn output_under_valgrind(home: &Home, arguments: &[&str]) -> String {
    let mut valgrind = home.plain("valgrind");
    valgrind
        .args(["-q", "--error-exitcode=9", "--leak-check=full"])
        .args([
            "--errors-for-leak-kinds=definite",
            "--show-leak-kinds=definite",
        ])
        .arg("./program");
    succeed(valgrind.args(arguments))
}

#[test]
fn a_c_program_walks_a_payload_without_wireshark() {
    let home = compiled("walk.c", "ffi/include", &harness::c_library());
    assert_eq!(output_under_valgrind(&home, &["absent"]), WALK);
    let libraries = succeed(home.plain("ldd").arg("program"));
    assert!(libraries.contains("libyangcbor"), "{libraries}");
    for foreign in ["libwireshark", "libwsutil", "libglib"] {
        assert!(!libraries.contains(foreign), "{libraries}");
    }
}

#[test]
fn a_program_with_the_released_header_works_with_the_library_and_the_plugin() {
    let mut libraries = vec![harness::c_library()];
    if harness::has_installed_wireshark() {
        libraries.push(harness::plugin());
    }
    for library in libraries {
        let home = compiled("walk.c", "tests/peers/released", &library);
        let output = succeed(home.plain("./program").arg("absent"));
        assert_eq!(output, WALK, "{}", library.display());
    }
}

#[test]
fn a_response_takes_its_keys_from_its_request() {
    let home = compiled("answer.c", "ffi/include", &harness::c_library());
    let models = captures::folder().join("models");
    let write = |name, diagnostic| fs::write(home.path(name), encode(diagnostic)).unwrap();
    write("request", r#"["/:settings/channel/power", "a", 1]"#);
    write("response", r#"{"/:settings/channel/power": 4}"#);

    let output = output_under_valgrind(&home, &[models.to_str().unwrap(), "request", "response"]);
    let (version, json) = output.split_once('\n').unwrap();
    assert_eq!(version, env!("CARGO_PKG_VERSION"));
    assert_eq!(
        parsed(json),
        json!([{"/example-device:settings/channel[band='a'][number='1']/power": 4}])
    );
}

#[test]
fn a_c_program_encodes_and_is_told_why_not() {
    let home = compiled("encode.c", "ffi/include", &harness::c_library());
    let output = |json: &str, keys: &str| {
        output_under_valgrind(&home, &[json, keys])
            .trim_end()
            .to_owned()
    };
    let offset = r#"{"ietf-system:timezone-utc-offset": 6000}"#;
    assert_eq!(
        output(offset, "sid"),
        "refused\n/ietf-system:system/clock/timezone-utc-offset: timezone-utc-offset: found 6000, \
         expected a value in -1500..1500 [yangcbor.invalid_value]\nall the same: a11906cc191770"
    );
    assert_eq!(
        output(r#"["/ietf-system:system"]"#, "name"),
        format!("73{}", hex::encode("/ietf-system:system"))
    );
    assert!(output("{", "sid").ends_with("expected more\nall the same: refused"));
    assert_eq!(output("{}", "other"), "unknown keys");
}

#[test]
#[allow(unsafe_code)]
fn libloading_reaches_it_with_no_header() {
    type Handle = *mut c_void;
    type Open = extern "C" fn(*const *const c_char, usize) -> Handle;
    type Decode = extern "C" fn(Handle, *const u8, usize, *const c_char) -> Handle;
    type ToJson = extern "C" fn(Handle) -> *mut c_char;
    type Free = extern "C" fn(Handle);

    let models = CString::new(captures::folder().join("models").to_str().unwrap()).unwrap();
    let (response, expected) = note('a');
    let payload = response.payload;
    // SAFETY: the types are those in yangcbor.h, and each handle is freed once.
    let json = unsafe {
        let library = libloading::Library::new(harness::c_library()).unwrap();
        let open = library.get::<Open>(b"yangcbor_catalogue_open").unwrap();
        let decode = library.get::<Decode>(b"yangcbor_decode").unwrap();
        let to_json = library.get::<ToJson>(b"yangcbor_json").unwrap();
        let free = |name: &[u8], handle| library.get::<Free>(name).unwrap()(handle);

        let catalogue = open(&models.as_ptr(), 1);
        let format = c"application/yang-data+cbor";
        let document = decode(catalogue, payload.as_ptr(), payload.len(), format.as_ptr());
        let text = to_json(document);
        let json = CStr::from_ptr(text).to_str().unwrap().to_owned();
        free(b"yangcbor_string_free", text.cast());
        free(b"yangcbor_document_free", document);
        free(b"yangcbor_catalogue_free", catalogue);
        json
    };
    assert_eq!(parsed(&json), expected);
}
