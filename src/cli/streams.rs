//! The standard imports of `spec/host.md`: all that the command line offers a program.

use std::fmt;
use std::io::{self, BufRead, BufWriter, IsTerminal, Read, Stdout, Write};

use seck::{Caller, Error, Linker, Result};

pub struct Streams {
    output: Output,
    arguments: Vec<Vec<u8>>,
    /// The longest line of input, and the most output that is kept.
    most_bytes: usize,
}

enum Output {
    Written {
        out: BufWriter<Stdout>,
        by_line: bool,
    },
    /// For `--json`, whose standard output is one object.
    Kept(Vec<u8>),
}

/// The program called `exit`.
#[derive(Debug)]
pub struct Exited(pub u8);

impl fmt::Display for Exited {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the program exited with status {}", self.0)
    }
}

impl std::error::Error for Exited {}

impl Streams {
    pub fn new(arguments: Vec<Vec<u8>>, keep_output: bool, most_bytes: usize) -> Streams {
        let written = || Output::Written {
            out: BufWriter::with_capacity(32 << 10, io::stdout()),
            by_line: io::stdout().is_terminal(),
        };
        Streams { output: if keep_output { Output::Kept(Vec::new()) } else { written() }, arguments, most_bytes }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.output {
            Output::Written { out, by_line } => {
                out.write_all(bytes)?;
                if *by_line && bytes.contains(&b'\n') { out.flush() } else { Ok(()) }
            }
            Output::Kept(kept) if kept.len() + bytes.len() > self.most_bytes => {
                Err(io::Error::other("the output kept for --json is larger than the memory limit"))
            }
            Output::Kept(kept) => kept.write_all(bytes),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if let Output::Written { out, .. } = &mut self.output { out.flush() } else { Ok(()) }
    }

    pub fn kept_output(&self) -> &[u8] {
        if let Output::Kept(kept) = &self.output { kept } else { &[] }
    }

    /// A prompt is shown before the program waits for its answer.
    fn read_line(&mut self) -> io::Result<Vec<u8>> {
        self.flush()?;
        let mut line = Vec::new();
        io::stdin().lock().take((self.most_bytes as u64).saturating_add(1)).read_until(b'\n', &mut line)?;
        if line.len() > self.most_bytes {
            Err(io::Error::other("a line of input is longer than the memory limit"))
        } else {
            Ok(line)
        }
    }

    fn argument(&self, index: i64) -> Result<Vec<u8>> {
        let found = usize::try_from(index).ok().and_then(|index| self.arguments.get(index));
        found.cloned().ok_or_else(|| Error::host(format!("there is no argument {index}")))
    }
}

pub fn linker() -> Linker<Streams> {
    type Host<'a> = Caller<'a, Streams>;
    let mut linker = Linker::new();
    linker
        .func("print", &["stdout"], |host: &mut Host, text: Vec<u8>| host.state_mut().write(&text).map_err(Error::host))
        .func("print_int", &["stdout"], |host: &mut Host, number: i64| {
            host.state_mut().write(number.to_string().as_bytes()).map_err(Error::host)
        })
        .func("flush", &["stdout"], |host: &mut Host| host.state_mut().flush().map_err(Error::host))
        .func("eprint", &["stderr"], |host: &mut Host, text: Vec<u8>| {
            host.state_mut().flush().and_then(|()| io::stderr().write_all(&text)).map_err(Error::host)
        })
        .func("read_line", &["stdin"], |host: &mut Host| host.state_mut().read_line().map_err(Error::host))
        .func("arg_count", &["args"], |host: &mut Host| Ok(host.state().arguments.len() as i64))
        .func("arg", &["args"], |host: &mut Host, index: i64| host.state().argument(index))
        .func("exit", &["exit"], |_: &mut Host, status: i64| Err::<(), _>(Error::host(Exited(status as u8))));
    linker
}
