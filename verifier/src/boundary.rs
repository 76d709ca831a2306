//! What the host can reach from a type, and the rule `private`.

use hashbrown::HashSet;
use seck_spec::{Code, Diagnostic, Effect, Limits, Meter, Module, Node, Region, Result, Type, TypeId};

use crate::Export;
use crate::entries::Entry;
use crate::mentions::interface;

/// A walk through types, declared types and payloads that sees each once, however many roots it is given.
pub struct Reach<'a> {
    module: &'a Module,
    seen: HashSet<Node>,
    seen_data: HashSet<u32>,
    seen_exceptions: HashSet<u32>,
}

impl<'a> Reach<'a> {
    pub fn new(module: &'a Module) -> Reach<'a> {
        Reach { module, seen: HashSet::new(), seen_data: HashSet::new(), seen_exceptions: HashSet::new() }
    }

    /// What `test` first finds among the entries that `root` reaches and no earlier root did.
    pub fn find<T>(&mut self, root: Node, test: impl Fn(Node) -> Option<T>) -> Option<T> {
        let Module { types, data, exceptions, .. } = self.module;
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if !self.seen.insert(node) {
                continue;
            }
            if let found @ Some(_) = test(node) {
                return found;
            }
            types.parts(node, |part| pending.push(part));
            if let Node::Type(ty) = node
                && let Type::Data(_, index, _) = types[ty]
                && self.seen_data.insert(index)
            {
                let fields = data[index as usize].variants.iter().flat_map(|variant| &variant.fields);
                pending.extend(fields.map(|field| Node::from(field.ty)));
            }
            let Node::Effects(effects) = node else { continue };
            for effect in &types[effects] {
                if let Effect::Raise(index) = *effect
                    && self.seen_exceptions.insert(index)
                {
                    pending.extend(exceptions[index as usize].payload.iter().map(|&ty| Node::from(ty)));
                }
            }
        }
        None
    }
}

pub fn check_private(module: &Module, limits: &Limits, exports: &[Export], stack: &[Entry]) -> Result<()> {
    if !module.regions.iter().any(|region| region.private) {
        return Ok(());
    }
    let private = |node| {
        let mut found = None;
        module.types.regions(node, |region| {
            if let Region::Global(index) = region {
                found = found.or(module.regions.get(index as usize).filter(|region| region.private));
            }
        });
        found
    };
    let mut reach = Reach::new(module);
    let mut keep_from = |ty: TypeId, what: &dyn Fn() -> String| match reach.find(ty.into(), private) {
        None => Ok(()),
        Some(region) => {
            let message = format!("{} would let the host reach the private region `{}`", what(), region.name);
            Err(Diagnostic::new(Code::PrivateState, message)
                .help("hand over only functions that mention it in their effects, and in no parameter or result"))
        }
    };
    for import in &module.imports {
        keep_from(import.ty, &|| format!("the import `{}`", import.name))?;
    }
    for exception in &module.exceptions {
        exception
            .payload
            .iter()
            .try_for_each(|&ty| keep_from(ty, &|| format!("the exception `{}`", exception.name)))?;
    }
    let exported = exports.iter().map(|export| (export.ty, export.pc, Some(&export.name)));
    let mut meter = Meter::new(limits, module.items());
    for (ty, pc, name) in exported.chain(stack.iter().map(|entry| (entry.ty, entry.origin, None))) {
        let what = || name.map_or("this value on the final stack".to_string(), |name| format!("the export `{name}`"));
        let passed = interface(&module.types, ty, &mut meter)?.unwrap_or_else(|| vec![ty]);
        passed.into_iter().try_for_each(|ty| keep_from(ty, &what)).map_err(|error| error.at(pc))?;
    }
    Ok(())
}
