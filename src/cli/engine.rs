//! The flag `--engine`, and the names that `perf` gives to native code.

use std::fs::File;
use std::io::{self, Write};

use seck::{Engine, Module};

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum EngineFlag {
    /// Machine code on x86-64 Linux, and the interpreter anywhere else
    #[default]
    Native,
    /// The interpreter, which makes no memory executable
    Interpreter,
}

impl From<EngineFlag> for Engine {
    fn from(flag: EngineFlag) -> Engine {
        match flag {
            EngineFlag::Native => Engine::Native,
            EngineFlag::Interpreter => Engine::Interpreter,
        }
    }
}

/// Writes the file in which `perf` looks for the functions of this process, or says why it cannot.
pub fn write_perf_map(module: &Module) -> Result<(), String> {
    let path = format!("/tmp/perf-{}.map", std::process::id());
    // Anyone can make a file or a link there, so what has the name is never opened. It is of an earlier process.
    let cleared = std::fs::remove_file(&path).or_else(|error| match error.kind() {
        io::ErrorKind::NotFound => Ok(()),
        _ => Err(error),
    });
    let written = cleared.and_then(|()| File::create_new(&path)?.write_all(module.perf_map().as_bytes()));
    written.map_err(|error| format!("cannot write {path}: {error}"))
}
