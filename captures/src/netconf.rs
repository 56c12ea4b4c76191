//! NETCONF's messages, and a log of ncclient.

/// The namespace of NETCONF's own elements.
pub const BASE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";

/// A `hello` with these further capabilities. Only a server's has a session.
pub fn hello(is_server: bool, capabilities: &[&str]) -> String {
    let all = ["urn:ietf:params:netconf:base:1.1"]
        .iter()
        .chain(capabilities);
    let listed: String = all
        .map(|one| format!("<capability>{one}</capability>"))
        .collect();
    let session = if is_server {
        "<session-id>1</session-id>"
    } else {
        ""
    };
    format!(r#"<hello xmlns="{BASE}"><capabilities>{listed}</capabilities>{session}</hello>"#)
}

/// An `rpc`, in which `nc` is NETCONF's prefix and `y` is YANG's.
pub fn rpc(id: u32, operation: &str) -> String {
    let prefixes = format!(r#"xmlns:nc="{BASE}" xmlns:y="urn:ietf:params:xml:ns:yang:1""#);
    format!(r#"<rpc xmlns="{BASE}" {prefixes} message-id="{id}">{operation}</rpc>"#)
}

/// An `rpc-reply` to the request with this identifier.
pub fn reply(id: u32, content: &str) -> String {
    format!(r#"<rpc-reply xmlns="{BASE}" message-id="{id}">{content}</rpc-reply>"#)
}

/// An `edit-config` of the datastore `target`.
pub fn edit_config(target: &str, parameters: &str, config: &str) -> String {
    format!(
        "<edit-config><target><{target}/></target>{parameters}<config>{config}</config></edit-config>"
    )
}

/// A `get-config` of the datastore `source`.
pub fn get_config(source: &str, parameters: &str) -> String {
    format!("<get-config><source><{source}/></source>{parameters}</get-config>")
}

/// An `rpc-error` with this tag.
pub fn error(tag: &str) -> String {
    format!(
        "<rpc-error><error-type>application</error-type><error-tag>{tag}</error-tag><error-severity>error</error-severity></rpc-error>"
    )
}

/// A message in one chunk.
pub fn chunked(message: &str) -> String {
    format!("\n#{}\n{message}\n##\n", message.len())
}

/// A script for the model `depot` forgets a namespace, and then commits a route with too many stops.
pub fn ncclient_log() -> String {
    const DEPOT: &str = r#"xmlns="urn:example:depot""#;
    let truck = "<truck><id>1</id><route><stop>1</stop><stop>2</stop><stop>3</stop><minutes>20</minutes></route></truck>";
    let exchanges = [
        (get_config("running", ""), "<data/>".into()),
        (
            edit_config("candidate", "", &format!("<fleet>{truck}</fleet>")),
            error("unknown-element"),
        ),
        (
            edit_config("candidate", "", &format!("<fleet {DEPOT}>{truck}</fleet>")),
            "<ok/>".into(),
        ),
        ("<commit/>".into(), error("operation-failed")),
    ];
    let mut log = String::new();
    for (id, (operation, answer)) in (1..).zip(exchanges) {
        let heading =
            |level| format!("2026-01-01 12:00:0{id},000 {level} [host depot-1 session-id 7]");
        let sent = chunked(&rpc(id, &operation)).replace('\n', "\\n");
        log += &format!("{} Sending:\nb'{sent}'\n", heading("INFO"));
        log += &format!("{} Received:\n{}\n", heading("DEBUG"), reply(id, &answer));
    }
    log
}
