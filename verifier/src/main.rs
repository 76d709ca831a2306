//! `seck-verify`: the verifier alone, for binary modules.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::process::ExitCode;

use seck_spec::{Limits, binary, text};

const USAGE: &str = "usage: seck-verify FILE.seckb

Verifies a binary module, and prints its imports, exports, final stack and effects. `-` reads standard input.
Exit status: 0 verified, 1 refused, 2 usage or I/O error.";

fn read(path: &OsStr, limits: &Limits) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> = if path == "-" { Box::new(io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
    let mut bytes = Vec::new();
    input.take(limits.input_bytes as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What to print, or the exit status and the complaint.
fn run() -> Result<String, (u8, String)> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [path] = &arguments[..] else { return Err((2, USAGE.to_string())) };
    if path == "--help" || path == "-h" {
        return Ok(format!("{USAGE}\n"));
    }
    let limits = Limits::default();
    let bytes = read(path, &limits)
        .map_err(|error| (2, format!("error: cannot read {}: {error}", text::escape(&path.to_string_lossy()))))?;
    let verified = binary::decode(&bytes, &limits).and_then(|module| seck_verifier::verify(module, &limits));
    verified.map(|verified| verified.summary().to_string()).map_err(|error| (1, error.to_string()))
}

fn main() -> ExitCode {
    // A closed pipe is the reader's choice, and changes no verdict.
    match run() {
        Ok(report) => {
            let _ = io::stdout().write_all(report.as_bytes());
            ExitCode::SUCCESS
        }
        Err((status, complaint)) => {
            let _ = writeln!(io::stderr(), "{complaint}");
            ExitCode::from(status)
        }
    }
}
