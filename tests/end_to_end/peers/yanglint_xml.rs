//! libyang's `yanglint`, as the oracle for XML: both give the same JSON, and refuse the same texts.

use dissector::{DecodeOptions, Document, Encoding, Format};
use harness::{Home, run};
use serde_json::Value;
use sid_db::{Bundle, Library};

const SHED: &str = r#"module shed { yang-version 1.1; namespace "urn:shed"; prefix s;
  identity tool; identity saw { base tool; }
  container shed {
    leaf name { type string { length 0..6; } }
    leaf small { type int8; }
    leaf large { type uint64; }
    leaf price { type decimal64 { fraction-digits 2; } }
    leaf open { type boolean; }
    leaf lit { type empty; }
    leaf colour { type enumeration { enum red; enum green; } }
    leaf locks { type bits { bit top; bit low; } }
    leaf blob { type binary; }
    leaf kind { type identityref { base tool; } }
    leaf either { type union { type uint8; type identityref { base tool; } type boolean; } }
    leaf link { type instance-identifier { require-instance false; } }
    leaf-list size { type uint8; ordered-by user; }
    list shelf { key id; ordered-by user; leaf id { type uint8; } leaf load { type uint16; } }
    choice floor { leaf wood { type uint8; } leaf stone { type uint8; } }
  } }"#;
const ANNEX: &str = r#"module annex { yang-version 1.1; namespace "urn:annex"; prefix a; import shed { prefix s; }
  identity axe { base s:tool; } augment /s:shed { container annex { leaf name { type string; } } } }"#;

const VALID: [&str; 29] = [
    "<name>a&amp;b</name>",
    "<name><![CDATA[<é>]]>&#x21;</name>",
    "<name> a </name>",
    "<name/>",
    "<small>-128</small>",
    "<small>+07</small>",
    "<large>18446744073709551615</large>",
    "<price>-3.50</price>",
    "<open>true</open>",
    "<lit></lit>",
    "<colour>green</colour>",
    "<locks>low top</locks>",
    "<blob>AAEC</blob>",
    "<kind>saw</kind>",
    r#"<kind xmlns:p="urn:annex">p:axe</kind>"#,
    "<either>7</either>",
    r#"<either xmlns:q="urn:shed">q:saw</either>"#,
    "<either>false</either>",
    r#"<link xmlns:p="urn:shed">/p:shed/p:shelf[p:id='2']/p:load</link>"#,
    r#"<link xmlns:p="urn:shed" xmlns:q="urn:annex">/p:shed/q:annex/q:name</link>"#,
    "<size>2</size>",
    "<size>1</size>",
    "<shelf><id>2</id><load>9</load></shelf>",
    "<shelf>\n <id>1</id>\n</shelf>",
    r#"<p:wood xmlns:p="urn:shed">1</p:wood>"#,
    "<stone>1</stone>",
    r#"<annex xmlns="urn:annex"><name>x</name></annex>"#,
    "<!-- a comment -->",
    "\n  ",
];
const BROKEN: [&str; 23] = [
    "<name>seventh</name>",
    "<name><a/></name>",
    "<name>&nbsp;</name>",
    "<small>128</small>",
    "<small/>",
    "<price>1.234</price>",
    "<open>yes</open>",
    "<lit>1</lit>",
    "<colour>blue</colour>",
    "<locks>side</locks>",
    "<blob>A</blob>",
    "<kind>axe</kind>",
    "<kind>p:saw</kind>",
    "<either>300</either>",
    r#"<link xmlns:p="urn:shed">/p:shed/p:roof</link>"#,
    "<shelf><load>9</load></shelf>",
    "<shelf>text</shelf>",
    "<annex/>",
    r#"<open xmlns="">true</open>"#,
    r#"<open xmlns="urn:other">true</open>"#,
    "<roof/>",
    "<open>true</shut>",
    "<p:open>true</p:open>",
];

#[test]
fn yanglint_gives_the_same_json_and_the_same_verdict() {
    let home = Home::default();
    home.write("shed.yang", SHED);
    home.write("annex.yang", ANNEX);
    let bundle = Bundle::new("shed")
        .with_file("shed.yang", SHED)
        .with_file("annex.yang", ANNEX);
    let library = Library::from_bundles(vec![bundle]);
    let mut options = DecodeOptions::new(&library, Format::DATA);
    options.encoding = Encoding::Xml;
    let rounds = std::env::var("YANGCBOR_ROUNDS").map_or(400, |text| text.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(31);
    let mut valid_count = 0;
    for _ in 0..rounds {
        let mut parts: Vec<_> = (0..4).flat_map(|_| random.choice(VALID)).collect();
        parts.push("<size>9</size>");
        parts.extend(random.choice(BROKEN).filter(|_| random.u8(..3) == 0));
        random.shuffle(&mut parts);
        let xml = format!(r#"<shed xmlns="urn:shed">{}</shed>"#, parts.concat());
        home.write("data.xml", &xml);
        let mut yanglint = home.plain("yanglint");
        yanglint.args([
            "--type",
            "config",
            "--format",
            "json",
            "shed.yang",
            "annex.yang",
            "data.xml",
        ]);
        let said = run(&mut yanglint, b"");
        let document = Document::decode(xml.as_bytes(), &options);
        assert_eq!(
            document.findings.is_empty(),
            said.status == 0,
            "{xml}\n{}\n{:?}",
            said.err,
            document.findings
        );
        if said.status == 0 {
            let [ours, theirs] = [document.partial_json(), said.out]
                .map(|json| serde_json::from_str::<Value>(&json).unwrap());
            assert_eq!(ours, theirs, "{xml}");
            valid_count += 1;
        }
    }
    assert!(valid_count > rounds / 4, "{valid_count}");
}
