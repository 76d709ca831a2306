//! `seck debug` and `seck repl`, typed at through a terminal.

use std::io::Read;
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{fs, thread};

use pty_process::blocking::{Command, Pty};

use crate::*;

const PROMPTS: [&str; 3] = ["(seck) ", "seck> ", "  ... "];
const CONTROL_C: &str = "\x03";
const CONTROL_D: &str = "\x04";
const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";

struct Terminal {
    child: std::process::Child,
    keyboard: Arc<Pty>,
    screen: mpsc::Receiver<Vec<u8>>,
    /// What it printed before its first prompt.
    greeting: String,
}

/// `bytes` without the sequences that move the cursor or change colours.
fn plain(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes).replace('\r', "");
    let mut pieces = text.split("\x1b[");
    let first = pieces.next().unwrap_or_default().to_string();
    first + &pieces.filter_map(|piece| Some(piece.split_once(char::is_alphabetic)?.1)).collect::<String>()
}

impl Terminal {
    fn start(folder: impl AsRef<Path>, arguments: &[&str]) -> Terminal {
        let (pty, device) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(50, 200)).unwrap();
        let command = Command::new(env!("CARGO_BIN_EXE_seck")).args(arguments).current_dir(folder).env("TERM", "xterm");
        let child = command.spawn(device).unwrap();
        let keyboard = Arc::new(pty);
        let (sender, screen) = mpsc::channel();
        let reader = keyboard.clone();
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = (&*reader).read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        let mut terminal = Terminal { child, keyboard, screen, greeting: String::new() };
        terminal.greeting = terminal.until_prompt();
        terminal
    }

    fn press(&self, keys: &str) {
        (&*self.keyboard).write_all(keys.as_bytes()).unwrap();
    }

    fn until(&self, is_done: impl Fn(&str) -> bool) -> String {
        let mut seen = Vec::new();
        while !is_done(&plain(&seen)) {
            seen.extend(
                self.screen.recv_timeout(Duration::from_secs(60)).unwrap_or_else(|_| panic!("{}", plain(&seen))),
            );
        }
        plain(&seen)
    }

    /// The lines before the next prompt.
    fn until_prompt(&self) -> String {
        let seen = self.until(|seen| seen.rsplit_once('\n').is_some_and(|(_, last)| PROMPTS.contains(&last)));
        seen[..=seen.rfind('\n').unwrap()].to_string()
    }

    /// Types a line, and gives what is printed after its echo.
    fn enter(&self, line: &str) -> String {
        self.press(&format!("{line}\r"));
        self.until_prompt().split_once('\n').unwrap().1.to_string()
    }

    /// The number of the line that a command of the debugger stops at.
    fn line_after(&self, command: &str) -> u32 {
        let shown = self.enter(command);
        let number = shown.lines().last().and_then(|last| last.split_once('|')?.0.trim().parse().ok());
        number.unwrap_or_else(|| panic!("{command}: {shown}"))
    }

    fn leave(mut self, keys: &str) -> Option<i32> {
        self.press(keys);
        self.child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Debugs the first of `files`.
fn debug(files: &[(&str, &str)]) -> (Terminal, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    (Terminal::start(&folder, &["debug", files[0].0]), folder)
}

#[test]
fn the_sessions_in_the_manual_go_as_shown() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/debugging.md")).unwrap();
    let sessions: Vec<&str> = page.split("```session\n$ seck ").skip(1).collect();
    assert_eq!(sessions.len(), 4);
    for session in sessions {
        let (arguments, expected) = session.split("```").next().unwrap().split_once('\n').unwrap();
        let terminal = Terminal::start(ROOT, &Vec::from_iter(arguments.split(' ')));
        let mut seen = terminal.greeting.clone();
        for line in expected.lines() {
            if let Some(typed) = PROMPTS.iter().find_map(|prompt| line.strip_prefix(prompt)) {
                seen += &format!("{line}\n{}", terminal.enter(typed));
            }
        }
        assert_eq!(seen, expected);
        assert_eq!(terminal.leave(CONTROL_D), Some(0));
    }
}

const CALLS: &str = "func double(n: int) -> int {
  fetch n; dup; add
}
func twice(n: int) -> int {
  fetch double; fetch n; app; let once
  fetch double; fetch once; app
}
quote 0; let i
while { fetch i; quote 2; lt } do {
  fetch twice; fetch i; app; drop
  fetch i; quote 1; add; assign i
}
reset0 int {
  quote 1; shift0 k: int {
    fetch k; quote 2; app }
  add
}
";

