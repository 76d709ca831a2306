//! `seck verify`.

use seck::Loader;
use serde_json::{Value as Json, json};

use super::input::{Input, Opened};
use super::policy::PolicyFlags;
use super::{Outcome, json, print};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  seck verify plugin.seckb                       what can it do?
  seck verify plugin.seckb --allow stdout,args   refuse any other capability
  seck verify plugin.seckb --allow pure --export score")]
pub struct Verify {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    policy: PolicyFlags,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Verify {
    pub fn run(self) -> Outcome {
        let Opened { module, reporter, .. } = self.input.open(self.json)?;
        let module = reporter.check(Loader::new().finish(module))?;
        reporter.check(self.policy.check(&module))?;
        let summary = module.summary();
        if !self.json {
            return print(summary.to_string());
        }
        let named = |items: Vec<(String, String)>| {
            items.into_iter().map(|(name, ty)| json!({ "name": name, "type": ty })).collect::<Json>()
        };
        let (imports, exports) = (named(summary.imports), named(summary.exports));
        json::print(
            true,
            [
                ("stack", summary.stack.into()),
                ("effects", summary.effects.into()),
                ("imports", imports),
                ("exports", exports),
            ],
        )
    }
}
