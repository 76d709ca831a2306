//! Calls each plugin of `bench/plugins` ten million times under a limit of 4 MiB, and prints whether its memory is flat
//! and what atomic calls cost.
//! Each runs in a process of its own. Resident memory is read from `/proc`, so it is shown only on Linux.

use std::error::Error;
use std::ops::Range;
use std::process::Command;
use std::time::Instant;

use seck::{Collector, Config, Instance, Linker, Loader, Module};

const PLUGINS: [(&str, &str); 4] = [
    ("lru-cache", include_str!("../../plugins/lru-cache.ml")),
    ("session-table", include_str!("../../plugins/session-table.ml")),
    ("rule-closures", include_str!("../../plugins/rule-closures.ml")),
    ("raise-and-catch", include_str!("../../plugins/raise-and-catch.ml")),
];

const REQUESTS: [&str; 7] =
    ["/shop/cart", "/admin/users", "/news/today/1", "/shop/item/42", "/a/b", "/news/", "/help/me"];

const LIMIT: usize = 4 << 20;
const FIRST_CALLS: i64 = 100_000;
const CALLS: i64 = 10_000_000;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// What a run of calls came to.
struct Served {
    checksum: i64,
    /// The most that counted against the limit after any of them.
    peak_bytes: usize,
}

fn start(module: &Module, memory: usize, collector: Collector) -> Outcome<Instance<()>> {
    let mut config = Config::default();
    config.fuel = u64::MAX;
    config.memory = memory;
    config.collector = collector;
    Ok(Linker::new().config(config).instantiate(module, ())?)
}

fn serve(instance: &mut Instance<()>, calls: Range<i64>) -> Outcome<Served> {
    let handle = instance.func::<(i64, &str), i64>("handle")?;
    let mut served = Served { checksum: 0, peak_bytes: 0 };
    for n in calls {
        let result = handle.call(instance, (n, REQUESTS[n as usize % REQUESTS.len()]))?;
        served.checksum = served.checksum.wrapping_mul(31).wrapping_add(result);
        served.peak_bytes = served.peak_bytes.max(instance.memory_used());
    }
    Ok(served)
}

/// The time of atomic calls over that of plain ones: the ratio of the medians of interleaved rounds.
fn atomic_ratio(source: &str) -> Outcome<f64> {
    const ROUNDS: i64 = 41;
    const ROUND_CALLS: i64 = 20_000;
    let start_with = |atomic| start(&Loader::new().atomic(atomic).load_ml(source)?, LIMIT, Collector::On);
    let mut instances = [start_with(true)?, start_with(false)?];
    let mut times = [Vec::new(), Vec::new()];
    for round in 0..ROUNDS {
        let mut checksums = Vec::new();
        for (instance, times) in instances.iter_mut().zip(&mut times) {
            let started = Instant::now();
            checksums.push(serve(instance, round * ROUND_CALLS..(round + 1) * ROUND_CALLS)?.checksum);
            times.push(started.elapsed());
        }
        if checksums[0] != checksums[1] {
            return Err("atomic calls give other results than plain ones".into());
        }
    }
    let [atomic, plain] = times.map(|mut times| {
        times.sort();
        times[times.len() / 2]
    });
    Ok(atomic.div_duration_f64(plain))
}

fn resident() -> String {
    seck_bench::memory_kib("RssAnon").map_or("?".to_string(), |kib| kib.to_string())
}

fn measure(name: &str, source: &str) -> Outcome<()> {
    let module = Loader::new().load_ml(source)?;
    let mut instance = start(&module, LIMIT, Collector::On)?;
    let started = Instant::now();
    let first = serve(&mut instance, 0..FIRST_CALLS)?;
    let first_resident = resident();
    let rest = serve(&mut instance, FIRST_CALLS..CALLS)?;
    let last_resident = resident();
    let nanoseconds = started.elapsed().as_nanos() / CALLS as u128;
    if serve(&mut start(&module, usize::MAX, Collector::Off)?, 0..FIRST_CALLS)?.checksum != first.checksum {
        return Err("the results are not those without the collector".into());
    }
    let collections = instance.collections();
    println!(
        "| {name} | {} | {} | {first_resident} | {last_resident} | {nanoseconds} | {} | {:.2} | {:.2} |",
        first.peak_bytes / 1024,
        rest.peak_bytes / 1024,
        collections.count,
        collections.longest_pause.as_secs_f64() * 1e3,
        atomic_ratio(source)?
    );
    Ok(())
}

fn main() -> Outcome<()> {
    if let Some(wanted) = std::env::args().nth(1) {
        let (name, source) = PLUGINS.into_iter().find(|(name, _)| *name == wanted).ok_or("there is no such plugin")?;
        return measure(name, source);
    }
    println!(
        "| plugin | peak KiB, first 10^5 calls | the rest | resident KiB at 10^5 | at 10^7 | ns a call | collections \
         | longest pause, ms | atomic over plain |\n|---|{}",
        "---:|".repeat(8)
    );
    for (name, _) in PLUGINS {
        if !Command::new(std::env::current_exe()?).arg(name).status()?.success() {
            return Err(format!("{name} failed").into());
        }
    }
    Ok(())
}
