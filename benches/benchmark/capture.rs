//! Writes the captures that cases make up.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

/// The link types of pcap.
pub const ETHERNET: u32 = 1;
pub const RAW_IP: u32 = 101;

/// Writes a capture of frames, each with its second, its microsecond and the bytes that it lacks.
pub fn write(path: &Path, link: u32, frames: impl Iterator<Item = ([u32; 3], Vec<u8>)>) {
    let mut file = BufWriter::new(File::create(path).unwrap());
    let header = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 1 << 18, link];
    file.write_all(&header.map(u32::to_le_bytes).concat())
        .unwrap();
    for ([second, micros, missing], frame) in frames {
        let length = frame.len() as u32;
        let header = [second, micros, length, length + missing];
        file.write_all(&header.map(u32::to_le_bytes).concat())
            .unwrap();
        file.write_all(&frame).unwrap();
    }
    file.flush().unwrap();
}
