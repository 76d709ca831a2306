//! Which effects a host will put up with, checked before anything runs.

use std::ops::Range;

use seck_spec::text::{excerpt, name_before_linking};
use seck_spec::{Access, Code, Diagnostic, Effect, Instr, Meter, Module, Names, Node, Printer, Region, Result};

use crate::boundary::Reach;
use crate::checker::Checker;
use crate::latent::Latent;
use crate::{Export, Verified};

/// A bound on effects. Every policy allows raising, making and using immutable values, and whatever a function does
/// to regions that it opens or that its caller lends it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Policy {
    capabilities: Vec<String>,
    state: bool,
    read_only: Vec<String>,
}

impl Policy {
    /// No capability, and no mutable state that outlives a call.
    pub fn pure() -> Policy {
        Policy { capabilities: Vec::new(), state: false, read_only: Vec::new() }
    }

    /// The module's own state, these capabilities and no others.
    pub fn allow<S: Into<String>>(capabilities: impl IntoIterator<Item = S>) -> Policy {
        Policy { capabilities: capabilities.into_iter().map(Into::into).collect(), state: true, read_only: Vec::new() }
    }

    /// Allows `read`, and neither `init` nor `write`, on the region of this name: `heap` or a global region. A name
    /// that the module does not have restricts nothing. In a linked module, it covers each part's private region of that
    /// name.
    pub fn read_only(mut self, region: impl Into<String>) -> Policy {
        self.read_only.push(region.into());
        self
    }

    /// The first part of `effect` that is not allowed.
    fn forbids(&self, module: &Module, effect: Effect) -> Option<Effect> {
        match effect {
            Effect::Capability(index) => {
                (!self.capabilities.contains(&module.capabilities[index as usize])).then_some(effect)
            }
            Effect::Region(region, access) => {
                let name = match region {
                    Region::Heap => "heap",
                    Region::Global(index) => &module.regions[index as usize].name,
                    Region::Var(_) => return None,
                };
                // The private regions that linked modules have under one name all answer to it.
                let is_private = matches!(region, Region::Global(index) if module.regions[index as usize].private);
                let declared = if is_private { name_before_linking(name) } else { name };
                let banned = match (self.read_only.iter().any(|other| other == name || other == declared), self.state) {
                    (true, _) => Access::INIT | Access::WRITE,
                    (false, false) => Access::INIT | Access::READ | Access::WRITE,
                    (false, true) => Access::empty(),
                };
                (access & banned).iter().next().map(|one| Effect::Region(region, one))
            }
            Effect::Raise(_) | Effect::Var(_) => None,
        }
    }
}

/// Looks for forbidden effects, and sees each type once however many roots it is given.
struct Search<'a> {
    policy: &'a Policy,
    module: &'a Module,
    reach: Reach<'a>,
    latent: Latent,
}

impl<'a> Search<'a> {
    fn new(verified: &'a Verified, policy: &'a Policy) -> Result<Search<'a>> {
        let module = verified.module();
        let latent = Latent::of(module, &mut Meter::new(verified.limits(), module.items()))?;
        Ok(Search { policy, module, reach: Reach::new(module), latent })
    }

    fn find(&mut self, root: Node) -> Option<Effect> {
        let forbidden = |effect| self.policy.forbids(self.module, effect);
        self.reach.find(root, |node| match node {
            Node::Effects(effects) => self.module.types[effects].iter().copied().find_map(forbidden),
            Node::Type(ty) => self.latent.effects(self.module, ty).find_map(forbidden),
            Node::Answer(_) | Node::Args(_) => None,
        })
    }
}

impl Verified {
    /// Checks the main code's effects, and every effect that occurs anywhere in the module's boundary.
    pub fn check_policy(&self, policy: &Policy) -> Result<()> {
        let module = self.module();
        let mut search = Search::new(self, policy)?;
        let mut check = |root: Node, what: &dyn Fn() -> String, export| match search.find(root) {
            Some(effect) => Err(self.refusal(&what(), effect, export)),
            None => Ok(()),
        };
        for export in &self.exports {
            check(export.ty.into(), &|| format!("the export `{}`", export.name), Some(export))?;
        }
        check(self.effects.into(), &|| "the main code".to_string(), None)?;
        for &ty in &self.stack {
            check(ty.into(), &|| "a value on the final stack".to_string(), None)?;
        }
        for import in &module.imports {
            check(import.ty.into(), &|| format!("the import `{}`", import.name), None)?;
        }
        for exception in &module.exceptions {
            for &ty in &exception.payload {
                check(ty.into(), &|| format!("the payload of `{}`", exception.name), None)?;
            }
        }
        Ok(())
    }

