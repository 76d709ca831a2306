//! Every costly shape ends in a result or a refusal that names a limit, on a small native stack.

use seck::Kind;
use seck_bench::{SHAPES, load, unlimited_binary};

#[test]
fn costly_shapes_load_or_meet_a_limit() {
    let check = || {
        for shape in SHAPES {
            let text = (shape.text)(3_000);
            for bytes in [Some(text.clone().into_bytes()), unlimited_binary(&text)].into_iter().flatten() {
                match load(&bytes) {
                    Ok(summary) => assert!(summary.len() < 16 << 20, "{}", shape.name),
                    Err(error) => {
                        let is_long_number = shape.name == "a very long number" && error.kind() == Kind::Syntax;
                        assert!(error.kind() == Kind::Limit || is_long_number, "{}: {error}", shape.name);
                        assert!(error.to_string().len() < 2_000, "{}", shape.name);
                    }
                }
            }
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(check).unwrap().join().unwrap();
}
