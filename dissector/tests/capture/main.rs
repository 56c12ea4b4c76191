//! Frames in; messages, findings, known values and reports out. No test here needs Wireshark.

mod blocks;
mod checksum;
mod datastores;
mod dialects;
mod driver;
mod expressions;
mod feeds;
mod history;
mod lookups;
mod misfits;
mod mup1;
mod pairing;
mod passes;
mod proxies;
mod q_blocks;
mod refusals;
mod reports;
mod restconf;
mod simulation;
mod subscriptions;
mod telemetry;
mod udpnotif;
mod uncertainty;
mod unfamiliar;
mod vouchers;
mod watches;
