//! Prints the time and peak memory of loading each costly shape, at two sizes, as text and as a binary.
//! Each is loaded by a process of its own. Peak memory is read from `/proc`, so it is shown only on Linux.

use std::error::Error;
use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use seck_bench::{SHAPES, load, memory_kib, unlimited_binary};

const SIZES: [usize; 2] = [15_000, 150_000];

fn measure_standard_input() -> Result<(), Box<dyn Error>> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let start = Instant::now();
    let outcome = load(&bytes).map_or_else(|error| error.code().id(), |_| "loads");
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    let peak = memory_kib("VmHWM").map_or("?".to_string(), |kib| (kib / 1024).to_string());
    print!("{:.1} MB: {outcome}, {milliseconds:.0} ms, {peak} MiB", bytes.len() as f64 / 1e6);
    Ok(())
}

fn measure(bytes: &[u8]) -> Result<String, Box<dyn Error>> {
    let mut child =
        Command::new(std::env::current_exe()?).arg("-").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    child.stdin.take().ok_or("no pipe")?.write_all(bytes)?;
    let output = child.wait_with_output()?;
    if output.status.success() { Ok(String::from_utf8(output.stdout)?) } else { Err(output.status.to_string().into()) }
}

fn main() -> Result<(), Box<dyn Error>> {
    if std::env::args().nth(1).is_some_and(|argument| argument == "-") {
        return measure_standard_input();
    }
    println!("| shape | text | ten times the text | binary | ten times the binary |\n|---|---|---|---|---|");
    for shape in SHAPES {
        let texts = SIZES.map(shape.text);
        let mut cells = texts.iter().map(|text| measure(text.as_bytes())).collect::<Result<Vec<_>, _>>()?;
        for text in &texts {
            cells.push(unlimited_binary(text).map_or(Ok("none".to_string()), |bytes| measure(&bytes))?);
        }
        println!("| {} | {} |", shape.name, cells.join(" | "));
    }
    Ok(())
}
