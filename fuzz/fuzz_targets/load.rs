//! Any bytes, as a binary: decoding, verifying and printing end, and what verifies survives both round trips.

#![no_main]

mod mutator;

use libfuzzer_sys::fuzz_target;
use seck_conformance::properties::round_trip;
use seck_spec::{Limits, binary};
use seck_verifier::{Policy, verify};

fuzz_target!(|bytes: &[u8]| {
    let limits = Limits::default();
    let Ok(module) = binary::decode(bytes, &limits) else { return };
    match verify(module.clone(), &limits) {
        Ok(verified) => {
            let _ = (verified.summary(), verified.check_policy(&Policy::pure()));
            round_trip(&module).unwrap_or_else(|fault| panic!("{fault}"));
        }
        Err(error) => drop((error.to_string(), seck_assembler::disassemble(&module, &limits))),
    }
});
