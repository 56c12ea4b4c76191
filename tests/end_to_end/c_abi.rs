//! The C ABI, as foreign programs meet it.

use std::ffi::{CStr, c_char, c_void};

use harness::{Home, root, succeed};

#[test]
fn a_c_program_walks_a_payload_and_leaks_nothing() {
    if !harness::has_installed_wireshark() {
        return;
    }
    let home = Home::default();
    let mut compile = home.plain("cc");
    compile
        .args([
            "-std=c99", "-Wall", "-Wextra", "-Werror", "-o", "walk", "-I",
        ])
        .arg(root().join("ffi/include"));
    succeed(
        compile
            .arg(root().join("tests/peers/walk.c"))
            .arg(harness::plugin()),
    );
    let checks = [
        "-q",
        "--error-exitcode=9",
        "--leak-check=full",
        "--errors-for-leak-kinds=definite",
        "--show-leak-kinds=definite",
    ];
    let expected = r#"defect absent: this schema path does not exist
node 1+8 sid=1738 top=1 value=0 ietf-system:clock /ietf-system:system/clock - container
node 5+4 sid=1740 top=0 value=1 timezone-utc-offset /ietf-system:system/clock/timezone-utc-offset 6000 int16
finding node=1 warning=1 yangcbor.invalid_value: timezone-utc-offset: found 6000, expected a value in -1500..1500
2 nodes, 1 finding {"ietf-system:clock":{"timezone-utc-offset":6000}}"#;
    assert_eq!(
        succeed(
            home.plain("valgrind")
                .args(checks)
                .args(["./walk", "absent"])
        ),
        expected
    );
}

#[test]
#[allow(unsafe_code)]
fn libloading_reaches_it_with_no_header() {
    if !harness::has_installed_wireshark() {
        return;
    }
    type Handle = *mut c_void;
    let (models, payload) = (
        std::ffi::CString::new(captures::folder().join("models").to_str().unwrap()).unwrap(),
        crate::note('a'),
    );
    // SAFETY: the types are those in yangcbor.h, and each handle is freed once.
    let json = unsafe {
        let library =
            std::mem::ManuallyDrop::new(libloading::Library::new(harness::plugin()).unwrap());
        let open = library
            .get::<extern "C" fn(*const *const c_char, usize) -> Handle>(b"yangcbor_catalogue_open")
            .unwrap();
        let decode = library
            .get::<extern "C" fn(Handle, *const u8, usize, *const c_char) -> Handle>(
                b"yangcbor_decode",
            )
            .unwrap();
        let to_json = library
            .get::<extern "C" fn(Handle) -> *mut c_char>(b"yangcbor_json")
            .unwrap();
        let free =
            |name: &[u8], handle| library.get::<extern "C" fn(Handle)>(name).unwrap()(handle);
        let catalogue = open(&models.as_ptr(), 1);
        let document = decode(
            catalogue,
            payload.0.payload.as_ptr(),
            payload.0.payload.len(),
            c"application/yang-data+cbor".as_ptr(),
        );
        let text = to_json(document);
        let json = CStr::from_ptr(text).to_str().unwrap().to_owned();
        free(b"yangcbor_string_free", text.cast());
        free(b"yangcbor_document_free", document);
        free(b"yangcbor_catalogue_free", catalogue);
        json
    };
    assert_eq!(json, payload.1.to_string());
}
