//! Drops the exchanges that are over, where no later pass will ask for them.

use std::time::Duration;

use super::exchange::Exchange;
use super::exchanges::Exchanges;
use super::pairing::EXCHANGE_LIFETIME;
use crate::records::Indexes;

impl Exchanges {
    /// See [`Carriers::forget`](crate::carrier::Carriers::forget).
    pub fn forget(&mut self, held: Indexes, now: Duration) -> usize {
        // Until more time has passed, the search would find hardly anything to drop.
        if now.abs_diff(self.forgotten_at) <= EXCHANGE_LIFETIME {
            return 0;
        }
        self.forgotten_at = now;
        let all = &self.exchanges;
        self.pairing
            .forget(now, |index| is_over(&all[index as usize], now));

        // These are described again, or a later message takes their place in an exchange.
        let mut records = held;
        records.extend(indexes(self.pairing.records_in_use()));
        let of_records = || records.iter().map(|index| &self.records[*index]);
        let mut exchanges = Indexes::from_iter(indexes(self.pairing.exchanges_in_use()));
        exchanges.extend(indexes(of_records().filter_map(|record| record.exchange)));
        let mut transfers = self.transfers.in_use(now);
        transfers.extend(of_records().filter_map(|record| Some(record.arrival.as_ref()?.transfer)));
        transfers.extend(indexes(
            exchanges.iter().filter_map(|index| all[*index].upload),
        ));
        self.upload_ends
            .retain(|upload, _| transfers.contains(&(*upload as usize)));
        exchanges.extend(indexes(self.upload_ends.values().copied()));

        // Of these, only a frame or a time is read.
        let of_exchanges = || exchanges.iter().map(|index| &all[*index]);
        let originals = of_records().filter_map(|record| record.original);
        let first_responses = of_exchanges().filter_map(|exchange| exchange.first_response);
        let linked_records = Vec::from_iter(indexes(originals.chain(first_responses)));
        let linked_exchanges =
            Vec::from_iter(indexes(of_exchanges().map(|exchange| exchange.first)));
        records.extend(linked_records);
        exchanges.extend(linked_exchanges);

        self.records.keep_only(&records)
            + self.exchanges.keep_only(&exchanges)
            + self.transfers.keep_only(&transfers)
    }
}

fn indexes(all: impl Iterator<Item = u32>) -> impl Iterator<Item = usize> {
    all.map(|index| index as usize)
}

/// Whether an exchange is answered, and so old that no copy of its answer can be under way.
fn is_over(exchange: &Exchange, now: Duration) -> bool {
    let is_answered = match exchange.method.is_write() {
        true => {
            exchange.outcome.is_some()
                || (exchange.awaits_blocks && exchange.first_response.is_some())
        }
        false => exchange.first_response.is_some(),
    };
    // A response may come as late as the lifetime allows, and its copy as long after that.
    is_answered
        && !exchange.is_observation
        && now.abs_diff(exchange.request_time) > 2 * EXCHANGE_LIFETIME
}
