//! Times what an embedder pays, beside wasmi and wasmparser: instantiating, calling in, calling out,
//! passing data and verifying.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use seck_spec::{Limits, binary};

const ROUNDS: usize = 15;
const FUNCTIONS: usize = 20_000;
const IDLE_INSTANCES: usize = 10_000;

const SECK: &str = "import tick: int -> int
    export func add(a: int, b: int) -> int { fetch a; fetch b; add }
    export func ticks(n: int) -> int {
      while { fetch n; quote 0; gt } do { fetch tick; fetch n; app; assign n }
      fetch n
    }";

const WAT: &str = r#"(module (import "host" "tick" (func $tick (param i64) (result i64)))
    (func (export "add") (param i64 i64) (result i64) local.get 0 local.get 1 i64.add)
    (func (export "ticks") (param i64) (result i64)
      (loop (br_if 0 (i64.gt_s (local.tee 0 (call $tick (local.get 0))) (i64.const 0))))
      local.get 0))"#;

type Outcome = Result<(), Box<dyn Error>>;

/// Something to time, and how many of the row's units one run of it does.
type Side<'a> = (&'a mut dyn FnMut() -> Outcome, usize);

/// Prints the medians of interleaved rounds, in nanoseconds a unit.
fn row(name: &str, peer: &str, repeats: usize, mut sides: [Side; 2]) -> Outcome {
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        for ((run, units), times) in sides.iter_mut().zip(&mut times) {
            let start = Instant::now();
            (0..repeats).try_for_each(|_| run())?;
            times.push(start.elapsed().as_secs_f64() * 1e9 / (repeats * *units) as f64);
        }
    }
    let [ours, theirs] = times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    });
    println!("| {name} | {ours:.1} ns | {theirs:.1} ns ({peer}) | {:.2} |", ours / theirs);
    Ok(())
}

/// The resident bytes of each of many values that `make` gives. They are kept, so that no other reuses their memory.
fn footprint<T>(make: impl Fn() -> Result<T, Box<dyn Error>>) -> Result<(f64, Vec<T>), Box<dyn Error>> {
    let resident = || seck_bench::memory_kib("RssAnon").ok_or("resident memory is measured only on Linux");
    let before = resident()?;
    let kept = (0..IDLE_INSTANCES).map(|_| make()).collect::<Result<Vec<T>, _>>()?;
    Ok(((resident()? - before) as f64 * 1024.0 / IDLE_INSTANCES as f64, kept))
}

fn expect(actual: i64, expected: i64) -> Outcome {
    if actual == expected { Ok(()) } else { Err(format!("got {actual}, not {expected}").into()) }
}

fn calls() -> Outcome {
    let (module, mut linker) = (seck::Module::new(SECK)?, seck::Linker::new());
    linker.func("tick", &[], |_: &mut seck::Caller<()>, n: i64| Ok(n - 1));
    let engine = wasmi::Engine::new(wasmi::Config::default().consume_fuel(true));
    let (wasm, mut wasm_linker) = (wasmi::Module::new(&engine, WAT)?, wasmi::Linker::new(&engine));
    wasm_linker.func_wrap("host", "tick", |n: i64| n - 1)?;
    let wasm_instance = || -> Result<_, Box<dyn Error>> {
        let mut store = wasmi::Store::new(&engine, ());
        store.set_fuel(u64::MAX)?;
        Ok((wasm_linker.instantiate_and_start(&mut store, &wasm)?, store))
    };

    let called = || {
        let mut instance = linker.instantiate(&module, ())?;
        expect(instance.func::<(i64, i64), i64>("add")?.call(&mut instance, black_box((2, 3)))?, 5).map(|()| instance)
    };
    let wasm_called = || {
        let (instance, mut store) = wasm_instance()?;
        let add = instance.get_typed_func::<(i64, i64), i64>(&store, "add")?;
        expect(add.call(&mut store, black_box((2, 3)))?, 5).map(|()| store)
    };
    // They stay until the end, so that the rows below do not run in the holes that they would leave.
    let idle = footprint(called).and_then(|ours| Ok((ours, footprint(wasm_called)?)));
    match &idle {
        Ok(((ours, _), (theirs, _))) => {
            println!("| an idle instance | {ours:.0} B | {theirs:.0} B (wasmi) | {:.2} |", ours / theirs)
        }
        Err(error) => println!("| an idle instance | {error} | | |"),
    }
    let mut ours = || called().map(drop);
    let mut theirs = || wasm_called().map(drop);
    row("instantiate and call", "wasmi", 20_000, [(&mut ours, 1), (&mut theirs, 1)])?;

    let (mut instance, (wasm_instance, mut store)) = (linker.instantiate(&module, ())?, wasm_instance()?);
    let add = instance.func::<(i64, i64), i64>("add")?;
    let wasm_add = wasm_instance.get_typed_func::<(i64, i64), i64>(&store, "add")?;
    let mut ours = || expect(add.call(&mut instance, black_box((2, 3)))?, 5);
    let mut theirs = || expect(wasm_add.call(&mut store, black_box((2, 3)))?, 5);
    row("call from the host", "wasmi", 200_000, [(&mut ours, 1), (&mut theirs, 1)])?;

    let (ticks, wasm_ticks) =
        (instance.func::<i64, i64>("ticks")?, wasm_instance.get_typed_func::<i64, i64>(&store, "ticks")?);
    let mut ours = || expect(ticks.call(&mut instance, 1000)?, 0);
    let mut theirs = || expect(wasm_ticks.call(&mut store, 1000)?, 0);
    row("call to the host", "wasmi", 200, [(&mut ours, 1000), (&mut theirs, 1000)])
}

