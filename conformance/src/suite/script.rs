//! Reading scripts.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use seck_spec::{Code, Instr, Limits, binary, text};
use serde_json::Value;

use super::{Case, Expected, Language, Origin};
use crate::Observed;

/// The fuel of a case that states none, so that a script always ends.
const DEFAULT_FUEL: u64 = 1_000_000_000;
/// Twice the default limit on input, so that a script can pass that limit.
const LONGEST_SOURCE: usize = 64 << 20;
const EXPECT: &str = "// expect:";

#[derive(Clone, Debug)]
pub struct Script {
    pub path: PathBuf,
    pub cases: Vec<Case>,
}

/// A line number, and what is wrong there.
type Mistake = (usize, String);

pub(super) fn in_file(path: &Path, error: impl std::fmt::Display) -> io::Error {
    io::Error::other(text::escape(&format!("{}: {error}", path.display())))
}

fn read_at_most(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(most as u64).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| in_file(path, error))
}

pub(super) fn read_text(path: &Path) -> io::Result<String> {
    let bytes = read_at_most(path, LONGEST_SOURCE)?;
    Limits::default().check_input(bytes.len()).map_err(|error| in_file(path, &error.message))?;
    seck_assembler::decode_text(&bytes).map_err(|error| in_file(path, &error.message))
}

impl Script {
    /// The cases whose name or file contains `filter`.
    pub fn selected(&self, filter: &str) -> impl Iterator<Item = &Case> {
        let whole = self.path.to_string_lossy().contains(filter);
        self.cases.iter().filter(move |case| whole || case.name.contains(filter))
    }

    pub(super) fn is_at(path: &Path) -> io::Result<bool> {
        let extension = path.extension().unwrap_or_default();
        if extension != "seck" {
            return Ok(extension == "seckt");
        }
        // Enough for the words in UTF-16, after a byte-order mark.
        let start = read_at_most(path, 2 + 2 * EXPECT.len())?;
        Ok(seck_assembler::decode_text(&start).is_ok_and(|start| start.starts_with(EXPECT)))
    }

    /// # Errors
    /// If the file cannot be read or is not a script.
    pub fn read(path: &Path) -> io::Result<Script> {
        Script::parse(path, &read_text(path)?)
    }

    /// Reads `source` as the script at `path`, which `--- file` is relative to.
    ///
    /// # Errors
    /// If it is not a script.
    pub fn parse(path: &Path, source: &str) -> io::Result<Script> {
        let source = source.replace("\r\n", "\n").replace('\r', "\n");
        let cases = match source.lines().next().and_then(|first| first.strip_prefix(EXPECT)) {
            Some(expectation) => core_case(path, expectation, &source).map(|case| vec![case]).map_err(|why| (1, why)),
            None => cases(path, &source),
        };
        let cases = cases.map_err(|(line, why)| in_file(path, format!("line {line}: {why}")))?;
        Ok(Script { path: path.into(), cases })
    }
}

fn new_case(name: &str, line: usize) -> Case {
    let mut case = Case { name: name.into(), line, ..Case::default() };
    case.options.fuel = Some(DEFAULT_FUEL);
    case
}

fn is_comment(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with("//")
}

fn cases(path: &Path, source: &str) -> Result<Vec<Case>, Mistake> {
    let mut lines = (1..).zip(source.lines()).filter(|(_, line)| !is_comment(line)).peekable();
    let mut cases = Vec::new();
    while let Some((number, line)) = lines.next() {
        let name = line.strip_prefix("===").ok_or((number, "a case begins with `=== its name`".to_string()))?.trim();
        let body: Vec<(usize, &str)> =
            std::iter::from_fn(|| lines.next_if(|(_, line)| !line.starts_with("==="))).collect();
        let has_twin =
            body.iter().any(|(_, line)| line.strip_prefix("---").is_some_and(|rest| first_word(rest).0 == "twin"));
        for is_twin in [false, true].into_iter().take(1 + usize::from(has_twin)) {
            let mut case = new_case(&if is_twin { format!("{name} (twin)") } else { name.into() }, number);
            let mut lines_so_far = 0;
            for &(number, line) in &body {
                let length = case.source.len();
                let line = if has_twin { reading(line, is_twin) } else { Ok(line.into()) };
                let written = &line.map_err(|why| (number, why))?;
                read_line(&mut case, path, written, is_twin).map_err(|why| (number, why))?;
                if case.source.len() > length {
                    case.origins.push(origin(path, number, written, lines_so_far + 1));
                    lines_so_far += case.source[length..].iter().filter(|&&byte| byte == b'\n').count();
                }
            }
            if case.language == Language::Binary || binary::is_binary(&case.source) {
                case.language = Language::Binary;
                case.origins.clear();
            }
            if has_twin && !is_twin {
                case.expected.mentions.clear();
            } else if case.expected.error.is_none() && !case.expected.mentions.is_empty() {
                return Err((number, "`--- mentions` needs an `--- error` or a `--- twin`".into()));
            } else if case.expected == Expected::default() {
                return Err((number, "this case asserts nothing; add a line such as `--- result 3`".into()));
            }
            cases.push(case);
        }
    }
    if cases.is_empty() { Err((1, "there is no case in this script".into())) } else { Ok(cases) }
}

