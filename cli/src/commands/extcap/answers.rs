//! What Wireshark is told of the interfaces and their dialogs, in the grammar of extcap(4).

use crate::commands::tap::ports::Port;
use crate::commands::tap::{DEFAULT_BAUD, listener};
use crate::recording::LINK_TYPE;

/// The interface whose dialog asks for the device. A port's own interface adds a hyphen and the port's name.
pub const ANY_DEVICE: &str = "yangcbor";

pub fn interface_of(port: &Port) -> String {
    let name = port.path.rsplit(['/', '\\']).next().unwrap_or_default();
    format!("{ANY_DEVICE}-{}", plain(name))
}

/// Makes a text safe for the grammar, which has no escapes. A device's name for itself is text from the wire.
fn plain(text: &str) -> String {
    let is_plain = |c: &char| !c.is_control() && !matches!(c, '{' | '}');
    text.chars().filter(is_plain).collect()
}

pub fn version() -> String {
    format!("extcap {{version={}}}\n", env!("CARGO_PKG_VERSION"))
}

pub fn interfaces(ports: &[Port]) -> String {
    let mut text = version();
    for port in ports {
        let mut title = format!("MUP1 switch on {}", port.path);
        if let Some(product) = &port.product {
            title = format!("{title} ({product})");
        }
        text += &interface(&interface_of(port), &plain(&title));
    }
    text + &interface(
        ANY_DEVICE,
        "MUP1 switch on a terminal server or another port",
    )
}

fn interface(name: &str, title: &str) -> String {
    format!("interface {{value={name}}}{{display={title}}}\n")
}

pub fn link_types() -> String {
    let number = u32::from(LINK_TYPE);
    format!("dlt {{number={number}}}{{name=WIRESHARK_UPPER_PDU}}{{display=MUP1}}\n")
}

pub fn dialog(interface: &str) -> String {
    let mut settings = Vec::new();
    if interface == ANY_DEVICE {
        settings.push(
            "{call=--device}{display=Device}{type=string}{required=true}\
             {tooltip=A serial port, or HOST:PORT of a terminal server}"
                .into(),
        );
    }
    settings.push(format!(
        "{{call=--baud}}{{display=Baud rate}}{{type=unsigned}}{{default={DEFAULT_BAUD}}}\
         {{tooltip=The serial port's speed}}"
    ));
    settings.push(format!(
        "{{call=--listen}}{{display=Clients connect to}}{{type=string}}{{default={0}}}\
         {{tooltip=Point your client here, as in mup1cc -d termhub://{0}}}",
        listener::DEFAULT
    ));
    if cfg!(unix) {
        settings.push(
            "{call=--pty}{display=Or open the pseudo-terminal}{type=string}\
             {tooltip=The name of a link to make, such as /tmp/switch}"
                .into(),
        );
    }
    let numbered = settings.iter().enumerate();
    numbered
        .map(|(number, setting)| format!("arg {{number={number}}}{setting}\n"))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_port_is_an_interface_whatever_it_calls_itself() {
        let port = Port {
            path: "/dev/ttyACM0".into(),
            product: Some("MCP2221}\ninterface {value=x".into()),
        };
        let text = interfaces(&[port]);
        let lines: Vec<_> = text.lines().collect();
        assert_eq!(
            lines[1],
            "interface {value=yangcbor-ttyACM0}{display=MUP1 switch on /dev/ttyACM0 (MCP2221interface value=x)}"
        );
        assert_eq!(lines.len(), 3);
    }
}
