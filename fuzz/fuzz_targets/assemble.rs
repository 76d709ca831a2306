//! Any bytes, as text: assembling and formatting end, and what assembles comes back from its disassembly.

#![no_main]

use libfuzzer_sys::fuzz_target;
use seck_conformance::properties::{meaning, round_trip};
use seck_spec::Limits;

fuzz_target!(|bytes: &[u8]| {
    let limits = Limits::default();
    let Ok(text) = seck_assembler::decode_text(bytes) else { return };
    let formatted = seck_assembler::format(&text, &limits);
    let Ok(module) = seck_assembler::assemble(&text, "fuzz.seck", &limits) else { return };
    if let Ok(formatted) = formatted {
        let again = seck_assembler::assemble(&formatted, "fuzz.seck", &limits).expect("formatted text assembles");
        assert!(meaning(&again) == meaning(&module), "formatting changed the module");
    }
    if seck_verifier::verify(module.clone(), &limits).is_ok() {
        round_trip(&module).unwrap_or_else(|fault| panic!("{fault}"));
    }
});
