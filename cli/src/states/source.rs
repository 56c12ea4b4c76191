//! What a device holds, from anything that the command reads: a capture, a log, or a file of data.

use std::num::NonZeroU32;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use dissector::known_values::KnownValues;
use dissector::report::Kind;
use dissector::{Class, Document};
use sid_db::Library;

use super::choice;
use super::snapshot::{Snapshot, refuse_misleading_options, restore};
use crate::caveats;
use crate::input::data::Data;
use crate::input::{self, Input};
use crate::outcome::Outcome;
use crate::tshark::Tshark;

/// The findings after which values are missing, or may have wrong names.
const UNREADABLE: [Class; 4] = [
    Class::UnknownSid,
    Class::UnknownName,
    Class::UnknownModule,
    Class::SchemaMismatch,
];

/// A file, and which datastore in it is meant.
#[derive(Default)]
pub struct Source<'s> {
    pub device: Option<&'s str>,
    pub datastore: Option<&'s str>,
    pub frame: Option<NonZeroU32>,
}

/// The values of a source.
pub struct Loaded<'l> {
    pub values: KnownValues<'l>,
    /// Whether the source has nodes that could not be read, and so are not among the values.
    pub has_unread: bool,
}

impl Source<'_> {
    /// Reads the file at `path`, and says what casts doubt on its values.
    pub fn load<'l>(
        &self,
        path: &Path,
        tshark: &Tshark<'_>,
        library: &'l Library,
    ) -> Result<Loaded<'l>> {
        let load = || {
            let input = Input::open(path)?;
            let kind = input.kind();
            let names_part =
                self.device.is_some() || self.datastore.is_some() || self.frame.is_some();
            if kind.is_traffic() || (names_part && matches!(kind, input::Kind::Messages(_))) {
                return self.of_traffic(input, tshark, library);
            }
            ensure!(
                !names_part,
                "it is one payload, and so has no devices, datastores or frames to choose from"
            );
            let can_be_read_again =
                input.file.is_some() && matches!(kind, input::Kind::Messages(_));
            let all = Data::all_in(input, kind, library)?;
            // Telemetry may be from several devices, and may remove values.
            if all.len() > 1 && can_be_read_again {
                return self.of_traffic(Input::open(path)?, tshark, library);
            }
            of_data(&all, &input::name(path), library)
        };
        load().with_context(|| input::name(path))
    }

    fn of_traffic<'l>(
        &self,
        input: Input,
        tshark: &Tshark<'_>,
        library: &'l Library,
    ) -> Result<Loaded<'l>> {
        refuse_misleading_options(tshark, self.frame.is_some())?;
        let mut snapshot = Snapshot::take(tshark, Kind::SavedState, input, self.frame)?;
        let choice = choice::choose(
            &Vec::from_iter(&snapshot.states),
            self.device,
            self.datastore,
        )?;
        let outcome = snapshot.explain(tshark, choice.as_ref());
        ensure!(outcome != Outcome::Failure, "it cannot be read to its end");
        let has_unread = snapshot.caveats(choice.as_ref()).any(|caveat| {
            UNREADABLE
                .iter()
                .any(|class| class.field() == caveat.first.field)
        });
        let state = choice.and_then(|choice| snapshot.take_state(&choice));
        let values = restore(&mut state.context("it shows no datastore")?, library)?;
        Ok(Loaded { values, has_unread })
    }
}

fn of_data<'l>(all: &[Data], name: &str, library: &'l Library) -> Result<Loaded<'l>> {
    let mut values = KnownValues::new(library);
    let mut has_unread = false;
    for data in all {
        let document = data.decode(library, false);
        ensure!(
            document.is_complete,
            "it cannot be read to its end; `yangcbor decode` says why"
        );
        has_unread |= say_what_is_unread(&document, name);
        // Each of several messages only adds to what is known.
        values.learn(&document, all.len() == 1);
    }
    Ok(Loaded { values, has_unread })
}

/// Names the first node that no catalogue has, and returns whether there is one.
fn say_what_is_unread(document: &Document<'_>, name: &str) -> bool {
    let mut unread = document
        .findings
        .iter()
        .filter(|finding| UNREADABLE.contains(&finding.rule.class()));
    let Some(first) = unread.next() else {
        return false;
    };
    match unread.count() {
        0 => caveats::note(name, &first.message),
        more => caveats::note(name, format_args!("{} (and {more} more)", first.message)),
    }
    true
}
