//! What the tap's threads tell the main thread. Only the main thread prints, so no terminal can
//! stall the line.

use std::sync::mpsc::Sender;

pub enum Event {
    Note(String),
    /// Bytes are lost, to the capture or to a client.
    Loss(String),
    /// Nothing more can be written; the error says why.
    CaptureEnded(anyhow::Error),
    /// Nothing more can be relayed.
    DeviceGone(anyhow::Error),
}

#[derive(Clone)]
pub struct Events(pub Sender<Event>);

impl Events {
    pub fn send(&self, event: Event) {
        // The main thread has stopped listening, and is about to end the process.
        let _ = self.0.send(event);
    }
}
