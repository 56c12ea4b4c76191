//! The TCP port that clients connect to.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Result, anyhow};

use super::events::Event;
use super::relay::Relay;

pub const DEFAULT: &str = "127.0.0.1:4000";

/// Reads `ADDRESS:PORT`, or a port of the loopback address.
pub fn parse(text: &str) -> Result<SocketAddr, String> {
    if let Ok(port) = text.trim_start_matches(':').parse() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    let mut addresses: Vec<_> = text.to_socket_addrs().into_iter().flatten().collect();
    // For `localhost`, most clients try IPv4.
    addresses.sort_by_key(SocketAddr::is_ipv6);
    let first = addresses.first().copied();
    first.ok_or_else(|| format!("expected a port, or an address and a port such as {DEFAULT}"))
}

pub fn bind(address: SocketAddr) -> Result<TcpListener> {
    TcpListener::bind(address).map_err(|error| {
        let fix = match error.kind() {
            ErrorKind::AddrInUse => {
                "; close the program that has that port, or --listen on another"
            }
            ErrorKind::PermissionDenied if cfg!(windows) => {
                "; Windows or another program has reserved that port, so --listen on another"
            }
            ErrorKind::PermissionDenied => "; --listen on a port above 1023",
            ErrorKind::AddrNotAvailable => "; --listen on one of this machine's own addresses",
            _ => "",
        };
        anyhow!("cannot listen on {address}: {error}{fix}")
    })
}

pub fn serve(listener: &TcpListener, relay: &Arc<Relay>) {
    for stream in listener.incoming() {
        let started = stream.and_then(|stream| start_client(stream, relay.clone()));
        // Mostly the client has left already. If files have run out, some will be closed.
        if started.is_err() {
            thread::sleep(Duration::from_millis(50));
        }
    }
}

fn start_client(stream: TcpStream, relay: Arc<Relay>) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let name = match stream.peer_addr() {
        Ok(address) => format!("the client {address}"),
        Err(_) => "a client".into(),
    };
    let writer = stream.try_clone()?;
    relay
        .events
        .send(Event::Note(format!("{name} has connected")));
    thread::Builder::new().spawn(move || relay.serve_client(&name, stream, writer))?;
    Ok(())
}
