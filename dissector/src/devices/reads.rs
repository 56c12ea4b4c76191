//! Takes in a payload in which a device shows what it has.

use sid_db::Library;

use super::datastores::{Datastores, Named};
use super::doubts;
use super::learnt::Learnt;
use crate::datastore::Read;
use crate::document::Document;
use crate::message::{Content, Extent, Intent, Message, Payload, Reach};
use crate::options::DecodeOptions;
use crate::typed_path::Target;

/// `document` is the message's `payload`, and `frame` is the frame that completes it.
pub fn take(
    datastores: &mut Datastores,
    learnt: &mut Learnt,
    (message, payload, document): (&Message<'_>, &Payload<'_>, &Document<'_>),
    frame: u32,
    library: &Library,
) {
    let request = &message.meaning;
    if let Some(finding) = doubts::cut_values(request.extent(), document) {
        return learnt.findings.push(finding);
    }
    let parts = (message, payload, document);
    if let (Intent::Update(feed), None) = (&request.intent, request.datastore()) {
        let (first, second) = datastores.fed_with(feed.content);
        take_into(
            &mut datastores.all_mut()[first],
            learnt,
            parts,
            frame,
            library,
        );
        // The message shows its changes against the first datastore alone.
        if let Some(second) = second {
            take_into(
                &mut datastores.all_mut()[second],
                &mut Learnt::default(),
                parts,
                frame,
                library,
            );
        }
        return;
    }
    let is_stream = message.is_subscribed || doubts::is_message(document);
    take_into(
        datastores.of(request.datastore(), is_stream),
        learnt,
        parts,
        frame,
        library,
    );
}

fn take_into(
    datastore: &mut Named,
    learnt: &mut Learnt,
    (message, payload, document): (&Message<'_>, &Payload<'_>, &Document<'_>),
    frame: u32,
    library: &Library,
) {
    let request = &message.meaning;
    let extent = request.extent();
    let selected = request
        .scope
        .as_ref()
        .map_or(&[][..], |scope| &scope.selected);
    let shows_all = (extent.is_binding() || !selected.is_empty())
        && doubts::shows_all(document)
        && request
            .datastore()
            .is_some_and(|name| datastore.has_name(name));
    let resolved = |path| {
        let mut options = DecodeOptions::new(library, document.format);
        options.request_path = String::as_str(path);
        options.catalogue = (!document.elements.is_empty()).then_some(document.catalogue);
        Target::of_request(&options)?
            .ok()
            .filter(Target::names_no_part_of_a_list)
    };
    let selected: Vec<_> = selected
        .iter()
        .filter(|_| shows_all)
        .filter_map(resolved)
        .collect();
    let read = Read {
        extent: if shows_all { extent } else { Extent::PART },
        selected: &selected,
        is_filtered: extent.content != Content::All,
        is_cut_off: matches!(extent.reach, Reach::Levels | Reach::Fields),
        lacks_request: message.status.is_some()
            && !message.is_subscribed
            && payload.request_identifiers.is_none(),
        feed: if let Intent::Update(feed) = &request.intent {
            Some(feed)
        } else {
            None
        },
        newer_frames: &payload.newer_frames,
    };
    let since = payload.under_way_since();
    datastore.begin_read(frame, since);
    let mut walked = datastore.values.read(document, &read, library);
    learnt.take_changes(&mut walked);
    learnt.take_gone(&mut datastore.values, library);
    learnt.take_turnover(&datastore.values, library);
    let overlap = since
        .and_then(|since| doubts::overlap_of_read(datastore, since))
        .or_else(|| doubts::overlap_of_notification(datastore, message));
    learnt.findings.extend(overlap);
    learnt
        .findings
        .extend(doubts::unclear_read(datastore, document, &walked));
}
