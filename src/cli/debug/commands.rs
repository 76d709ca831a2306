//! What can be typed at the debugger.

use seck_spec::text::excerpt;

use super::motion::Motion;

pub const HELP: &str = "\
break PLACE   b   stop at a LINE, a FILE:LINE or a FUNCTION; with no place, list the breakpoints
delete [N]    d   remove one breakpoint, or all
continue      c   run to a breakpoint or the end; Ctrl-C stops it
step          s   run to the next line, going into calls
next          n   run to the next line, going over calls
finish            run until this frame returns
stepi         si  run one instruction
stack             show the stack, from the top
locals            show the named entries, this function's first
print NAME    p   show one entry in full
regions [R]       show the open regions, or what is in one
backtrace     bt  show the frames, the innermost first
frame N       f   look at another frame; `up` and `down` move by one
list          l   show the source around this line
restart           start the program again, with the same breakpoints
quit          q   leave, as Ctrl-D does
An empty line repeats the last `step`, `next` or `stepi`.
";

#[derive(Clone, Copy)]
pub enum Command<'a> {
    Break(&'a str),
    Breakpoints,
    Delete(Option<usize>),
    Move(Motion),
    Stack,
    Locals,
    Print(&'a str),
    Regions(Option<&'a str>),
    Backtrace,
    Frame(Option<usize>),
    Up,
    Down,
    List,
    Restart,
    Help,
    Quit,
}

impl Command<'_> {
    pub fn parse(line: &str) -> Result<Command<'_>, String> {
        let (word, operand) = match line.split_once(char::is_whitespace) {
            Some((word, rest)) => (word, Some(rest.trim())),
            None => (line, None),
        };
        let number = || {
            let parse =
                |text: &str| text.parse().map_err(|_| format!("`{word}` needs a number, not `{}`", excerpt(text)));
            operand.map(parse).transpose()
        };
        let bare = match word {
            "break" | "b" => return Ok(operand.map_or(Command::Breakpoints, Command::Break)),
            "delete" | "d" => return number().map(Command::Delete),
            "print" | "p" => {
                return operand.map(Command::Print).ok_or_else(|| "`print` needs the name of an entry".into());
            }
            "regions" => return Ok(Command::Regions(operand)),
            "frame" | "f" => return number().map(Command::Frame),
            "help" | "h" | "?" => return Ok(Command::Help),
            "continue" | "c" | "run" | "r" => Command::Move(Motion::Continue),
            "step" | "s" => Command::Move(Motion::Step),
            "next" | "n" => Command::Move(Motion::Next),
            "finish" => Command::Move(Motion::Finish),
            "stepi" | "si" => Command::Move(Motion::Instruction),
            "stack" => Command::Stack,
            "locals" | "entries" => Command::Locals,
            "backtrace" | "bt" | "where" => Command::Backtrace,
            "up" => Command::Up,
            "down" => Command::Down,
            "list" | "l" => Command::List,
            "restart" => Command::Restart,
            "quit" | "q" | "exit" => Command::Quit,
            _ => return Err(format!("`{}` is not a command; `help` lists them", excerpt(word))),
        };
        if operand.is_some() { Err(format!("`{word}` takes nothing after it")) } else { Ok(bare) }
    }
}
