//! `seck trace`.

use std::ffi::OsString;
use std::fmt::Write;
use std::io;

use seck_conformance::reference::Machine;
use seck_conformance::{End, Options};
use seck_spec::{Limits, text};

use super::input::{Input, Opened};
use super::report::usage;
use super::{Outcome, Status, print, values};

#[derive(clap::Args)]
#[command(after_help = "\
Each step shows the stack S, the regions H, the environment E, the code C still to run, the continuation K and the
effects φ. Lists begin with what is newest, and are cut short. `r1.0` points to object 0 of the region r1, and ρ1 is the
outermost open `letregion`. What the program writes is shown in quotes, at the step that writes it.

Example:
  seck trace counter.seck | less")]
pub struct Trace {
    #[command(flatten)]
    input: Input,
    /// The program's arguments
    #[arg(allow_negative_numbers = true)]
    arguments: Vec<OsString>,
    /// Run this many steps before showing any
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: u64,
    /// Trap after this much fuel [default: no limit]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Trap on needing more memory than this. The reference machine needs more than the engine
    #[arg(long, value_name = "BYTES", value_parser = values::size, default_value = "1GiB")]
    max_memory: usize,
}

impl Trace {
    pub fn run(self) -> Outcome {
        let Opened { module, is_ml, reporter, .. } = self.input.open(false)?;
        let verified = reporter.check(seck_verifier::verify_all(module, &Limits::default()))?;
        let debug = &verified.module().debug;
        let args = [self.input.file.as_os_str()].into_iter().chain(self.arguments.iter().map(OsString::as_os_str));
        let args = args.map(|argument| argument.as_encoded_bytes().to_vec()).collect();
        let options = Options { fuel: self.fuel, max_memory: self.max_memory, args, ..Options::default() };
        let mut machine = reporter.check(Machine::new(&verified, &options))?.with_input(io::stdin().lock());
        if self.skip == 0 {
            print(format!("start\n{}\n", machine.configuration()))?;
        }
        let mut step = 0;
        let end = loop {
            step += 1;
            let next = machine.next_instruction().filter(|_| step > self.skip);
            let end = machine.step();
            let mut shown = String::new();
            if let Some((pc, _)) = next {
                let line = debug.span(pc).map(|span| format!(", line {}", span.line)).unwrap_or_default();
                let file = debug.other_file(pc).map(|file| format!(" of {}", text::escape(file))).unwrap_or_default();
                let _ =
                    writeln!(shown, "\nstep {step}: {} (instruction {pc}{line}{file})", machine.show_instruction(pc));
                if end.is_none() {
                    let _ = writeln!(shown, "{}", machine.configuration());
                }
            }
            let (stdout, stderr) = machine.take_output();
            for (stream, written) in [("stdout", stdout), ("stderr", stderr)].iter().filter(|(_, all)| !all.is_empty())
            {
                let _ = writeln!(shown, "  {stream} {}", text::quote(written));
            }
            if !shown.is_empty() {
                print(shown)?;
            }
            if let Some(end) = end {
                break end;
            }
        };
        match end {
            End::Done(stack) => {
                let typed = stack.iter().zip(verified.summary().stack).filter(|_| !is_ml);
                let lines: String = typed.map(|(value, ty)| format!("{value} : {ty}\n")).collect();
                print(format!("\ndone in {}\n{lines}", text::plural(step as usize - 1, "step")))
            }
            End::Exit(status) => Err(Status(status)),
            End::Trap(trap) => reporter.check(Err(trap.located(debug))),
            End::Stuck(why) => Err(usage(&format!("a verified program is stuck, which is a fault in seck: {why}"))),
        }
    }
}
