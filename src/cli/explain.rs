//! `seck explain`.

use seck::Code;
use seck_spec::text::excerpt;

use super::report::usage;
use super::{Outcome, print};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  seck explain E0307")]
pub struct Explain {
    /// The code, such as E0307; with none, all the codes are listed
    code: Option<String>,
}

impl Explain {
    pub fn run(self) -> Outcome {
        let Some(wanted) = self.code else {
            let titles = Code::ALL.iter().filter_map(|code| code.explanation().lines().next());
            return print(titles.flat_map(|title| [title, "\n"]).collect::<String>());
        };
        let digits = wanted.trim().trim_start_matches(['E', 'e']);
        let Some(code) = Code::from_id(&format!("E{digits:0>4}")) else {
            return Err(usage(&format!("`{}` is not an error code; `seck explain` lists them", excerpt(&wanted))));
        };
        let mut is_example = false;
        let lines = code.explanation().lines().filter_map(|line| {
            is_example ^= line.starts_with("```");
            (!line.starts_with("```")).then(|| format!("{}{line}\n", if is_example { "    " } else { "" }))
        });
        print(lines.collect::<String>())
    }
}
