//! Brings the types and the code of all the parts into one table, from which `join` makes a module.

use hashbrown::HashSet;
use seck_spec::{Import, Instr, Limits, Meter, Module, Result};

use super::copy::Copies;
use super::join::{self, Piece};
use super::layout::Layout;
use super::part::{Part, Provider};
use super::{prune, unify};

/// One module that runs the main code of each of `parts` in turn.
pub(crate) fn merge(mut parts: Vec<Part>, limits: &Limits) -> Result<Module> {
    limits.check_instructions(parts.iter().map(|part| part.module.code.len()).sum())?;
    let mut meter = Meter::new(limits, parts.iter().map(|part| part.module.items()).sum());
    let mut needed = vec![HashSet::new(); parts.len()];
    for (index, part) in parts.iter_mut().enumerate().rev() {
        if !part.is_public {
            part.prune(&needed[index], limits)?;
        }
        for provider in &part.providers {
            if let Provider::Module(exporter, name) = provider {
                needed[*exporter].insert(name.clone());
            }
        }
    }

    // Where names clash, those that the host can see go first, and so stay as they are.
    let mut all = Module::default();
    let mut copies = Vec::from_iter(parts.iter().map(|_| Copies::default()));
    for (part, copies) in parts.iter().zip(&mut copies).filter(|(part, _)| part.is_public) {
        copies.copy(&part.module, &mut all, &mut meter, |copier| copier.all_declarations())?;
    }
    for (part, copies) in parts.iter().zip(&mut copies) {
        let stated = Vec::from_iter(part.module.imports.iter().map(|import| import.ty));
        let (code, types): (_, Vec<_>) =
            copies.copy(&part.module, &mut all, &mut meter, |copier| Ok((copier.code()?, copier.each(&stated)?)))?;
        all.code.extend(code);
        all.imports.extend(part.module.imports.iter().zip(types).map(|(import, ty)| Import { ty, ..import.clone() }));
    }
    let mut merged = unify::unify(&all, &mut meter)?;

    let mut code = std::mem::take(&mut merged.code).into_iter();
    let mut imports = std::mem::take(&mut merged.imports).into_iter();
    let pieces = parts.into_iter().zip(needed).map(|(part, needed)| Piece {
        code: code.by_ref().take(part.module.code.len()).collect(),
        imports: imports.by_ref().take(part.providers.len()).zip(part.providers).collect(),
        debug: part.module.debug,
        name: part.name,
        needed,
        is_public: part.is_public,
    });
    join::join(merged, pieces.collect(), limits, &mut meter)
}

impl Part {
    /// Leaves out the functions and the imports that the `needed` exports and the main code do not use.
    fn prune(&mut self, needed: &HashSet<String>, limits: &Limits) -> Result<()> {
        let laid_out = Layout::of(std::mem::take(&mut self.module), limits);
        let (mut module, layout) = laid_out.map_err(|mut errors| errors.swap_remove(0).in_file(&self.name))?;
        prune::prune(&mut module, &layout, needed, limits)?;
        let imports = std::mem::take(&mut module.imports);
        let providers = std::mem::take(&mut self.providers);
        let mut numbers = vec![None; imports.len()];
        for instr in &mut module.code {
            let Instr::Host(index) = instr else { continue };
            let old = *index as usize;
            *index = *numbers[old].get_or_insert_with(|| {
                module.imports.push(imports[old].clone());
                self.providers.push(providers[old].clone());
                module.imports.len() as u32 - 1
            });
        }
        self.module = module;
        Ok(())
    }
}
