//! Times how long an interruption takes to land, in modules that do much work for little fuel.

use std::error::Error;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use seck::{Caller, Code, Config, Linker, Module, Value};

const ROUNDS: u32 = 21;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn forever(setup: &str, round: &str) -> String {
    format!(
        "export func go(n: int) -{{all(r1)}}-> int {{ {setup}; while {{ quote true }} do {{ {round}; drop }}; quote 0 }}"
    )
}

fn wide_arguments() -> String {
    let name = "V".repeat(255);
    let setup = format!("quote 100; {} tuple 1000; array_new r1; let rows", format!("make {name};").repeat(1000));
    let row = vec!["t"; 1000].join(" * ");
    format!("data t = {name}\nimport sink: array(r1, ({row})) -{{read(r1)}}-> unit\n")
        + &forever(&setup, "fetch sink; fetch rows; app")
}

fn wide_closure() -> String {
    let setup: String = (0..100_000).map(|nth| format!("fetch n; let x{nth}\n")).collect();
    let uses: String = (0..100_000).map(|nth| format!("fetch x{nth}; add\n")).collect();
    forever(&setup, &format!("letregion r {{ func @r () -> int {{ quote 0; {uses} }}; drop; quote 0 }}"))
}

fn long_way_back() -> String {
    let work = "quote 3; mul; quote 7; rem\n".repeat(500);
    format!(
        "export func go(n: int) -> int {{
           fetch n; quote 100000; eq; cond {{ quote 1 }} else {{ fetch go; fetch n; quote 1; add; app; {work} }}
         }}"
    )
}

fn shared_result() -> String {
    "data t = Leaf | Node(t, t)
     export func go(n: int) -> t {
       make Leaf; let x
       while { fetch n; quote 60; lt } do { fetch x; fetch x; make Node; assign x; fetch n; quote 1; add; assign n }
       fetch x
     }"
    .into()
}

/// The time from the request to the end of the call, which has run for `delay` by then.
fn latency(linker: &Linker<Vec<Value>>, module: &Module, delay: Duration) -> Outcome<Duration> {
    let mut instance = linker.instantiate(module, vec![Value::Bytes(vec![1; 100 << 20])])?;
    let interrupter = instance.interrupter();
    let (request, requested) = mpsc::channel();
    let watchdog = thread::spawn(move || {
        thread::sleep(delay);
        let now = Instant::now();
        interrupter.interrupt();
        request.send(now)
    });
    let result = instance.call("go", &[Value::Int(0)]);
    let ended = Instant::now();
    watchdog.join().map_err(|_| "the watchdog panicked")??;
    match result {
        Err(error) if error.code() == Code::Interrupted => Ok(ended - requested.recv()?),
        other => Err(format!("the call was not interrupted: {:?}", other.map(drop)).into()),
    }
}

fn main() -> Outcome {
    let mut config = Config::default();
    config.fuel = u64::MAX;
    let mut linker = Linker::new();
    linker
        .config(config)
        .func("slow", &[], |_: &mut Caller<Vec<Value>>| {
            thread::sleep(Duration::from_millis(1));
            Ok(())
        })
        .dynamic_func("sink", &[], |_, _| Ok(Value::Unit))
        .dynamic_func("source", &[], |caller, _| Ok(caller.state_mut().pop().unwrap_or(Value::Bytes(Vec::new()))));
    let cases = [
        ("an empty loop", forever("", "quote 0")),
        (
            "a loop over an import that takes 1 ms",
            "import slow: () -> unit\n".to_string() + &forever("", "fetch slow; app 0"),
        ),
        ("a loop that passes 100,000 values to an import", wide_arguments()),
        ("a loop that builds a closure of 100,000 captures", wide_closure()),
        ("returns through 100,000 calls that are already paid for", long_way_back()),
        ("a result of 2^60 shared nodes", shared_result()),
        (
            "a string of 100 MiB from an import",
            "import source: () -> string\n".to_string() + &forever("", "fetch source; app 0"),
        ),
    ];
    println!("| the module is in | median | worst |\n|---|---|---|");
    for (name, text) in cases {
        let module = Module::new(text)?;
        let delays = (0..ROUNDS).map(|round| Duration::from_micros(5_000 + 1_370 * u64::from(round)));
        let mut times = delays.map(|delay| latency(&linker, &module, delay)).collect::<Outcome<Vec<_>>>()?;
        times.sort();
        let [median, worst] = [times[times.len() / 2], times[times.len() - 1]].map(|time| time.as_secs_f64() * 1e3);
        println!("| {name} | {median:.2} ms | {worst:.2} ms |");
    }
    Ok(())
}
