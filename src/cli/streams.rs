//! The standard imports of `spec/host.md`: all that the command line offers a program.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read, Write};

use cpu_time::ProcessTime;
use seck::{Caller, Error, Linker, Result};

use super::output::Output;

pub struct Streams {
    output: Output,
    input: BufReader<Box<dyn Read + Send>>,
    arguments: Vec<Vec<u8>>,
    longest_line: usize,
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
    pub fn new(arguments: Vec<Vec<u8>>, output: Output, longest_line: usize) -> Streams {
        Streams { output, input: BufReader::with_capacity(32 << 10, Box::new(io::stdin())), arguments, longest_line }
    }

    pub fn without_input(self) -> Streams {
        Streams { input: BufReader::new(Box::new(io::empty())), ..self }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.lock().flush()
    }

    /// The program goes on if nobody reads its messages: its output and its status may still be wanted.
    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.output.lock().is_capturing() {
            return self.write(bytes);
        }
        self.flush()?;
        io::stderr().write_all(bytes).or_else(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Ok(()),
            _ => Err(error),
        })
    }

    fn read_line(&mut self) -> io::Result<Vec<u8>> {
        // A prompt is shown before the program waits for its answer. With a line at hand, it will not wait.
        if !self.input.buffer().contains(&b'\n') {
            self.flush()?;
        }
        let mut line = Vec::new();
        (&mut self.input).take((self.longest_line as u64).saturating_add(1)).read_until(b'\n', &mut line)?;
        if line.len() > self.longest_line {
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
            host.state_mut().write_error(&text).map_err(Error::host)
        })
        .func("read_line", &["stdin"], |host: &mut Host| host.state_mut().read_line().map_err(Error::host))
        .func("arg_count", &["args"], |host: &mut Host| Ok(host.state().arguments.len() as i64))
        .func("arg", &["args"], |host: &mut Host, index: i64| host.state().argument(index))
        .func("exit", &["exit"], |_: &mut Host, status: i64| Err::<(), _>(Error::host(Exited(status as u8))))
        .func("cpu_time", &["clock"], |_: &mut Host| {
            ProcessTime::try_now()
                .map(|time| time.as_duration().as_secs_f64())
                .map_err(|error| Error::host(error.to_string()))
        })
        .func("random_seed", &["random"], |_: &mut Host| {
            getrandom::u64().map(u64::cast_signed).map_err(|error| Error::host(error.to_string()))
        });
    linker
}
