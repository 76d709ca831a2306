//! Instruction counts for each stage, which do not depend on how busy the machine is. `counts.py` runs this.

use std::hint::black_box;

use iai_callgrind::{library_benchmark, library_benchmark_group, main};
use seck::{Caller, Code, Config, Instance, Linker, Loader, Module};
use seck_spec::{Limits, binary};

/// Each workload runs until it has used this much.
const FUEL: u64 = 5_000_000;

fn ordinary_binary() -> Vec<u8> {
    seck_bench::unlimited_binary(&seck_bench::ordinary(500)).unwrap()
}

fn source(path: &str) -> Vec<u8> {
    std::fs::read(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn linked(path: &str) -> Instance<()> {
    let loader = Loader::new();
    let module = if path.ends_with(".ml") { loader.load_ml(source(path)) } else { loader.load(source(path)) };
    let (mut linker, mut config) = (Linker::new(), Config::default());
    config.fuel = FUEL;
    for name in ["print", "print_int", "flush"] {
        linker.dynamic_func(name, &["stdout"], |_: &mut Caller<()>, _| Ok(seck::Value::Unit));
    }
    linker.config(config).link(&module.unwrap(), ()).unwrap()
}

#[library_benchmark]
#[bench::ordinary(seck_bench::ordinary(500))]
fn assemble(text: String) -> seck_spec::Module {
    seck_assembler::assemble(black_box(&text), "", &Limits::default()).unwrap()
}

#[library_benchmark]
#[bench::ordinary(ordinary_binary())]
fn verify(bytes: Vec<u8>) -> seck_verifier::Verified {
    let limits = Limits::default();
    seck_verifier::verify(binary::decode(black_box(&bytes), &limits).unwrap(), &limits).unwrap()
}

#[library_benchmark]
#[bench::ordinary(ordinary_binary())]
fn load(bytes: Vec<u8>) -> Module {
    Module::new(black_box(bytes)).unwrap()
}

#[library_benchmark]
#[bench::fib(linked("ml/fib.ml"))]
#[bench::tak(linked("ml/tak.ml"))]
#[bench::ack(linked("ml/ack.ml"))]
#[bench::counting(linked("ml/loop.ml"))]
#[bench::sieve(linked("ml/sieve.ml"))]
#[bench::mandel(linked("ml/mandel.ml"))]
#[bench::quick(linked("ml/quick.ml"))]
#[bench::trees(linked("ml/trees.ml"))]
#[bench::church(linked("ml/church.ml"))]
#[bench::queens(linked("ml/queens.ml"))]
#[bench::generator(linked("seck/generator.seck"))]
#[bench::amb(linked("seck/amb.seck"))]
fn run(mut instance: Instance<()>) -> Instance<()> {
    assert_eq!(instance.start().unwrap_err().code(), Code::OutOfFuel);
    instance
}

library_benchmark_group!(name = stages; benchmarks = assemble, verify, load, run);
main!(library_benchmark_groups = stages);
