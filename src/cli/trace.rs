//! `seck trace`.

use std::fmt::Write;
use std::io;

use seck_conformance::End;
use seck_conformance::reference::Machine;
use seck_spec::{Limits, text};

use super::input::{Input, Opened};
use super::report::usage;
use super::stepping::{self, Surroundings};
use super::{Outcome, Status, print};

#[derive(clap::Args)]
#[command(after_help = "\
Each step shows the stack S, the regions H, the environment E, the code C still to run, the continuation K and the
effects φ. Lists begin with what is newest, and are cut short. `r1.0` points to object 0 of the region r1, and r#1 is the
outermost open `letregion`, which is called r. What the program writes is shown in quotes, at the step that writes it.

Examples:
  seck trace counter.seck | less
  seck trace prog.ml --function insert")]
pub struct Trace {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    surroundings: Surroundings,
    /// Run this many steps before showing any
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: u64,
    /// Show only the steps in this function, and in those that are written inside it. ML is then not optimised
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
}

impl Trace {
    pub fn run(self) -> Outcome {
        // An optimised function may be inlined everywhere.
        let Opened { module, is_ml, reporter, .. } = match self.function {
            Some(_) => self.input.open_with(false, seck_compiler::compile_unoptimised)?,
            None => self.input.open(false)?,
        };
        let verified = reporter.check(seck_verifier::verify_all(module, &Limits::default()))?;
        let debug = &verified.module().debug;
        let headers = self.function.as_deref().map(|name| stepping::functions_named(verified.module(), name));
        let headers = headers.transpose().map_err(|problem| usage(&problem))?;
        let is_shown = |pc: u32| {
            let is_inside = |&header: &u32| header < pc && pc <= verified.structure().next(header);
            headers.as_ref().is_none_or(|headers| headers.iter().any(is_inside))
        };
        let options = self.surroundings.options(&self.input.file);
        let mut machine = reporter.check(Machine::new(&verified, &options))?.with_input(io::stdin().lock());
        if self.skip == 0 && self.function.is_none() {
            print(format!("start\n{}\n", machine.configuration()))?;
        }
        let mut step = 0;
        let end = loop {
            step += 1;
            let next = machine.next_instruction().filter(|&(pc, _)| step > self.skip && is_shown(pc));
            let end = machine.step();
            let mut shown = String::new();
            if let Some((pc, _)) = next {
                let place = stepping::placed_at(verified.module(), pc);
                let line = debug.span(place).map(|span| format!(", line {}", span.line)).unwrap_or_default();
                let file =
                    debug.other_file(place).map(|file| format!(" of {}", text::escape(file))).unwrap_or_default();
                let function = machine.function_name(pc).map(|name| format!(", in {name}")).unwrap_or_default();
                let instruction = machine.show_instruction(pc);
                let _ = writeln!(shown, "\nstep {step}: {instruction} (instruction {pc}{line}{file}{function})");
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
            End::Stuck(why) => Err(stepping::stuck(&why)),
        }
    }
}
