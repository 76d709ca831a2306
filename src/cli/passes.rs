//! The passes of the compiler and of the translator, for `seck disasm --after`.

use seck::Limits;

use super::input::{Input, Opened};
use super::{Outcome, print};

#[derive(Clone, Copy)]
pub enum After {
    Compiler(seck_compiler::Pass),
    Translator(seck_vm::Pass),
    Help,
}

impl After {
    pub fn parse(name: &str) -> Result<After, String> {
        let of_compiler = seck_compiler::Pass::all().find(|pass| pass.name == name).map(After::Compiler);
        let of_translator = seck_vm::Pass::ALL.iter().copied().find(|pass| pass.name() == name).map(After::Translator);
        let found = of_compiler.or(of_translator).or((name == "help").then_some(After::Help));
        found.ok_or_else(|| "there is no such pass; `seck disasm --after help` lists them".into())
    }

    pub fn show(self, input: &Input) -> Outcome {
        let limits = Limits::default();
        match self {
            After::Help => list(),
            After::Compiler(pass) => {
                let (bytes, mut reporter) = input.read(false)?;
                if !input.is_ml() {
                    return Err(
                        reporter.usage(&format!("`{}` is a pass of the ML compiler, and this is not ML", pass.name))
                    );
                }
                reporter.decode(&bytes)?;
                print(input.compile(&mut reporter, |text, name, provider, limits| {
                    seck_compiler::show_after_with(pass, text, name, provider, limits)
                })?)
            }
            After::Translator(pass) => {
                let Opened { module, reporter, .. } = input.open(false)?;
                let verified = reporter.check(seck_verifier::verify_all(module, &limits))?;
                print(reporter.check(pass.show(&verified, seck_vm::Options::default()))?)
            }
        }
    }
}

pub fn list() -> Outcome {
    let line = |name: &str, summary: &str| format!("  {name:16}{summary}\n");
    let compiler: String = seck_compiler::Pass::all().map(|pass| line(pass.name, pass.summary)).collect();
    let translator: String = seck_vm::Pass::ALL.iter().map(|pass| line(pass.name(), pass.summary())).collect();
    print(format!("The ML compiler, in order:\n{compiler}\nThe translator, for any module:\n{translator}"))
}
