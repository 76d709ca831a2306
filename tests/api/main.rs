//! The embedding API, as a host uses it.

#[cfg(feature = "ml")]
mod atomic;
#[cfg(feature = "ml")]
mod backtraces;
mod bindings;
mod borrowing;
mod building;
mod calls;
mod careless;
mod collector;
mod copies;
mod cuts;
mod damage;
#[cfg(all(feature = "ml", feature = "derive", feature = "json"))]
mod derived;
mod errors;
mod exits;
#[cfg(feature = "ml")]
mod externals;
mod fuel;
#[cfg(all(feature = "ml", feature = "derive"))]
mod generated_interfaces;
mod host;
#[cfg(feature = "ml")]
mod interface_ml;
mod interfaces;
mod interruption;
mod library;
mod limits;
mod linking;
#[cfg(all(feature = "native", target_arch = "x86_64", target_os = "linux"))]
mod native;
mod phases;
mod policy;
#[cfg(all(feature = "ml", feature = "derive"))]
mod resources;
#[cfg(feature = "ml")]
mod sources;
mod waiting;

use seck::{Code, Config, Engine, Instance, Linker, Loader, Module, Result};

/// With `SECK_TEST_NATIVE` set, the tests run as native code. A host is to see no difference.
fn loader() -> Loader {
    let is_native = std::env::var_os("SECK_TEST_NATIVE").is_some();
    Loader::new().engine(if is_native { Engine::Native } else { Engine::Interpreter })
}

fn module(text: &str) -> Module {
    loader().load(text).unwrap_or_else(|error| panic!("{error}"))
}

#[cfg(feature = "ml")]
fn ml(source: &str) -> Module {
    loader().load_ml(source).unwrap_or_else(|error| panic!("{error}"))
}

fn instance(text: &str) -> Instance<()> {
    Linker::new().instantiate(&module(text), ()).unwrap_or_else(|error| panic!("{error}"))
}

fn linker_with<T>(change: impl FnOnce(&mut Config)) -> Linker<T> {
    let (mut linker, mut config) = (Linker::new(), Config::default());
    change(&mut config);
    linker.config(config);
    linker
}

#[track_caller]
fn code<T: std::fmt::Debug>(result: Result<T>) -> Code {
    result.unwrap_err().code()
}

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

/// Uses every construct, and ends with `[Int(EVERYTHING_GIVES)]`.
const EVERYTHING: &str = include_str!("everything.seck");
const EVERYTHING_GIVES: i64 = 140;
