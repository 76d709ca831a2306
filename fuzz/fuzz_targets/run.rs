//! Whatever verifies runs alike on the reference machine and on the engine, and touches no memory that it should not.

#![no_main]

mod mutator;

use libfuzzer_sys::fuzz_target;
use seck_conformance::{Coverage, properties};
use seck_spec::{Limits, binary};

fuzz_target!(|bytes: &[u8]| {
    let limits = Limits::default();
    if let Ok(verified) = binary::decode(bytes, &limits).and_then(|module| seck_verifier::verify(module, &limits)) {
        properties::run(&verified, &mut Coverage::default()).unwrap_or_else(|fault| panic!("{fault}"));
    }
});