/// Where the source comes from that the line `number` of a script adds, which begins at its line `first`.
fn origin(script: &Path, number: usize, written: &str, first: usize) -> Origin {
    match written.strip_prefix("---").map(first_word) {
        Some(("file", name)) => Origin { first, file: script.with_file_name(name), line: 1 },
        _ => Origin { first, file: script.into(), line: number },
    }
}

/// `line` with each `<<a ~ b>>` replaced by `a`, or by `b` for the twin.
fn reading(line: &str, is_twin: bool) -> Result<String, String> {
    let mut pieces = line.split("<<");
    let mut read = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        let parts = piece.split_once(">>").and_then(|(choice, rest)| Some((choice.split_once('~')?, rest)));
        let ((first, second), rest) = parts.ok_or("a choice is `<<accepted ~ refused>>`, on one line")?;
        read.extend([if is_twin { second } else { first }.trim(), rest]);
    }
    Ok(read)
}

fn read_line(case: &mut Case, path: &Path, line: &str, is_twin: bool) -> Result<(), String> {
    let Some(directive) = line.strip_prefix("---") else {
        case.source.extend(line.bytes().chain([b'\n']));
        return Ok(());
    };
    let (key, rest) = first_word(directive);
    match key {
        "ml" => case.language = Language::Ml,
        "binary" => {
            case.language = Language::Binary;
            case.source.extend(bytes(rest)?);
        }
        "header" => case.source.extend(binary::MAGIC.iter().chain(&1u32.to_le_bytes())),
        "bytes" => case.source.extend(bytes(rest)?),
        "repeat" => {
            let (count, rest) = first_word(rest);
            let (count, once): (usize, _) = (number(count)?, bytes(rest)?);
            if once.len().saturating_mul(count).saturating_add(case.source.len()) > LONGEST_SOURCE {
                return Err(format!("this makes a program of more than {LONGEST_SOURCE} bytes"));
            }
            case.source.extend(once.repeat(count));
        }
        "file" => {
            let file = path.with_file_name(rest);
            case.source.extend(read_at_most(&file, LONGEST_SOURCE).map_err(|error| error.to_string())?);
            if file.extension().is_some_and(|extension| extension == "ml") {
                case.language = Language::Ml;
            }
        }
        "stdin" => case.options.stdin.extend(bytes(rest)?),
        "arg" => case.options.args.push(bytes(rest)?),
        "max-fuel" => case.options.fuel = Some(number(rest)?),
        "max-memory" => case.options.max_memory = number(rest)?,
        "allow" => case.allowed = Some(commas(rest)),
        "twin" | "error" if is_twin == (key == "twin") => {
            let (code, rules) = error(rest)?;
            (case.expected.phase, case.expected.error) = (Some(code.kind()), Some(code));
            case.rules.extend(rules);
        }
        // The first reading shows that the rule accepts.
        "twin" => {
            case.rules.extend(error(rest)?.1.iter().filter_map(|premise| premise.split('.').next()).map(String::from))
        }
        "mentions" => case.expected.mentions.push(String::from_utf8_lossy(&bytes(rest)?).into_owned()),
        _ if is_twin => {}
        "rule" => case.rules.extend(rest.split_whitespace().map(String::from)),
        _ => expect(&mut case.expected, key, rest)?,
    }
    Ok(())
}