const BULK: &str = "export func bytes_in<r>(all: string @r) -{get(r)}-> int { fetch all; string_len }
    export func floats_in<r>(all: array(r, float)) -{read(r)}-> int { fetch all; array_len }
    quote 10_000_000; quote 7; bytes_new heap; let bytes
    quote 1_250_000; quote 0.5; array_new heap; let floats
    export func bytes_out() -> bytes(heap) { fetch bytes }
    export func floats_out() -> array(heap, float) { fetch floats }";

/// Passes 10 MB each way, beside one copy of it. What goes in is compared with a copy into memory that is already there,
/// and what comes out, as a new vector, with a new vector.
fn bulk() -> Outcome {
    let mut instance = seck::Linker::new().instantiate(&seck::Module::new(BULK)?, ())?;
    let bytes = vec![7u8; 10_000_000];
    let floats = vec![0.5; 1_250_000];
    let mut target = vec![1u8; bytes.len()];
    let mut copy = || {
        black_box(&mut target).copy_from_slice(&bytes);
        Ok(())
    };
    let mut copy_to_new = || expect(black_box(bytes.clone()).len() as i64, 10_000_000);

    let bytes_in = instance.func::<&[u8], i64>("bytes_in")?;
    let mut ours = || expect(bytes_in.call(&mut instance, &bytes)?, 10_000_000);
    row("10 MB of bytes in", "one copy", 5, [(&mut ours, 1), (&mut copy, 1)])?;
    let floats_in = instance.func::<&[f64], i64>("floats_in")?;
    let mut ours = || expect(floats_in.call(&mut instance, &floats)?, 1_250_000);
    row("10 MB of floats in", "one copy", 5, [(&mut ours, 1), (&mut copy, 1)])?;
    let bytes_out = instance.func::<(), Vec<u8>>("bytes_out")?;
    let mut ours = || expect(bytes_out.call(&mut instance, ())?.len() as i64, 10_000_000);
    row("10 MB of bytes out", "one copy", 5, [(&mut ours, 1), (&mut copy_to_new, 1)])?;
    let floats_out = instance.func::<(), Vec<f64>>("floats_out")?;
    let mut ours = || expect(floats_out.call(&mut instance, ())?.len() as i64, 1_250_000);
    row("10 MB of floats out", "one copy", 5, [(&mut ours, 1), (&mut copy_to_new, 1)])
}

/// The functions of [`seck_bench::ordinary`] in WebAssembly, and how many operators they have.
fn ordinary_wasm(count: usize) -> (Vec<u8>, usize) {
    /// Always three bytes of LEB128, which serves for signed numbers this small too.
    fn number(value: usize) -> [u8; 3] {
        [value as u8 | 0x80, (value >> 7) as u8 | 0x80, (value >> 14) as u8]
    }
    let (mut bodies, mut operators) = (number(count).to_vec(), 0);
    for nth in 0..count {
        let (constant, call) = ([&[0x42][..], &number(nth)].concat(), [&[0x10][..], &number(nth / 2)].concat());
        let (a, b): (&[u8], &[u8]) = (&[0x20, 0], &[0x20, 1]);
        let test = [a, b, &[0x53], &[0x04, 0x7e]];
        let arms = [a, &constant, &[0x7e], b, &[0x7c], &[0x05], b, &[0x42, 1], &[0x7c], a, &call, &[0x42, 7], &[0x85]];
        let code = [&test[..], &arms, &[&[0x0b], a, &[0x7d], &[0x0b]]].concat();
        operators += code.len();
        let code = code.concat();
        bodies.extend([1 + code.len() as u8, 0].into_iter().chain(code));
    }
    let sections =
        [(1, vec![1, 0x60, 2, 0x7e, 0x7e, 1, 0x7e]), (3, [&number(count)[..], &vec![0; count]].concat()), (10, bodies)];
    let sections =
        sections.into_iter().flat_map(|(id, contents)| [&[id][..], &number(contents.len()), &contents].concat());
    (b"\0asm\x01\0\0\0".iter().copied().chain(sections).collect(), operators)
}

fn loading() -> Outcome {
    let bytes = seck_bench::unlimited_binary(&seck_bench::ordinary(FUNCTIONS)).ok_or("the module does not assemble")?;
    let (limits, (wasm, operators)) = (Limits::default(), ordinary_wasm(FUNCTIONS));
    let instructions = binary::decode(&bytes, &limits)?.code.len();
    let mut ours = || Ok(seck_verifier::verify(binary::decode(&bytes, &limits)?, &limits).map(drop)?);
    let mut theirs = || Ok(wasmparser::Validator::new().validate_all(&wasm).map(drop)?);
    row("decode and verify, an instruction", "wasmparser", 2, [(&mut ours, instructions), (&mut theirs, operators)])?;

    let mut config = wasmi::Config::default();
    config.consume_fuel(true).compilation_mode(wasmi::CompilationMode::Eager);
    let mut ours = || Ok(seck::Module::new(&bytes).map(drop)?);
    let mut theirs = || Ok(wasmi::Module::new(&wasmi::Engine::new(&config), &wasm).map(drop)?);
    row("and translate, an instruction", "wasmi", 1, [(&mut ours, instructions), (&mut theirs, operators)])
}

fn main() -> Outcome {
    println!("| | seck | peer | ratio |\n|---|---|---|---|");
    calls()?;
    bulk()?;
    loading()
}
