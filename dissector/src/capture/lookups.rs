//! Looks up what a device is known to have at a path, either now or after a write.

use super::described::Described;
use super::pipeline::Capture;
use crate::datastore::{Datastore, Lookup, lookup};
use crate::message::{Device, Intent};
use crate::typed_path::Target;

/// A datastore with one write laid over it. The datastore itself stays as it is.
pub struct Overlay<'c> {
    capture: &'c Capture,
    /// A datastore that has taken in nothing but the write.
    edit: Datastore,
    beneath: Option<&'c Datastore>,
}

impl Capture {
    /// What the main datastore of `device` is known to have at `target` now.
    #[doc(hidden)]
    pub fn lookup(&self, device: &Device, target: &Target<'_>) -> Lookup<'_> {
        let layers = self.devices.datastore(device, None);
        self.lookup_in(layers.as_slice(), target)
    }

    /// Lays the write in a request's payload over the datastore that the write is for. Returns
    /// `None` for any other message.
    #[doc(hidden)]
    pub fn overlay(&self, request: &Described<'_>) -> Option<Overlay<'_>> {
        let message = &request.message;
        let (Intent::Write(effect, _) | Intent::DryRun(effect)) = message.meaning.intent else {
            return None;
        };
        let document = request.document().filter(|_| message.status.is_none())?;
        let edit = Datastore::of_edit(document, effect, self.settings().library());
        Some(Overlay {
            capture: self,
            edit,
            beneath: self
                .devices
                .datastore(&message.device, message.meaning.datastore()),
        })
    }

    fn lookup_in<'d>(&self, layers: &[&'d Datastore], target: &Target<'_>) -> Lookup<'d> {
        let legs = target.document.legs(target.instance());
        lookup(layers, &legs, self.settings().library())
    }
}

impl Overlay<'_> {
    /// What the datastore would have at `target` if the device accepted the write.
    pub fn lookup(&self, target: &Target<'_>) -> Lookup<'_> {
        let layers = Vec::from_iter([&self.edit].into_iter().chain(self.beneath));
        self.capture.lookup_in(&layers, target)
    }
}
