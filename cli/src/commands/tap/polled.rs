//! A serial port on Windows, where a read and a write wait for each other.

use std::io::{self, Read, Write};
use std::thread;
use std::time::Duration;

use serialport::SerialPort;

/// A port that reads only what has arrived, so that no write waits for the device to speak.
pub struct Polled(pub Box<dyn SerialPort>);

impl Read for Polled {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let arrived = self.0.bytes_to_read()? as usize;
            if arrived > 0 {
                let length = arrived.min(buffer.len());
                return self.0.read(&mut buffer[..length]);
            }
            thread::sleep(Duration::from_millis(1));
        }
    }
}

impl Write for Polled {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        /// What arrives during one write must fit in the driver's buffer, commonly 4096 bytes.
        const LONGEST_WRITE: usize = 256;
        self.0.write(&bytes[..bytes.len().min(LONGEST_WRITE)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
