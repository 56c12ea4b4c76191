//! Reports for tshark's `-z`.

use std::ffi::c_void;
use std::fs::File;
use std::io;
use std::sync::OnceLock;

use yangcbor_c::panic;

use super::listener_queue::ListenerQueue;
use super::protocol::Protocol;
use super::refusal::required;
use super::sys::{self, permanent};

/// One report that a `-z` has started.
pub trait Listener<T> {
    fn packet(&mut self, data: &T);
    fn finish(&mut self);
}

type Start<T> = Box<dyn Fn() -> Box<dyn Listener<T>>>;

impl<T> ListenerQueue<T> {
    /// Adds `-z ARGUMENT[,FILTER]` to tshark. `start` is called for each such option.
    pub fn offer_report(&self, argument: &str, start: impl Fn() -> Box<dyn Listener<T>> + 'static) {
        let start: Start<T> = Box::new(start);
        let report = sys::yc_report {
            argument: permanent(argument),
            queue: permanent(self.name),
            context: Box::into_raw(Box::new(start)).cast(),
            start: Some(start_listener::<T>),
            packet: Some(feed_listener::<T>),
            finish: Some(finish_listener::<T>),
        };
        // SAFETY: the report, its strings and its context are permanent.
        required(|| unsafe { sys::yc_register_report(Box::into_raw(Box::new(report))) })
    }
}

/// Starts the listener of one `-z`. It returns null after a panic.
extern "C" fn start_listener<T>(context: *mut c_void) -> *mut c_void {
    // SAFETY: it is the context of `offer_report`.
    let start = unsafe { &*context.cast::<Start<T>>() };
    panic::or_default(|| Box::into_raw(Box::new(start())).cast())
}

extern "C" fn feed_listener<T>(listener: *mut c_void, data: *const c_void) {
    // SAFETY: it is what `start_listener` returned.
    let listener = unsafe { listener.cast::<Box<dyn Listener<T>>>().as_mut() };
    // SAFETY: only `queue` feeds these listeners.
    let data = unsafe { &*data.cast::<T>() };
    if let Some(listener) = listener {
        panic::or_default(|| listener.packet(data));
    }
}

extern "C" fn finish_listener<T>(listener: *mut c_void) {
    // SAFETY: it is what `start_listener` returned.
    if let Some(listener) = unsafe { listener.cast::<Box<dyn Listener<T>>>().as_mut() } {
        panic::or_default(|| listener.finish());
    }
}

/// Takes standard output for the caller alone. All that tshark prints from here on goes nowhere.
pub fn take_stdout() -> io::Result<File> {
    #[cfg(unix)]
    let own = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
    #[cfg(windows)]
    let own = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned()?;
    // SAFETY: it takes no arguments.
    if unsafe { sys::yc_silence_stdout() } {
        Ok(own.into())
    } else {
        Err(io::Error::last_os_error())
    }
}

/// The protocols that a frame has turned out to have.
pub struct Layers(*const sys::packet_info);

impl Layers {
    pub fn has(&self, protocol: Protocol) -> bool {
        // SAFETY: the pointer belongs to the packet whose listeners are running.
        unsafe { sys::yc_has_layer(self.0, protocol.id) }
    }
}

/// Calls `visit` after each frame is dissected. Only the first call has an effect.
pub fn watch_frames(visit: fn(&Layers)) {
    static VISIT: OnceLock<fn(&Layers)> = OnceLock::new();
    extern "C" fn frame_seen(info: *mut sys::packet_info) {
        if let Some(visit) = VISIT.get() {
            panic::or_default(|| visit(&Layers(info)));
        }
    }
    if VISIT.set(visit).is_ok() {
        // SAFETY: it only keeps the function.
        unsafe { sys::yc_watch_frames(Some(frame_seen)) }
    }
}