#[test]
fn step_goes_into_calls_and_next_goes_over_them() {
    let (terminal, _folder) = debug(&[("a.seck", CALLS)]);
    let commands = ["next", "", "step", "step", "step", "next", "next", "next", "next", "next", "next", "next"];
    // The last call of `twice` is a tail call, which `next` goes over too.
    assert_eq!(commands.map(|command| terminal.line_after(command)), [9, 10, 5, 2, 6, 11, 9, 10, 11, 9, 13, 14]);
    assert_eq!([terminal.line_after("next"), terminal.line_after("step")], [15, 16]);
    assert_eq!(terminal.enter("stack"), "2 : int\n1 : int\n");
    assert_eq!(terminal.enter("continue"), "the program has ended\n3 : int\n");
    assert!(terminal.enter("step").contains("`restart` runs it again"));
    assert_eq!(terminal.line_after("restart"), 8);
    assert!(terminal.enter("stepi").ends_with("next: frame i\n"));
    assert_eq!(terminal.leave("quit\r"), Some(0));
}

#[test]
fn breakpoints_are_met_each_time_until_they_are_deleted() {
    let (terminal, _folder) = debug(&[("a.seck", CALLS)]);
    assert_eq!(terminal.enter("break a.seck:4"), "breakpoint 1 in twice at a.seck:5\n");
    terminal.enter("b double");
    terminal.enter("b 9");
    assert_eq!(["c"; 5].map(|command| terminal.line_after(command)), [9, 5, 2, 2, 9]);
    assert_eq!(terminal.enter("p i"), "i = 1 : int\n");
    terminal.enter("delete 2");
    assert_eq!(terminal.enter("break").lines().count(), 2);
    assert_eq!(["c"; 2].map(|command| terminal.line_after(command)), [5, 9]);
    for (mistake, words) in [
        ("break 99", "no code on line 99"),
        ("break triple", "no function `triple`"),
        ("break b.seck:1", "a file `b.seck`"),
        ("delete 2", "no breakpoint 2"),
        ("frame 7", "no frame 7"),
        ("print j", "nothing called `j`"),
        ("regions r", "no region `r`"),
        ("finish", "no caller"),
        ("next 2", "takes nothing"),
        ("jump", "not a command"),
    ] {
        assert!(terminal.enter(mistake).contains(words), "{mistake}");
    }
}

#[test]
fn a_trap_leaves_its_operands_and_an_exception_its_frames() {
    let (terminal, _folder) =
        debug(&[("a.seck", "func f(n: int) -> int { quote 7; fetch n; div }\nquote 1; fetch f; quote 0; app")]);
    assert!(terminal.enter("c").contains("E0701"));
    assert_eq!(terminal.enter("stack"), "0 : int\n7 : int\n");
    terminal.enter("up");
    assert_eq!(terminal.enter("stack"), "1 : int\n");

    let raising = "exception E(int)\nfunc f() -{raise(E)}-> int { letregion r {\nquote 5; ref r; get; raise E } }\nfetch f; app 0";
    let (terminal, _folder) = debug(&[("a.seck", raising)]);
    assert!(terminal.enter("c").contains("uncaught exception E(5)"));
    assert_eq!(terminal.enter("bt"), ">#0 in f at a.seck:3\n #1 in the main code at a.seck:4\n");
    assert_eq!(terminal.enter("regions r"), "ref(5)\n");
}

const ENDLESS: &str =
    "import print: string -{stdout}-> unit\nfetch print; quote \"go\\x21\"; app; drop; while { quote true } do { }";

#[test]
fn control_c_stops_a_program_and_not_the_debugger() {
    let (terminal, _folder) = debug(&[("a.seck", ENDLESS)]);
    terminal.press("continue\r");
    terminal.until(|seen| seen.ends_with("go!"));
    terminal.press(CONTROL_C);
    assert!(terminal.until_prompt().contains("\ninterrupted, in the main code at a.seck:2"));
    terminal.press(&format!("nonsense{CONTROL_C}"));
    terminal.until_prompt();
    assert_eq!(terminal.enter("bt"), ">#0 in the main code at a.seck:2\n");
}

