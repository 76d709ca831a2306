//! Joins modules into one, with imports met by exports.
//!
//! Each module is verified alone first, and the caller verifies the result like any other. So the linker is trusted to
//! keep the modules apart, and for nothing else.

mod adapt;
pub(crate) mod copy;
mod join;
mod layout;
mod private;
mod prune;
pub(crate) mod unify;
mod wiring;

use hashbrown::HashSet;
use seck_spec::text::escape;
use seck_spec::{Import, Instr, Limits, Meter, Module, Region, Result};

use self::copy::Copies;
use self::join::Piece;
use self::layout::Layout;
pub use self::wiring::{Linked, MetImport, Wiring, link};

/// Who supplies an import.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Provider {
    /// The host, under this name.
    Host(String),
    /// The export of this name, of the part with this number.
    Module(usize, String),
}

/// A module that verifies alone.
pub(crate) struct Part {
    /// For messages.
    pub name: String,
    pub module: Module,
    /// One for each import. They name only earlier parts, and exports that those have.
    pub providers: Vec<Provider>,
    /// If not, the host sees neither its exports nor its final stack, and what the others do not use is left out.
    pub is_public: bool,
}

fn is_private(module: &Module, region: Region) -> bool {
    matches!(region, Region::Global(index) if module.regions.get(index as usize).is_some_and(|region| region.private))
}

fn quoted(name: &str) -> String {
    format!("`{}`", escape(name))
}

/// One module that runs the main code of each of `parts` in turn.
pub(crate) fn join(mut parts: Vec<Part>, limits: &Limits) -> Result<Module> {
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
