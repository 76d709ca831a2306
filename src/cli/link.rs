//! `seck link`.

use std::path::PathBuf;

use seck::{Code, Error, Limits};
use seck_assembler::{Linked, Wiring};
use seck_spec::text::escape;
use serde_json::{Value as Json, json};

use super::asm::Output;
use super::folders::Includes;
use super::input::{Input, Opened};
use super::interface::InterfaceFlag;
use super::report::Reporter;
use super::{Outcome, Status, files, json, print};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  seck link app.seck shapes.ml vendor.seckb -o whole.seckb
  seck link app.seck plugin.seckb --host log -o whole.seckb    no export may meet the import `log`")]
pub struct Link {
    /// .seck, .seckb or .ml files. Their main codes run in this order, but each after those that it imports from
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    includes: Includes,
    #[command(flatten)]
    output: Output,
    /// Leave the imports of these names to the host, even if a module exports them
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    host: Vec<String>,
    /// Let exports meet the imports of these names, although they look meant for the host
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    meet: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Link {
    pub fn run(self) -> Outcome {
        let limits = Limits::default();
        let mut reporter = Reporter::new(&self.output.path.to_string_lossy(), self.json);
        let interface = self.includes.interface.parse(&reporter)?;
        let inputs = self.open_all()?;
        let names = Vec::from_iter(self.files.iter().map(|file| file.to_string_lossy().into_owned()));
        let (modules, reporters): (Vec<_>, Vec<_>) =
            inputs.into_iter().map(|input| (input.module, input.reporter)).unzip();

        let wiring = Wiring { left_to_host: self.host, met: self.meet };
        let linked = seck_assembler::link(names.iter().cloned().zip(modules).collect(), &wiring, &limits);
        let Linked { module, met } = match linked {
            Err(errors) if errors[0].code == Code::BadCall => return Err(reporter.usage(&errors[0].message)),
            linked => reporter.check(linked)?,
        };
        reporter.refer_to(&module.debug.file);
        let verified = reporter.check(seck_verifier::verify_all(module.clone(), &limits))?;
        interface.iter().try_for_each(|interface| reporter.check(interface.check(&verified)))?;
        let is_input = |path: &_| {
            let mut named = self.files.iter().map(PathBuf::as_path).chain(self.includes.interface.path());
            named.any(|file| files::is_same_file(file, path))
                || reporters.iter().any(|reporter| reporter.has_other_file(path))
        };
        let Some(bytes) = self.output.write(module, &reporter, self.json, is_input)? else { return Ok(()) };

        let met = met.iter().map(|met| (&met.name, &names[met.importer], &names[met.exporter]));
        if self.json {
            let met = met
                .map(|(name, importer, exporter)| json!({ "name": name, "importer": importer, "exporter": exporter }));
            return json::print(true, [("bytes", bytes.into()), ("met", met.collect::<Json>())]);
        }
        let line = |(name, importer, exporter)| escape(&format!("{importer} gets `{name}` from {exporter}")) + "\n";
        print(met.map(line).collect::<String>())
    }

    /// Each module, verified alone. A refusal of one does not hide those of the others.
    fn open_all(&self) -> Outcome<Vec<Opened>> {
        let mut inputs = Vec::new();
        let mut refusals = Vec::new();
        let mut status = None;
        for file in &self.files {
            let mut input = Input { file: file.clone(), ml: false, includes: self.includes.clone() };
            // The interface is that of the whole.
            input.includes.interface = InterfaceFlag::default();
            let input = match input.open(self.json) {
                Ok(input) => input,
                // It has printed the one object.
                Err(failed) if self.json => return Err(failed),
                Err(failed) => {
                    status = status.max(Some(failed.0));
                    continue;
                }
            };
            if let Err(errors) = seck_verifier::verify_all(input.module.clone(), &Limits::default()) {
                input.reporter.show(&errors.clone().into());
                refusals.extend(errors.into_iter().map(|error| error.in_file(input.reporter.name())));
                status = status.max(Some(Status::REFUSED.0));
            }
            inputs.push(input);
        }
        if self.json && !refusals.is_empty() {
            json::print(false, [("error", json::error(&Error::from(refusals)))])?;
        }
        status.map_or(Ok(inputs), |status| Err(Status(status)))
    }
}