#[test]
fn ml_is_stepped_across_files_and_through_the_library() {
    let main =
        "let () =\n  let n = read_int () in\n  let all = List.map Scale.up [n; 2] in\n  print_int (List.nth all 5)\n";
    let (terminal, _folder) =
        debug(&[("main.ml", main), ("scale.ml", "let by = 10 let up x =\n  let y = x * by in\n  y\n")]);
    assert!(terminal.enter("next").starts_with("in the main code at main.ml:2\n"));
    terminal.press("next\r");
    terminal.until(|seen| seen.contains('\n'));
    assert_eq!(terminal.line_after("4"), 3);
    assert!(terminal.enter("step").starts_with("in up at scale.ml:2\n"));
    let frames = terminal.enter("bt");
    assert!(frames.contains("in the library") && frames.ends_with("in the main code at main.ml:3\n"), "{frames}");
    assert_eq!(terminal.enter("break 3"), "breakpoint 1 in up at scale.ml:3\n");
    terminal.enter("c");
    assert_eq!(terminal.enter("locals"), "y = 40\nx = 4\nby = 10  (outer)\n");
    terminal.enter("delete");
    let stopped = terminal.enter("c");
    assert!(stopped.contains("Failure(\"nth\")") && stopped.ends_with("in the main code at main.ml:4\n"), "{stopped}");
    assert_eq!(terminal.enter("locals"), "all = [40; 20]\nn = 4\nby = 10\n");
}

#[test]
fn text_is_stepped_across_files_and_through_the_library() {
    let main = "use io, list, scale, vector
quote 1; quote 3; call list.range
fetch scale.length; call list.map
call vector.of_list; let all
fetch all; quote 5; call vector.get
";
    let scale = "export func length(x: int) -> int {\n  fetch x; quote 10; mul; let y\n  fetch y; return\n}\n";
    let (terminal, _folder) = debug(&[("main.seck", main), ("scale.seck", scale)]);
    assert!(terminal.greeting.contains("in the main code at main.seck:2\n"), "{}", terminal.greeting);
    assert_eq!(terminal.line_after("step"), 3);
    assert!(terminal.enter("step").starts_with("in length at scale.seck:2\n"));
    let frames = terminal.enter("bt");
    assert!(frames.contains("in map at <library>/list.seck:") && frames.ends_with("main.seck:3\n"), "{frames}");
    assert_eq!(terminal.line_after("next"), 3);
    assert_eq!(terminal.enter("locals"), "y = 10 : int\nx = 1 : int\n");

    assert!(terminal.enter("break list.length").contains("no function"));
    assert_eq!(terminal.enter("break scale.length"), "breakpoint 1 in length at scale.seck:2\n");
    terminal.enter("delete");
    terminal.enter("break vector.get");
    assert!(terminal.enter("c").ends_with("do call check\n"));
    assert!(terminal.enter("step").starts_with("in check at <library>/vector.seck:"));
    let stopped = terminal.enter("c");
    assert!(stopped.contains("outside the vector") && stopped.ends_with("main code at main.seck:5\n"), "{stopped}");
    let locals = terminal.enter("locals");
    assert!(locals.starts_with("all = Vector(") && locals.lines().count() == 1, "{locals}");
}

#[test]
fn the_repl_uses_the_library_at_any_time_and_a_file_at_first() {
    let folder = tempfile::tempdir().unwrap();
    let money = folder.path().join("money.seck");
    fs::write(&money, "use io\nquote \"hello\"; do call io.print_line\nquote 7; export rate").unwrap();
    fs::write(folder.path().join("late.seck"), "").unwrap();
    let terminal = Terminal::start(&folder, &["repl"]);
    assert_eq!(terminal.enter("use money"), "hello\nthe stack is empty\n");
    fs::write(&money, "quote 8; export rate").unwrap();
    assert_eq!(terminal.enter("quote 4; fetch money.rate"), "7 : int\n4 : int\n");
    assert_eq!(terminal.enter("use list; call list.range"), "[4, 5, 6] : list(int)\n");
    assert!(terminal.enter("use late").contains("only the first entry"));
    assert_eq!(terminal.enter("call list.length"), "3 : int\n");
    terminal.enter(":reset");
    assert_eq!(terminal.enter("use late, money; fetch money.rate"), "8 : int\n");
}

