//! `seck verify`.

use std::collections::HashMap;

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
  seck verify plugin.ml --interface rules.mli    does it keep the contract?
  seck verify plugin.seckb --allow pure --export score")]
pub struct Verify {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    policy: PolicyFlags,
    /// With --allow, hold only this export to the policy, and not the main code or the rest of the module
    #[arg(long, value_name = "NAME", requires = "allow")]
    export: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Verify {
    pub fn run(self) -> Outcome {
        let Opened { module, reporter, ml_exports, .. } = self.input.open(self.json)?;
        let policy = self.policy.policy(&module, &reporter)?;
        let module = reporter.check(Loader::new().load_decoded(module))?;
        reporter.check(match policy {
            None => Ok(()),
            Some(policy) if self.export.is_empty() => module.check(&policy),
            Some(policy) => self.export.iter().try_for_each(|name| module.check_export(name, &policy)),
        })?;
        let summary = module.summary();
        if !self.json {
            return print(summary.to_string() + &module.as_declarations(ml_exports));
        }
        let named = |items: Vec<(String, String)>| {
            items.into_iter().map(|(name, ty)| json!({ "name": name, "type": ty })).collect::<Json>()
        };
        let (imports, mut exports) = (named(summary.imports), named(summary.exports));
        let mut ml_types: HashMap<String, String> = ml_exports.into_iter().collect();
        for export in exports.as_array_mut().into_iter().flatten() {
            if let Some(ty) = export["name"].as_str().and_then(|name| ml_types.remove(name)) {
                export["ml_type"] = ty.into();
            }
        }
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
