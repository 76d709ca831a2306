//! A compiler from a toy language to seck. `docs/targeting.md` walks through it.
//!
//! ```sh
//! cargo run --example toy -- examples/toy/primes.toy                 # prints the module as text
//! cargo run --example toy -- examples/toy/primes.toy primes.seckb    # writes it as a binary
//! ```

mod compile;
mod syntax;

use std::error::Error;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    eprintln!("{error}");
    ExitCode::FAILURE
}

fn run() -> Result<(), Box<dyn Error>> {
    let mut paths = env::args_os().skip(1).map(PathBuf::from);
    let input = paths.next().ok_or("usage: toy PROGRAM.toy [OUT.seckb]")?;
    let source = fs::read_to_string(&input).map_err(|error| format!("cannot read {}: {error}", input.display()))?;
    let code = compile::compile(&syntax::parse(&source)?, &input.to_string_lossy())?;
    match paths.next() {
        Some(output) if output.extension().is_some_and(|it| it == "seckb") => fs::write(output, code.encode()?)?,
        Some(_) => return Err("the name of the output must end in .seckb".into()),
        None => io::stdout().write_all(code.to_text()?.as_bytes())?,
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use seck::{Caller, Linker, Module, Policy};

    use super::*;

    /// What a program prints.
    fn output(source: &str) -> Result<String, Box<dyn Error>> {
        let module = Module::new(compile::compile(&syntax::parse(source)?, "test.toy")?.encode()?)?;
        module.check(&Policy::allow(["stdout"]))?;
        let mut linker = Linker::new();
        linker.func("print", &["stdout"], |caller: &mut Caller<String>, text: String| {
            *caller.state_mut() += &text;
            Ok(())
        });
        linker.func("print_int", &["stdout"], |caller: &mut Caller<String>, number: i64| {
            *caller.state_mut() += &number.to_string();
            Ok(())
        });
        Ok(linker.instantiate(&module, String::new())?.state().clone())
    }

    #[test]
    fn the_sample_prints_the_primes() {
        assert_eq!(output(include_str!("primes.toy")).unwrap(), "2\n3\n5\n7\n11\n13\n17\n19\n23\n29\n10\n");
    }

    #[test]
    fn operators_and_scopes_work_as_usual() {
        let program = "def main() { let x = 1; print(10 - 2 - 3 * { let x = 2; x }); print(x); print({}) }";
        assert_eq!(output(program).unwrap(), "2\n1\n0\n");
    }

    #[test]
    fn a_trap_is_placed_in_the_source() {
        let error = output("def half(n) {\n 1 / n }\ndef main() { half(0); 0 }").unwrap_err();
        let frames = error.downcast_ref::<seck::Error>().unwrap().backtrace().to_string();
        assert!(frames.contains("half") && frames.contains("test.toy:2"), "{frames}");
    }

    #[test]
    fn mistakes_are_reported() {
        for (source, words) in [
            ("def main() { x }", "no such variable"),
            ("def main() { main(1) }", "this many parameters"),
            ("def main() { 1 ", "expected `;`"),
            ("", "no function `main`"),
            (&format!("def main() {{ {} }}", "(".repeat(10_000)), "too deeply"),
            (&format!("def main() {{ {}1 }}", "1 + ".repeat(10_000)), "too deeply"),
        ] {
            assert!(output(source).unwrap_err().to_string().contains(words), "{source:.40}");
        }
    }
}
