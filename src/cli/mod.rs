//! The commands, and what they share: how they end.

mod asm;
mod bytes;
mod console;
mod cps;
mod debug;
mod disasm;
mod engine;
mod explain;
mod files;
mod fmt;
mod folders;
mod harness;
mod input;
mod interface;
mod json;
mod link;
mod lsp;
mod ml_tests;
mod named;
mod output;
mod passes;
mod policy;
mod profile;
mod regions;
mod repl;
mod report;
mod run;
mod signals;
mod stepping;
mod streams;
mod test;
mod trace;
mod values;
mod verify;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  seck run counter.seck                 verify a program, run it and print its final stack
  seck run prog.ml -- one two           compile ML and run it with two arguments
  seck verify plugin.seckb --allow log  list what a module can do, and refuse any capability but `log`
  seck run plugin.seckb --invoke f 2 3  call an export
  seck asm prog.seck -o prog.seckb      make a binary module
  seck explain E0307                    explain an error

Exit status: 0 done, 1 refused before running, 2 usage or I/O error, 3 stopped while running (a trap).";

/// Verifies and runs etySECK bytecode: .seck text, .seckb binaries and .ml source.
#[derive(Parser)]
#[command(name = "seck", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Verify a program and run it
    Run(run::Run),
    /// Verify a program, and list its imports, exports, final stack and effects
    Verify(verify::Verify),
    /// Make a binary module from text or ML, without verifying it
    Asm(asm::Asm),
    /// Join modules into one binary, with imports met by exports, and verify it
    Link(link::Link),
    /// Print a module as text
    Disasm(disasm::Disasm),
    /// Lay out .seck files in the standard way
    Fmt(fmt::Fmt),
    /// Print an ML program with its inferred regions and effects
    Regions(regions::Regions),
    /// Print an ML program as OCaml with no control operators, in continuation-passing style
    Cps(cps::Cps),
    /// Serve an editor, with the Language Server Protocol on the standard streams
    Lsp(lsp::Lsp),
    /// Run the tests of an ML program; or test scripts, on seck or on another implementation
    Test(test::Test),
    /// Run a program on the reference machine, and show its state after each step
    Trace(trace::Trace),
    /// Run a program a line at a time, with breakpoints, and look at its values
    Debug(debug::Debug),
    /// Run .seck code as you type it, and show the stack after each line
    Repl(repl::Repl),
    /// Explain an error code or an instruction, with an example
    Explain(explain::Explain),
    /// Print a script that completes seck's commands in a shell
    #[command(after_help = "Example:\n  seck completions bash > ~/.local/share/bash-completion/completions/seck")]
    Completions { shell: clap_complete::Shell },
}

/// How a command ends other than with success. Whatever needed saying has been said.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status(pub u8);

impl Status {
    pub const QUIET: Status = Status(0);
    pub const REFUSED: Status = Status(1);
    /// Of `seck test`.
    pub const FAILED: Status = Status(1);
    pub const USAGE: Status = Status(2);
    pub const TRAPPED: Status = Status(3);
}

pub type Outcome<T = ()> = Result<T, Status>;

/// Writes to standard output. A closed pipe ends the command quietly.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    let mut out = io::stdout().lock();
    printed(out.write_all(text.as_ref()).and_then(|()| out.flush()))
}

/// What comes of a write to standard output.
pub fn printed(written: io::Result<()>) -> Outcome {
    match written {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Status::QUIET),
        Err(error) => Err(report::usage(&format!("cannot write to standard output: {error}"))),
    }
}

pub fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Asm(command) => command.run(),
        Command::Link(command) => command.run(),
        Command::Disasm(command) => command.run(),
        Command::Fmt(command) => command.run(),
        Command::Regions(command) => command.run(),
        Command::Cps(command) => command.run(),
        Command::Lsp(command) => command.run(),
        Command::Test(command) => command.run(),
        Command::Trace(command) => command.run(),
        Command::Debug(command) => command.run(),
        Command::Repl(command) => command.run(),
        Command::Explain(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "seck", &mut script);
            print(script)
        }
    };
    outcome.map_or_else(|status| ExitCode::from(status.0), |()| ExitCode::SUCCESS)
}