#[test]
fn a_cycle_and_a_hostile_string_are_shown_safely() {
    let program = "data node = Node(mut next: option(node), text: string)
make None(node); quote \"\\x1b[2J\"; make Node; let a // \x1b[2J
fetch a; fetch a; make Some(node); set_field 0; drop
";
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.seck"), program).unwrap();
    let ran = finish(&mut command(&folder, &["debug", "a.seck"]), "\u{feff}c\r\nprint a\r\n");
    assert!(ran.out.contains("a = Node(next: Some(Node(") && ran.out.contains("…"), "{ran:?}");
    assert!(ran.status == 0 && ran.out.len() < 6000 && !ran.out.contains('\x1b'), "{ran:?}");
}

#[test]
fn a_binary_without_positions_is_stepped_by_the_instruction() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.seck"), "quote 1; frame; fetch 0; neg").unwrap();
    finish(&mut command(&folder, &["asm", "a.seck", "--strip", "-o", "a.seckb"]), "");
    let terminal = Terminal::start(&folder, &["debug", "a.seckb"]);
    terminal.enter("step");
    assert_eq!(terminal.enter("step"), "in the main code at instruction 2\n");
    assert_eq!(terminal.enter("locals"), "0 = 1 : int\n");
}

#[test]
fn the_repl_has_history_and_editing() {
    let terminal = Terminal::start(ROOT, &["repl"]);
    terminal.enter("quote 2");
    assert_eq!(terminal.enter(&format!("{UP}{LEFT}1")), "12 : int\n2 : int\n");
    assert_eq!(terminal.enter("cond {"), "");
    terminal.press(CONTROL_C);
    terminal.until_prompt();
    // A paste is its lines, one after another.
    assert_eq!(terminal.enter("\x1b[200~add\nneg\x1b[201~").lines().last(), Some("-14 : int"));
    assert!(terminal.enter(":explain neg").contains("int → int"));
    terminal.enter(":reset");
    assert_eq!(terminal.enter(":stack"), "the stack is empty\n");
    assert_eq!(terminal.leave("import exit: int -{exit}-> unit; fetch exit; quote 5; app\r"), Some(5));
}

#[test]
fn a_line_that_fails_is_forgotten_and_nothing_is_done_twice() {
    let terminal = Terminal::start(ROOT, &["repl"]);
    terminal.enter("import print: string -{stdout}-> unit; import random_seed: unit -{random}-> int");
    let seed = terminal.enter("fetch print; quote \"once\"; app; drop; fetch random_seed; quote (); app");
    let seed = seed.strip_prefix("once\n").unwrap();
    assert_eq!(terminal.enter("quote 1; ref r1; let cell; make Nil(int); let none"), seed);

    assert!(terminal.enter("quote true; add").contains("E0302"));
    assert!(terminal.enter("fetch cell; quote 2; set; trap \"no\"").contains("E0704"));
    assert_eq!(terminal.enter(":print cell"), "cell = ref(1) : ref(r1, int)\n");
    terminal.press("fetch cell; quote 3; set; fetch print; quote \"go\\x21\"; app; while { quote true } do { }\r");
    terminal.until(|seen| seen.ends_with("go!"));
    terminal.press(CONTROL_C);
    assert!(terminal.until_prompt().ends_with("\ninterrupted\n"));

    // These change the numbers of the region and the type that are in use.
    assert_eq!(terminal.enter("region first; data t = A | B"), seed);
    assert_eq!(terminal.enter(":locals"), "none = [] : list(int)\ncell = ref(1) : ref(r1, int)\n");
    terminal.enter("drop; func f() -> int { quote 1 }");
    terminal.enter("func f() -> int { quote 2 }");
    let last = terminal.enter("fetch f; app 0; ref r2; get");
    assert_eq!(last, "2 : int\n");
    assert_eq!(seck(&["run", "-"], terminal.enter(":source")).out, format!("once{last}"));
}

#[test]
fn the_repl_reads_a_file_and_a_pipe() {
    let ran = seck(&["repl", "examples/counter.seck"], "add\n:load missing.seck\n:wrong\n// a comment\ncond {");
    assert_eq!((ran.status, ran.out.as_str()), (0, "16 : int\n11 : int\n27 : int\n"));
    assert!(["missing.seck", "`:wrong`", "not closed"].iter().all(|words| ran.err.contains(words)), "{ran:?}");
}
