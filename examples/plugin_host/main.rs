//! A host that runs strangers' plugins: `cargo run --example plugin_host`.
//!
//! Each plugin exports `score`, which rates a line of text. One runs, one is refused by the policy before any of it
//! runs, and one is stopped by fuel. The binaries are made from the text beside them, with `seck asm --strip`.

use seck::{Caller, Config, Linker, Loader, Policy};

const PLUGINS: [(&str, &[u8]); 3] = [
    ("vowels", include_bytes!("vowels.seckb")),
    ("spy", include_bytes!("spy.seckb")),
    ("spinner", include_bytes!("spinner.seckb")),
];

/// The host's state: what a plugin has logged.
type Log = Vec<String>;

fn linker() -> Linker<Log> {
    let mut config = Config::default();
    (config.fuel, config.memory) = (100_000, 1 << 20);
    let mut linker = Linker::new();
    linker.config(config).func("log", &["log"], |caller: &mut Caller<Log>, line: String| {
        caller.state_mut().push(line);
        Ok(())
    });
    linker
}

fn score(binary: &[u8], text: &str) -> seck::Result<(i64, Log)> {
    let module = Loader::new().load_binary(binary)?;
    module.check(&Policy::allow(["log"]))?;
    let mut instance = linker().instantiate(&module, Log::new())?;
    let score = instance.func::<&str, i64>("score")?.call(&mut instance, text)?;
    Ok((score, instance.into_state()))
}

fn main() {
    for (name, binary) in PLUGINS {
        match score(binary, "soundness comes first") {
            Ok((score, log)) => println!("{name}: scored {score}, and logged {log:?}"),
            Err(error) => println!("{name}: {}: {}", error.kind().name(), error.message()),
        }
    }
}

#[test]
fn one_runs_one_is_refused_and_one_is_stopped() {
    let outcomes = PLUGINS.map(|(_, binary)| score(binary, "soundness comes first").map_err(|error| error.code()));
    assert_eq!(
        outcomes,
        [Ok((6, vec!["counted".to_string()])), Err(seck::Code::Forbidden), Err(seck::Code::OutOfFuel)]
    );
}
