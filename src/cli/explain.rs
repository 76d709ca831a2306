//! `seck explain`.

use seck::Code;
use seck_spec::InstrDoc;
use seck_spec::text::excerpt;

use super::report::usage;
use super::{Outcome, print};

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
    let entries = Vec::from_iter(InstrDoc::named(&name).map(|doc| entry(doc) + "\n"));
    if !entries.is_empty() {
        return Ok(entries.join("\n"));
    }
    let digits = name.trim_start_matches('e');
    Code::from_id(&format!("E{digits:0>4}")).map(error).ok_or_else(|| unknown(wanted, &name))
}

/// What the reference says about an instruction.
pub fn entry(doc: &InstrDoc) -> String {
    let effects = if doc.effects.is_empty() { "none".to_string() } else { doc.effects.replace('`', "") };
    let InstrDoc { form, summary, stack, fuel, example, gives, .. } = doc;
    let facts = format!("stack    {stack}\neffects  {effects}\nfuel     {fuel}\nexample  {example}\ngives    {gives}");
    format!("{form}\n\n{summary}\n\n{facts}")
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
