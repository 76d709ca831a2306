//! `--allow` and `--read-only`.

use seck::{Module, Policy};

#[derive(clap::Args)]
pub struct PolicyFlags {
    /// Refuse any capability but these, separated by commas. `none` allows none; `pure` also refuses lasting state
    #[arg(long, value_name = "CAPABILITIES", value_delimiter = ',')]
    allow: Option<Vec<String>>,
    /// With --allow, also refuse `init` and `write` on this region
    #[arg(long, value_name = "REGION", requires = "allow")]
    read_only: Vec<String>,
    /// With --allow, hold only this export to the policy, and not the rest of the module
    #[arg(long, value_name = "NAME", requires = "allow")]
    export: Vec<String>,
}

impl PolicyFlags {
    pub fn check(&self, module: &Module) -> seck::Result<()> {
        let policy = match self.allow.as_deref() {
            None => return Ok(()),
            Some([only]) if only == "pure" => Policy::pure(),
            Some(names) => Policy::allow(names.iter().map(|name| name.trim()).filter(|&name| name != "none")),
        };
        let policy = self.read_only.iter().fold(policy, Policy::read_only);
        if self.export.is_empty() {
            return module.check(&policy);
        }
        self.export.iter().try_for_each(|name| module.check_export(name, &policy))
    }
}
