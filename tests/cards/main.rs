//! The way onto a card: its device, its register window, its NIC's slot and its host's program.

#[path = "../common/mod.rs"]
mod common;
mod devices;
mod host;
mod slots;
mod window;
