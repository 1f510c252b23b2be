//! The program of another crate, which `check-install` builds: it writes a core, and scans with it.

use patgen::{GenerateOptions, Progress, ScanOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    std::fs::write("rules", "he\nshe\n")?;
    std::fs::write("input", "ushers")?;
    let generating = GenerateOptions::default();
    patgen::generate(&["rules".into()], &generating, Progress::QUIET)?;

    let mut scanning = ScanOptions::default();
    scanning.core = Some(generating.output);
    let out = &mut std::io::stdout();
    patgen::scan(&[], &["input".into()], &scanning, out, Progress::QUIET)?;
    Ok(())
}
