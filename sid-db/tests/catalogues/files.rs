//! Folders, archives and files as people really have them.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use captures::sid_file;
use flate2::Compression;
use flate2::write::GzEncoder;
use sid_db::Library;
use tempfile::tempdir;

use crate::{NONE, errors, first, node, outline, type_of};

fn example() -> [(&'static str, String); 2] {
    ["example-device.yang", "example-device.sid"].map(|name| {
        (
            name,
            fs::read_to_string(captures::folder().join("models").join(name)).unwrap(),
        )
    })
}

fn assert_is_the_example(path: &Path) {
    let library = Library::load(&[path.into()]);
    assert_eq!(
        (errors(&library), outline(&library)),
        (Vec::new(), outline(&captures::example_library())),
        "{}",
        path.display()
    );
}

fn tar_gz(path: &Path, files: &[(&str, String)]) {
    let mut archive = tar::Builder::new(GzEncoder::new(
        fs::File::create(path).unwrap(),
        Compression::fast(),
    ));
    for (name, text) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        archive
            .append_data(&mut header, format!("inner/{name}"), text.as_bytes())
            .unwrap();
    }
    archive.into_inner().unwrap().finish().unwrap();
}

#[test]
fn each_way_of_saving_a_file_gives_the_same_catalogue() {
    let fold = |line: &str| {
        if line.len() > 30 && line.is_char_boundary(30) {
            format!("{}\\\n   \\{}\n", &line[..30], &line[30..])
        } else {
            format!("{line}\n")
        }
    };
    let variants: [&dyn Fn(&str) -> _; 6] = [
        &|text| format!("\u{feff}{text}").into_bytes(),
        &|text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        &|text| text.replace('\n', "\r\n").into(),
        &|text| {
            text.replace("made-up", "made~up")
                .bytes()
                .map(|byte| if byte == b'~' { 0x96 } else { byte })
                .collect()
        },
        &|text| {
            format!(
                "Some prose.\n\n   <CODE BEGINS> file \"x\"\n{text}\n   <CODE ENDS>\nMore prose."
            )
            .into()
        },
        &|text| {
            format!(
                "<CODE BEGINS>\n== NOTE: '\\\\' line wrapping per RFC 8792 ==\n\n{}<CODE ENDS>",
                text.lines().map(fold).collect::<String>()
            )
            .into()
        },
    ];
    for variant in variants {
        let folder = tempdir().unwrap();
        for (name, text) in example() {
            fs::write(folder.path().join(name), variant(&text)).unwrap();
        }
        assert_is_the_example(folder.path());
    }
}

