//! Most changes of bytes only spoil a length, so half of the mutations change the decoded module instead.

use libfuzzer_sys::{fuzz_mutator, fuzzer_mutate};
use seck_conformance::generate;
use seck_spec::{Limits, binary};

fuzz_mutator!(|bytes: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let module = seed.is_multiple_of(2).then(|| binary::decode(&bytes[..size], &Limits::default()).ok()).flatten();
    match module.map(|module| binary::encode(&generate::mutant(&module, seed.into()))) {
        Some(changed) if changed.len() <= max_size => {
            bytes[..changed.len()].copy_from_slice(&changed);
            changed.len()
        }
        _ => fuzzer_mutate(bytes, size, max_size),
    }
});