fn expect(expected: &mut Expected, key: &str, rest: &str) -> Result<(), String> {
    match key {
        "result" => {
            let values = words(rest).into_iter().map(value).collect::<Result<Vec<_>, _>>()?;
            expected.result.get_or_insert_default().extend(values);
        }
        "type" => expected.types.get_or_insert_default().push(rest.into()),
        "effects" => expected.effects = Some(commas(rest)),
        "stdout" => expected.stdout.get_or_insert_default().extend(bytes(rest)?),
        "stderr" => expected.stderr.get_or_insert_default().extend(bytes(rest)?),
        "fuel" => expected.fuel = Some(number(rest)?),
        "exit" => expected.exit = Some(number(rest)?),
        _ => return Err(format!("`--- {}` is not a directive", text::excerpt(key))),
    }
    Ok(())
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
    (word, rest.trim())
}

fn number<T: FromStr>(text: &str) -> Result<T, String> {
    text.replace('_', "").parse().map_err(|_| format!("`{}` is not a number in range", text::excerpt(text)))
}

fn commas(text: &str) -> Vec<String> {
    let mut items: Vec<String> =
        text.split(',').map(str::trim).filter(|item| !item.is_empty()).map(String::from).collect();
    items.sort();
    items
}

/// `PHASE CODE`, and the premises after them.
fn error(text: &str) -> Result<(Code, Vec<String>), String> {
    let mut words = text.split_whitespace();
    let (phase, code) = (words.next(), words.next().and_then(Code::from_id));
    match code {
        Some(code) if phase == Some(code.kind().name()) => Ok((code, words.map(String::from).collect())),
        Some(code) => Err(format!("{} belongs to the phase `{}`", code.id(), code.kind().name())),
        None => Err("an error is a phase and a code, such as `verify E0302`".into()),
    }
}

/// Splits at the white space that is outside string literals.
fn words(text: &str) -> Vec<&str> {
    let (mut quoted, mut escaped) = (false, false);
    let separates = |c: char| {
        quoted ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        c.is_whitespace() && !quoted
    };
    text.split(separates).filter(|word| !word.is_empty()).collect()
}

/// A literal of the text format, or `_`.
fn value(word: &str) -> Result<Observed, String> {
    let module = seck_assembler::assemble(&format!("quote {word}"), "", &Limits::default()).unwrap_or_default();
    Ok(match module.code[..] {
        _ if word == "_" => Observed::Other,
        [Instr::Int(value)] => Observed::Int(value),
        [Instr::Bool(value)] => Observed::Bool(value),
        [Instr::Unit] => Observed::Unit,
        [Instr::Float(bits)] => Observed::float(f64::from_bits(bits.0)),
        [Instr::String(text, _)] => Observed::String(module.strings[text.0 as usize].to_vec()),
        _ => return Err(format!("`{}` is not a literal", text::excerpt(word))),
    })
}

/// String literals, and bytes of two hexadecimal digits.
fn bytes(text: &str) -> Result<Vec<u8>, String> {
    let piece = |word: &str| match (u8::from_str_radix(word, 16), word.len()) {
        (Ok(byte), 2) => Ok(vec![byte]),
        _ => match value(word) {
            Ok(Observed::String(bytes)) => Ok(bytes),
            _ => Err(format!("`{}` is neither a string literal nor two hexadecimal digits", text::excerpt(word))),
        },
    };
    Ok(words(text).into_iter().map(piece).collect::<Result<Vec<_>, _>>()?.concat())
}

/// A program whose first line gives its answer as JSON.
fn core_case(path: &Path, expectation: &str, source: &str) -> Result<Case, String> {
    let stated: Value =
        serde_json::from_str(expectation).map_err(|error| format!("the expectation is not JSON: {error}"))?;
    let mut case = new_case(&path.file_stem().unwrap_or_default().to_string_lossy(), 1);
    case.source = source.into();
    case.origins = vec![Origin { first: 1, file: path.into(), line: 1 }];
    let observed = |value: &Value| match value {
        Value::Null => Some(Observed::Unit),
        Value::Bool(value) => Some(Observed::Bool(*value)),
        Value::String(text) if text == "_" => Some(Observed::Other),
        _ => value.as_i64().map(Observed::Int),
    };
    let expected = &mut case.expected;
    expected.phase = Code::ALL.iter().map(|code| code.kind()).find(|kind| stated["refused"] == kind.name());
    expected.result = stated["stack"].as_array().and_then(|stack| stack.iter().map(observed).collect());
    expected.effects =
        stated["effects"].as_array().and_then(|all| all.iter().map(|one| one.as_str().map(String::from)).collect());
    expected.effects.iter_mut().for_each(|effects| effects.sort());
    if expected.phase.is_some() == expected.result.is_some() {
        return Err(r#"the expectation is `{"refused": PHASE}` or `{"stack": […], "effects": […]}`"#.into());
    }
    Ok(case)
}