    /// Checks every effect that occurs anywhere in the type of one export.
    pub fn check_export_policy(&self, name: &str, policy: &Policy) -> Result<()> {
        let Some(export) = self.exports.iter().find(|export| export.name == name) else {
            return Err(Diagnostic::new(
                Code::BadCall,
                format!("the module exports nothing called `{}`", excerpt(name)),
            ));
        };
        match Search::new(self, policy)?.find(export.ty.into()) {
            Some(effect) => Err(self.refusal(&format!("the export `{name}`"), effect, Some(export))),
            None => Ok(()),
        }
    }

    fn refusal(&self, what: &str, effect: Effect, export: Option<&Export>) -> Diagnostic {
        let module = self.module();
        let shown = Printer::new(module, &mut Names::new(module), Printer::BRIEF).print(|out| out.effect(effect));
        let mut error =
            Diagnostic::new(Code::Forbidden, format!("{what} has the effect `{shown}`, which the policy forbids"));
        error = match (self.witness(effect, export.map(|export| self.extent(export))), export) {
            (Some(pc), _) => {
                error.labelled(pc, format!("`{shown}` comes from this `{}`", module.code[pc as usize].mnemonic()))
            }
            (None, Some(export)) => error.labelled(export.pc, format!("its type states `{shown}`")),
            (None, None) => error,
        };
        error.located(&module.debug)
    }

    /// An instruction that has `effect`: one of `export` if that can be found, and with no export, one of the main code.
    pub fn source_of(&self, effect: Effect, export: Option<&Export>) -> Option<u32> {
        let Some(export) = export else { return self.witness(effect, None) };
        let own = self.extent(export);
        let found = self.witness(effect, Some(own.clone()))?;
        // ML exports a wrapper, which calls the function of the same name.
        let is_wrapped = |&pc: &u32| {
            self.module.code[pc as usize].starts_body() && self.module.debug.name(pc, 0) == Some(&export.name)
        };
        let is_call = matches!(self.module.code[found as usize], Instr::App(_));
        let wrapped = (0..own.start).rfind(is_wrapped).filter(|_| is_call).map(|pc| pc..self.structure.next(pc));
        let inner = wrapped.and_then(|code| self.witness(effect, Some(code.clone())).filter(|pc| code.contains(pc)));
        inner.or(Some(found))
    }

    /// The code of an exported function, if it is defined where it is named.
    fn extent(&self, export: &Export) -> Range<u32> {
        let code = &self.module.code;
        let mut start = export.definition;
        if code[start as usize] == Instr::Frame && code[start as usize - 1] == Instr::End {
            start = self.structure.opener(start - 1);
        }
        if code[start as usize].starts_body() { start..self.structure.next(start) } else { 0..0 }
    }

    /// The first instruction that has `effect`: in `preferred` if there is one there, or else in the main code.
    /// Nothing is kept for this while verifying, so it reads the module again.
    fn witness(&self, effect: Effect, preferred: Option<Range<u32>>) -> Option<u32> {
        let mut checker = Checker::new(self.module.clone(), &self.limits).ok()?;
        checker.performed = Some(Vec::new());
        let (mut best, mut any) = (None, None);
        let verified = checker.run(|checker| {
            let performed = checker.performed.replace(Vec::new()).unwrap_or_default();
            if performed.iter().any(|&done| effect.outside(&[done]).is_none()) {
                let wanted =
                    preferred.as_ref().map_or(checker.context.body.is_none(), |code| code.contains(&checker.pc));
                any = any.or(Some(checker.pc));
                best = best.or(wanted.then_some(checker.pc));
            }
        });
        verified.ok().and(best.or(any))
    }
}
