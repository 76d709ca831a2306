//! The terminal of `seck debug` and `seck repl`, which they share with the program that they run.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use seck::Limits;
use seck_conformance::reference::Machine;

use super::report::usage;
use super::{Outcome, print};

pub struct Console {
    /// None unless standard input is a terminal. Then there are no prompts, and Ctrl-C ends the process as usual.
    editor: Option<DefaultEditor>,
    /// The later lines of a paste.
    pasted: VecDeque<String>,
    interrupted: Arc<AtomicBool>,
    /// Whether the program has left a line unfinished.
    is_mid_line: bool,
}

pub enum Typed {
    Line(String),
    /// Ctrl-C.
    Cancel,
    End,
}

impl Console {
    pub fn open() -> Outcome<Console> {
        let interrupted = Arc::new(AtomicBool::new(false));
        let editor = io::stdin().is_terminal().then(DefaultEditor::new).transpose();
        let editor = editor.map_err(|error| usage(&format!("cannot use the terminal: {error}")))?;
        #[cfg(unix)]
        if editor.is_some() {
            signal_hook::flag::register(signal_hook::consts::SIGINT, interrupted.clone())
                .map_err(|error| usage(&format!("cannot watch for Ctrl-C: {error}")))?;
        }
        Ok(Console { editor, pasted: VecDeque::new(), interrupted, is_mid_line: false })
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    pub fn read(&mut self, prompt: &str) -> Outcome<Typed> {
        self.say("")?;
        let typed = match self.pasted.pop_front() {
            Some(line) => Ok(Typed::Line(line)),
            None if self.editor.is_some() => self.edit(prompt),
            None => read_piped(),
        };
        self.interrupted.store(false, Ordering::Relaxed);
        typed.map_err(|error| usage(&format!("cannot read standard input: {error}")))
    }

    fn edit(&mut self, prompt: &str) -> io::Result<Typed> {
        let Some(editor) = &mut self.editor else { return Ok(Typed::End) };
        match editor.readline(prompt) {
            Ok(text) => {
                editor.add_history_entry(&text).map_err(io::Error::other)?;
                self.pasted.extend(text.lines().map(String::from));
                Ok(Typed::Line(self.pasted.pop_front().unwrap_or_default()))
            }
            Err(ReadlineError::Interrupted) => Ok(Typed::Cancel),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                usage("the terminal sent text that is not UTF-8");
                Ok(Typed::Cancel)
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }

    /// Whether Ctrl-C has been pressed since the last line was read.
    pub fn is_interrupted(&mut self) -> bool {
        let is_interrupted = self.interrupted.load(Ordering::Relaxed);
        // The terminal has echoed `^C`.
        self.is_mid_line |= is_interrupted;
        is_interrupted
    }

    /// Prints `text`, from the start of a line.
    pub fn say(&mut self, text: &str) -> Outcome {
        let line_end = if std::mem::take(&mut self.is_mid_line) { "\n" } else { "" };
        print(format!("{line_end}{text}"))
    }

    /// Passes on what the program has written.
    pub fn relay(&mut self, machine: &mut Machine) -> Outcome {
        let (out, errors) = machine.take_output();
        if !errors.is_empty() {
            self.is_mid_line |= self.is_terminal() && !errors.ends_with(b"\n");
            // As for `seck run`, a program goes on if nobody reads its standard error.
            let _ = io::stderr().write_all(&errors);
        }
        if !out.is_empty() {
            self.is_mid_line = !out.ends_with(b"\n");
            print(out)?;
        }
        Ok(())
    }
}

/// A line of standard input with its line end; empty at the end.
fn read_raw_line() -> io::Result<Vec<u8>> {
    let most = Limits::default().input_bytes as u64;
    let mut line = Vec::new();
    io::stdin().lock().take(most).read_until(b'\n', &mut line)?;
    Ok(line)
}

fn read_piped() -> io::Result<Typed> {
    let line = read_raw_line()?;
    if line.is_empty() {
        return Ok(Typed::End);
    }
    if line.contains(&0) {
        return Err(io::Error::other("it has a zero byte, as UTF-16 does; commands must be UTF-8"));
    }
    let text = String::from_utf8_lossy(&line);
    Ok(Typed::Line(text.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r']).to_string()))
}

/// Standard input for the program. It takes a line only when one is wanted, and leaves the rest to the console.
#[derive(Default)]
pub struct SharedInput(io::Cursor<Vec<u8>>);

impl Read for SharedInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.0.read(buffer)
    }
}

impl BufRead for SharedInput {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.0.fill_buf()?.is_empty() {
            self.0 = io::Cursor::new(read_raw_line()?);
        }
        self.0.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.0.consume(amount);
    }
}
