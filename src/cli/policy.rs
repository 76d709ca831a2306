//! `--allow` and `--read-only`.

use seck::Policy;
use seck_spec::text::excerpt;

use super::Outcome;
use super::report::Reporter;

#[derive(clap::Args)]
pub struct PolicyFlags {
    /// Refuse any capability but these, separated by commas. `none` allows none; `pure` also refuses lasting state
    #[arg(long, value_name = "CAPABILITIES", value_delimiter = ',')]
    allow: Option<Vec<String>>,
    /// With --allow, also refuse `init` and `write` on this region
    #[arg(long, value_name = "REGION", requires = "allow")]
    read_only: Vec<String>,
}

impl PolicyFlags {
    /// A flag that would restrict less than it seems to is an error.
    pub fn policy(&self, module: &seck_spec::Module, reporter: &Reporter) -> Outcome<Option<Policy>> {
        let Some(names) = &self.allow else { return Ok(None) };
        let names = names.iter().map(|name| name.trim()).filter(|&name| name != "none");
        let (pure, capabilities): (Vec<&str>, Vec<&str>) = names.partition(|&name| name == "pure");
        let policy = match (pure.is_empty(), capabilities.first()) {
            (true, _) => Policy::allow(capabilities),
            (false, None) => Policy::pure(),
            (false, Some(name)) => {
                return Err(reporter.usage(&format!("`--allow pure` allows no capability, so not `{}`", excerpt(name))));
            }
        };
        let is_constant = |name: &str| name.strip_prefix('r').is_some_and(|number| number.parse::<u32>().is_ok());
        let is_known = |name: &String| {
            name == "heap" || is_constant(name) || module.regions.iter().any(|region| region.name == *name)
        };
        match self.read_only.iter().find(|name| !is_known(name)) {
            Some(name) => Err(reporter.usage(&format!("the module has no region `{}` to be read-only", excerpt(name)))),
            None => Ok(Some(self.read_only.iter().fold(policy, Policy::read_only))),
        }
    }
}
