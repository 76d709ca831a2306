//! `seck explain`.

use seck::Code;
use seck_spec::InstrDoc;
use seck_spec::text::excerpt;

use super::report::usage;
use super::{Outcome, print};

/// The words of the text that stand for other instructions: the form of each, what it does, and an example.
const SHORTHAND: [(&str, &str, &str); 7] = [
    (
        "use NAME, …",
        "At the top of a file: lets it name the exports, types and exceptions of `NAME.seck`, or of that file of the library.",
        "use list; quote 0; quote 3; call list.range; call list.length",
    ),
    (
        "call NAME [(ARGUMENTS)] [@REGION]",
        "Calls a function on the values at the top of the stack, and works out its `tapp` from their types. A region that they \
         do not show is the one after `@`, or else `heap`.",
        "func same<'a>(x: 'a) -> 'a { fetch x }; quote 3; call same",
    ),
    (
        "let NAME, …",
        "Moves values from the stack to new entries with these names. The last name takes the top.",
        "quote 5; quote 2; let a, b; fetch a; fetch b; sub",
    ),
    (
        "do INSTRUCTION",
        "Runs a `call`, or an instruction that holds no code, and drops the `unit` that it gives.",
        "quote 0; ref r1; dup; quote 3; do set; get",
    ),
    ("break", "Leaves the innermost `while`.", "while { quote true } do { break }; quote 3"),
    (
        "continue",
        "Goes on to the test of the innermost `while`.",
        "quote 0; let n; while { fetch n; quote 3; lt } do { fetch n; quote 1; add; assign n; continue }; fetch n",
    ),
    (
        "return",
        "Pops a value, and leaves the innermost function with that as its result.",
        "func f(early: bool) -> int { fetch early; cond { quote 3; return }; quote 0 }; quote true; call f",
    ),
];

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  seck explain E0307\n  seck explain array_get\n  seck explain instructions")]
pub struct Explain {
    /// An error code or an instruction. With none, the codes are listed; `instructions` lists the instructions
    name: Option<String>,
}

impl Explain {
    pub fn run(self) -> Outcome {
        let Some(wanted) = self.name else {
            let titles = Code::ALL.iter().filter_map(|code| code.explanation().lines().next());
            return print(titles.flat_map(|title| [title, "\n"]).collect::<String>());
        };
        print(explanation(&wanted).map_err(|problem| usage(&problem))?)
    }
}

/// What there is to say about an error code, an instruction or the word `instructions`.
pub fn explanation(wanted: &str) -> Result<String, String> {
    let name = wanted.trim().to_ascii_lowercase();
    if name == "instructions" {
        return Ok(list_instructions());
    }
    let instruction = InstrDoc::find(&name).map(|doc| format!("{}\n\n{}\n\n{}\n", doc.form, doc.summary, facts(doc)));
    let shorthand = SHORTHAND.iter().find(|(form, ..)| form.split(' ').next() == Some(&name));
    let shorthand = shorthand.map(|(form, summary, example)| format!("{form}\n\n{summary}\n\nexample  {example}\n"));
    // `do` is both.
    let found = Vec::from_iter(instruction.into_iter().chain(shorthand));
    if !found.is_empty() {
        return Ok(found.join("\n"));
    }
    let digits = name.trim_start_matches('e');
    Code::from_id(&format!("E{digits:0>4}")).map(error).ok_or_else(|| unknown(wanted, &name))
}

/// The stack, effects, fuel and example of an instruction, a line each.
pub fn facts(doc: &InstrDoc) -> String {
    let effects = if doc.effects.is_empty() { "none".to_string() } else { doc.effects.replace('`', "") };
    let InstrDoc { stack, fuel, example, gives, .. } = doc;
    format!("stack    {stack}\neffects  {effects}\nfuel     {fuel}\nexample  {example}\ngives    {gives}")
}

fn list_instructions() -> String {
    let groups = InstrDoc::all().chunk_by(|one, next| one.group == next.group).map(|group| {
        let rows: String = group.iter().map(|doc| format!("  {:<16} {}\n", doc.name, doc.stack)).collect();
        format!("{}\n{rows}", group[0].group)
    });
    groups.collect::<Vec<_>>().join("\n")
}

fn error(code: Code) -> String {
    let mut is_example = false;
    let lines = code.explanation().lines().filter_map(|line| {
        is_example ^= line.starts_with("```");
        (!line.starts_with("```")).then(|| format!("{}{line}\n", if is_example { "    " } else { "" }))
    });
    lines.collect()
}

fn unknown(wanted: &str, name: &str) -> String {
    let problem = format!("`{}` is not an error code or an instruction", excerpt(wanted));
    let near: Vec<&str> =
        InstrDoc::all().iter().map(|doc| doc.name).filter(|known| name.len() > 2 && known.contains(name)).collect();
    if near.is_empty() {
        format!("{problem}; `seck explain` and `seck explain instructions` list them")
    } else {
        format!("{problem}; try {}", near.join(", "))
    }
}