#[test]
fn odd_names_copies_and_clutter_change_nothing() {
    let temporary = tempdir().unwrap();
    let folder = temporary.path().join("mes modèles");
    fs::create_dir_all(folder.join("sub folder")).unwrap();
    let [(_, yang), (_, sid)] = example();
    for (name, text) in [
        ("module (1).yang", &*yang),
        ("sub folder/MODULE.YANG", &yang),
        ("a.SID", &sid),
        ("a (1).sid", &sid),
    ] {
        fs::write(folder.join(name), text).unwrap();
    }
    for name in ["README.txt", "._module.yang", ".DS_Store", "module.yang~"] {
        fs::write(folder.join(name), [0, 5, 22, 7]).unwrap();
    }
    tar_gz(&folder.join("photos.tar.gz"), &[("a.jpg", String::new())]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(&folder, folder.join("sub folder/loop")).unwrap();
    assert_is_the_example(&folder);
}

#[test]
fn archives_are_read_in_memory_and_known_by_their_checksum() {
    let folder = tempdir().unwrap();
    let mut zip = zip::ZipWriter::new(fs::File::create(folder.path().join("b.ZIP")).unwrap());
    for (name, text) in example() {
        zip.start_file(
            format!("../{name}"),
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    tar_gz(&folder.path().join("a.tar.gz"), &example());
    for name in ["a.tar.gz", "b.ZIP"] {
        assert_is_the_example(&folder.path().join(name));
    }

    let library = Library::load(&[folder.path().into()]);
    assert_eq!(
        library
            .catalogues()
            .iter()
            .map(|catalogue| &*catalogue.name)
            .collect::<Vec<_>>(),
        ["a", "b", "built-in"]
    );
    let digest: [u8; 16] =
        <md5::Md5 as md5::Digest>::digest(fs::read(folder.path().join("b.ZIP")).unwrap()).into();
    assert_eq!(library.with_checksum(&digest).unwrap().name, "b");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn a_cut_archive_keeps_the_files_before_the_cut() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.tar.gz");
    let noise = (0..100_000_u64)
        .map(|n| (n * n % 7919).to_string())
        .collect();
    tar_gz(&path, &[example()[0].clone(), ("noise.txt", noise)]);
    fs::write(&path, &fs::read(&path).unwrap()[..10_000]).unwrap();
    let library = Library::load(&[path]);
    assert!(errors(&library)[0].contains("a.tar.gz: cannot be unpacked"));
    assert!(first(&library).module("example-device").is_some());
}

#[test]
fn a_path_that_does_not_exist_is_reported() {
    assert_eq!(
        errors(&Library::load(&[PathBuf::from("no/such/folder")])),
        ["no/such/folder: this schema path does not exist"]
    );
}

#[test]
fn two_files_that_define_one_revision_differently_are_both_named() {
    let library = crate::load(&[
        ("a.yang", "module m { container a; }"),
        ("b.yang", "module m { container b; }"),
    ]);
    assert_eq!(
        errors(&library),
        ["b.yang:1: not used: a.yang defines the same revision of m differently"]
    );
}

#[cfg(unix)]
#[test]
fn a_walk_reads_each_folder_once_and_nothing_that_is_hidden_or_would_block() {
    use std::os::unix::fs::symlink;

    let temporary = tempdir().unwrap();
    // The folder that is asked for is read even if it is hidden.
    let root = temporary.path().join(".models");
    for folder in ["a", ".git"] {
        fs::create_dir_all(root.join(folder)).unwrap();
    }
    fs::write(root.join("a/faulty.yang"), "").unwrap();
    fs::write(root.join(".git/hidden.yang"), "").unwrap();
    symlink(root.join("a"), root.join("b")).unwrap();
    symlink(&root, root.join("a/loop")).unwrap();
    for broken in ["broken.yang", "broken.txt", ".#lock.yang"] {
        symlink("nowhere", root.join(broken)).unwrap();
    }
    let mut mkfifo = std::process::Command::new("mkfifo");
    assert!(
        mkfifo
            .arg(root.join("pipe.yang"))
            .status()
            .unwrap()
            .success()
    );

    let library = Library::load(&[root]);
    let files: Vec<_> = library.all_defects().map(|defect| &*defect.file).collect();
    assert_eq!(files, ["broken.yang", "a/faulty.yang"]);
}

/// As a switch serves it: one archive, named by a checksum, whose modules amend standard ones.
#[test]
fn a_vendors_catalogue_has_no_defect() {
    let ports =
        "module acme-ports { prefix p; import ietf-interfaces { prefix if; } include acme-speeds;
        identity port { base if:interface-type; }
        augment /if:interfaces/if:interface { container port { uses speed; } } }";
    let speeds = "submodule acme-speeds { belongs-to acme-ports { prefix p; }
        grouping speed { leaf speed { type uint32; } } }";
    let deviations = "module acme-dev { prefix d; import ietf-interfaces { prefix if; }
        deviation /if:interfaces-state { deviate not-supported; }
        deviation /if:interfaces/if:interface/if:description { deviate replace { type uint8; } } }";
    let entry = "/ietf-interfaces:interfaces/interface";
    let speed = format!("{entry}/acme-ports:port/speed");
    let description = format!("{entry}/description");
    let checksum = "00112233445566778899aabbccddeeff";
    let temporary = tempdir().unwrap();
    let folder = temporary.path().join("acme");
    fs::create_dir(&folder).unwrap();
    tar_gz(
        &folder.join(format!("{checksum}.tar.gz")),
        &[
            ("acme-ports.yang", ports.into()),
            ("acme-speeds.yang", speeds.into()),
            ("acme-dev.yang", deviations.into()),
            (
                "acme-ports.sid",
                sid_file("acme-ports", &[(7000, "port"), (7001, &speed)]),
            ),
            (
                "ietf-interfaces.sid",
                sid_file("ietf-interfaces", &[(2000, entry), (2001, &description)]),
            ),
        ],
    );

    let library = Library::load(&[folder]);
    let catalogue = library.find(checksum).unwrap();
    assert_eq!(library.all_defects().count(), 0);
    assert_eq!(catalogue.name, "acme");
    let modules: Vec<_> = catalogue
        .modules
        .iter()
        .map(|module| &*module.name)
        .collect();
    assert_eq!(
        modules,
        [
            "acme-dev",
            "acme-ports",
            "ietf-interfaces",
            "ietf-yang-types"
        ]
    );
    assert_eq!(catalogue.sids(), [2000, 2001, 7000, 7001]);
    assert_eq!(node(&library, &speed).sid, Some(7001));
    assert_eq!(type_of(&library, &description).name(), "uint8");
    assert!(!node(&library, "/ietf-interfaces:interfaces-state").supported);
}

#[test]
fn the_real_switch_catalogue_has_no_defect() {
    let Some(folder) = captures::shared("data/lan9662") else {
        return;
    };
    let library = Library::load(&[folder]);
    assert_eq!(
        (
            &*first(&library).name,
            first(&library).modules.len(),
            first(&library).sids().len()
        ),
        ("lan9662", 54, 2291)
    );
    assert_eq!(errors(&library), NONE);
}

#[test]
fn each_of_netgauzes_stores_is_a_catalogue_with_its_routers() {
    let mut files = vec![(
        "own.yang".to_string(),
        "module own { prefix o; }".to_string(),
    )];
    for (store, peer) in [("a", "192.0.2.1:10003"), ("b", "0.0.0.0:0")] {
        let module = format!("module m {{ prefix m; leaf {store} {{ type int8; }} }}");
        files.push((format!("{store}/modules/m.yang"), module));
        files.push((format!("{store}/yang-lib.xml"), "<yang-library/>".into()));
        let subscriptions = format!(r#"[{{"peer": "{peer}", "id": 1}}]"#);
        files.push((format!("{store}/subscriptions-info.json"), subscriptions));
    }
    let folder = tempdir().unwrap();
    let cache = folder.path().join("cache");
    for (name, text) in &files {
        fs::create_dir_all(cache.join(name).parent().unwrap()).unwrap();
        fs::write(cache.join(name), text).unwrap();
    }
    let archive = folder.path().join("cache.tar.gz");
    let members: Vec<_> = files
        .iter()
        .map(|(name, text)| (&**name, text.clone()))
        .collect();
    tar_gz(&archive, &members);

    for path in [cache, archive] {
        let library = Library::load(&[path]);
        assert_eq!(errors(&library), NONE);
        let catalogues = library.catalogues().iter();
        let names: Vec<_> = catalogues
            .map(|one| format!("{} {:?}", one.name, one.routers))
            .collect();
        assert_eq!(names, ["cache []", "a [192.0.2.1]", "b []", "built-in []"]);
        assert!(library.catalogues()[2].node_by_path("/m:b").is_some());
    }
}
