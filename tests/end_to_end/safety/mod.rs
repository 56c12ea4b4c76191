//! The plugin never harms Wireshark: not by a crash, and not by a change to other people's traffic.

mod boundary;
mod changing_models;
mod other_traffic;
mod passes;
mod restarts;
mod savings;
mod statistics;
