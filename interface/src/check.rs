//! Holds a module's exports, imports and main code to an interface.

use hashbrown::{HashMap, HashSet};
use seck_spec::{Code, Diagnostic, Effect, EffectsId, Instr, Module, Names, Printer, Result};
use seck_verifier::Verified;

use crate::effects::{self, Allowed, Need};
use crate::fit::Fitting;
use crate::sharing::Sharing;
use crate::{Export, Interface, Signature};

struct Checker<'a> {
    interface: &'a Interface,
    verified: &'a Verified,
    module: &'a Module,
    fitting: Fitting<'a>,
    sharing: Sharing<'a>,
    /// The exceptions whose payloads have been compared.
    checked_exceptions: HashSet<u32>,
}

pub fn module(interface: &Interface, verified: &Verified) -> Result<()> {
    let module = verified.module();
    let fitting = Fitting::new(interface, verified);
    let sharing = Sharing::new(verified);
    let mut checker = Checker { interface, verified, module, fitting, sharing, checked_exceptions: HashSet::new() };
    for index in 0..module.imports.len() as u32 {
        checker.import(index).map_err(|error| {
            let first_use = module.code.iter().position(|&instr| instr == Instr::Host(index));
            first_use.into_iter().fold(error, |error, pc| error.at(pc as u32))
        })?;
    }
    let exports: HashMap<&str, _> = verified.exports().iter().map(|export| (export.name.as_str(), export)).collect();
    for wanted in &interface.exports {
        let Some(found) = exports.get(wanted.name.as_str()) else {
            let message = format!("the module does not export `{}`, which the interface wants", wanted.name);
            return Err(Diagnostic::new(Code::MissingExport, message).note(checker.declaration(wanted)));
        };
        checker.export(wanted, found).map_err(|error| error.at(found.pc))?;
    }
    checker.effects(verified.effects(), &interface.main, None)
}

/// Says what a mismatch is in.
fn within(what: &str, name: &str, mut error: Diagnostic) -> Diagnostic {
    if error.code == Code::InterfaceMismatch {
        error.message = format!("the {what} `{name}` does not fit the interface: {}", error.message);
    }
    error
}

impl Checker<'_> {
    fn show(&self, signature: &Signature) -> String {
        let parts = [&signature.params[..], &[signature.result]].concat();
        self.interface.types.show(&self.interface.declarations, &parts, " -> ")
    }

    fn declaration(&self, export: &Export) -> String {
        format!("the interface has `val {} : {}`", export.name, self.show(&export.signature))
    }

    fn export(&mut self, wanted: &Export, found: &seck_verifier::Export) -> Result<()> {
        let fits = self.fitting.signature(&wanted.signature, found.ty);
        fits.map_err(|error| within("export", &wanted.name, error).note(self.declaration(wanted)))?;
        let effects = effects::of_call(self.module, found.ty);
        self.effects(effects, &wanted.allowed, Some(found))?;
        self.payloads(effects)?;
        if wanted.allowed.allows(Need::ReadOnly) || !self.sharing.shows_state(found.ty)? {
            return Ok(());
        }
        let does = "gives the host an array or bytes that outlives the call";
        let message = format!("the export `{}` {does}, which the interface does not allow", wanted.name);
        Err(Diagnostic::new(Code::NotAllowed, message)
            .note(format!("that would need `[@@effects {}]` in the interface", Need::ReadOnly.spelling())))
    }

    /// An import may state more effects than the host's function has, and never fewer.
    fn import(&mut self, index: u32) -> Result<()> {
        let seck_spec::Import { name, ty } = &self.module.imports[index as usize];
        let Some(offered) = self.interface.imports.get(name) else {
            let message = format!("the module imports `{name}`, which the interface does not offer");
            return Err(Diagnostic::new(Code::NotOffered, message));
        };
        self.fitting.signature(&offered.signature, *ty).map_err(|error| {
            within("import", name, error).note(format!("the interface has it as `{}`", self.show(&offered.signature)))
        })?;
        let effects = effects::of_call(self.module, *ty);
        self.payloads(effects)?;
        let named = |effect| match effect {
            Effect::Capability(index) => Some(Need::Capability(&self.module.capabilities[index as usize])),
            Effect::Raise(index) => Some(Need::Raise(&self.module.exceptions[index as usize].name)),
            Effect::Region(..) | Effect::Var(_) => None,
        };
        let stated: HashSet<Need> = effects::each(self.module, effects).filter_map(named).collect();
        let capability = offered.capabilities.iter().find(|name| !stated.contains(&Need::Capability(name)));
        let exception = offered.raises.iter().find(|name| !stated.contains(&Need::Raise(name)));
        let problem = match (capability, exception) {
            (Some(capability), _) => format!("it does not declare the capability `{capability}`"),
            (_, Some(exception)) => format!("it does not declare that it raises `{exception}`"),
            (None, None) => return Ok(()),
        };
        Err(within("import", name, Diagnostic::new(Code::InterfaceMismatch, problem)))
    }

    /// The exceptions among `effects` that the interface knows must carry what it says.
    fn payloads(&mut self, effects: EffectsId) -> Result<()> {
        self.fitting.meter.charge(4 * self.module.types[effects].len())?;
        for effect in effects::each(self.module, effects) {
            let Effect::Raise(index) = effect else { continue };
            let exception = &self.module.exceptions[index as usize];
            if self.checked_exceptions.insert(index)
                && let Some(wanted) = self.interface.exceptions.get(&exception.name)
            {
                let fits = self.fitting.payload(wanted, &exception.payload);
                fits.map_err(|error| within("exception", &exception.name, error))?;
            }
        }
        Ok(())
    }

    /// Those of an export, or with none, of the main code. That may raise anything: it only fails to start.
    fn effects(&self, effects: EffectsId, allowed: &Allowed, export: Option<&seck_verifier::Export>) -> Result<()> {
        let needs = effects::each(self.module, effects).filter_map(|it| Some((it, Need::of(self.module, it)?)));
        let needs = needs.filter(|(_, need)| export.is_some() || !matches!(need, Need::Raise(_)));
        let refused = needs.filter(|&(_, need)| !allowed.allows(need));
        // Leave to read would not be enough for one that also writes.
        let Some((effect, need)) = refused.min_by_key(|&(_, need)| need == Need::ReadOnly) else { return Ok(()) };
        let who = export.map_or("the main code".into(), |export| format!("the export `{}`", export.name));
        let does = match need {
            Need::Capability(name) => format!("uses the capability `{name}`"),
            Need::ReadOnly => "reads state that outlives the call".into(),
            Need::State => "makes or changes state that outlives the call".into(),
            Need::Raise(name) => format!("may raise `{name}`"),
        };
        let attribute = match (need, export) {
            (Need::Raise(_), _) => "@@raises",
            (_, Some(_)) => "@@effects",
            (_, None) => "@@@effects",
        };
        let error = Diagnostic::new(Code::NotAllowed, format!("{who} {does}, which the interface does not allow"));
        let error = match need {
            Need::Raise(name) if !self.interface.exceptions.contains_key(name) => {
                error.help("the host does not know this exception, so catch it, or raise `Failure` in its place")
            }
            _ => error.note(format!("that would need `[{attribute} {}]` in the interface", need.spelling())),
        };
        let shown =
            Printer::new(self.module, &mut Names::new(self.module), Printer::BRIEF).print(|it| it.effect(effect));
        Err(match self.verified.source_of(effect, export) {
            Some(pc) => error.labelled(pc, format!("`{shown}` comes from here")),
            None => error,
        })
    }
}
