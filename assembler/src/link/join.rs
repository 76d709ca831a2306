//! Writes the main code of each module after that of the one before.
//!
//! Each has been verified alone, so it never reaches below its own stack and environment. An export that another module
//! needs waits at the bottom of its module's stack, where that module's code cannot see it. When the module ends, it
//! becomes an entry, and a `host` of the importer becomes a `fetch` of that entry.

use hashbrown::{HashMap, HashSet};
use seck_spec::{Code, DebugInfo, Diagnostic, Import, Instr, Limits, Meter, Module, Names, Printer, Result, TypeId};

use super::adapt::{Source, adapter};
use super::layout::{End, Layout};
use super::part::{Provider, quoted};
use super::private::{Private, widen};
use crate::rewrite::Rewriter;

/// A module whose declarations have been merged with those of the others.
pub struct Piece {
    pub name: String,
    pub code: Vec<Instr>,
    pub debug: DebugInfo,
    pub imports: Vec<(Import, Provider)>,
    /// The exports that other modules import.
    pub needed: HashSet<String>,
    /// Whether the host sees its exports and its final stack.
    pub is_public: bool,
}

struct Joiner<'a> {
    /// The declarations. Its code and imports are those of the piece at hand.
    module: Module,
    private: Private,
    limits: &'a Limits,
    meter: &'a mut Meter,
    out: Rewriter,
    /// The height of the main code's environment, between pieces.
    height: u32,
    host_imports: Vec<Import>,
    /// What the host and each piece so far offer.
    offers: HashMap<Provider, (Source, TypeId)>,
}

pub fn join(mut module: Module, pieces: Vec<Piece>, limits: &Limits, meter: &mut Meter) -> Result<Module> {
    let private = Private(module.regions.iter_mut().map(|region| std::mem::take(&mut region.private)).collect());
    let out = Rewriter::new(pieces.last().map_or("", |piece| &piece.debug.file));
    let mut joiner =
        Joiner { module, private, limits, meter, out, height: 0, host_imports: Vec::new(), offers: HashMap::new() };
    joiner.choose_host_imports(&pieces)?;
    let count = pieces.len();
    for (index, piece) in pieces.into_iter().enumerate() {
        joiner.add(index, piece, index + 1 == count)?;
    }
    let Joiner { mut module, private, out, host_imports, .. } = joiner;
    module.regions.iter_mut().zip(private.0).for_each(|(region, private)| region.private = private);
    module.imports = host_imports;
    out.finish(&mut module);
    Ok(module)
}

impl Joiner<'_> {
    fn show(&self, ty: TypeId) -> String {
        Printer::new(&self.module, &mut Names::new(&self.module), Printer::BRIEF).print(|out| out.ty(ty))
    }

    fn can_adapt(&mut self, given: TypeId, wanted: TypeId) -> Result<bool> {
        Ok(adapter(&mut self.module.types, self.meter, (Source::Host(0), 0), given, wanted)?.is_some())
    }

    /// A name is imported once, at the most general of the types that the modules state for it.
    fn choose_host_imports(&mut self, pieces: &[Piece]) -> Result<()> {
        let imports = pieces.iter().flat_map(|piece| &piece.imports);
        for (import, provider) in imports.filter(|(_, provider)| matches!(provider, Provider::Host(_))) {
            let next = (Source::Host(self.host_imports.len() as u32), import.ty);
            let (source, earlier) = self.offers.get(provider).copied().unwrap_or(next);
            let Source::Host(index) = source else { unreachable!("only the host has offered anything") };
            if index as usize == self.host_imports.len() {
                self.host_imports.push(import.clone());
            } else if !self.can_adapt(earlier, import.ty)? && self.can_adapt(import.ty, earlier)? {
                self.host_imports[index as usize].ty = import.ty;
            }
            self.offers.insert(provider.clone(), (source, self.host_imports[index as usize].ty));
        }
        Ok(())
    }

    fn add(&mut self, index: usize, mut piece: Piece, is_last: bool) -> Result<()> {
        let sources = self.meet_imports(&mut piece)?;
        let layout = self.lay_out(&mut piece)?;
        self.out.adopt_calls(&piece.debug);
        let mut waiting = Vec::new();
        // The exports of a used file get no positions, so that a debugger does not stop at each.
        let unplaced = DebugInfo::default();
        let mut exports = layout.exports.iter();
        for (pc, &instr) in (0..).zip(&piece.code) {
            match instr {
                Instr::Host(import) => {
                    let instr = sources[import as usize].push(self.height + layout.heights[pc as usize]);
                    self.out.keep(&piece.debug, pc, instr);
                }
                Instr::Export(_) => {
                    let export = exports.next().expect("the layout lists every export");
                    let is_needed = piece.needed.contains(&export.name);
                    let code = export_code(instr, piece.is_public, is_needed, layout.under_exports[&pc]);
                    self.out.add(if piece.is_public { &piece.debug } else { &unplaced }, pc, code);
                    waiting.extend(is_needed.then_some(export));
                }
                Instr::Fetch(_) if !piece.is_public && layout.under_exports.contains_key(&(pc + 1)) => {
                    self.out.add_unplaced([instr]);
                }
                _ => self.out.keep(&piece.debug, pc, instr),
            }
            self.limits.check_instructions(self.out.pc() as usize)?;
        }
        if is_last {
            return Ok(());
        }
        let Some(End { values, entries }) = layout.end else {
            let message =
                format!("the main code of {} never finishes, so nothing can run after it", quoted(&piece.name));
            return Err(Diagnostic::new(Code::Unreachable, message));
        };
        self.height += entries;
        let count = waiting.len() as u32;
        let lifted = if piece.is_public && count > 0 { values } else { 0 };
        self.out.add_unplaced((0..values).filter(|_| !piece.is_public).map(|_| Instr::Drop));
        self.out.add_unplaced((0..lifted + count).map(|_| Instr::Frame));
        self.out.add_unplaced((count..count + lifted).map(Instr::Fetch));
        self.height += lifted;
        for export in waiting.into_iter().rev() {
            self.offers.insert(Provider::Module(index, export.name.clone()), (Source::Entry(self.height), export.ty));
            self.height += 1;
        }
        Ok(())
    }

    /// Gives each import of `piece` the private effects of what meets it, and says where its value is.
    fn meet_imports(&mut self, piece: &mut Piece) -> Result<Vec<Source>> {
        let mut sources = Vec::new();
        for (import, provider) in &mut piece.imports {
            let (source, given) = self.offers[&*provider];
            let stated = import.ty;
            let types = &mut self.module.types;
            import.ty = widen(types, stated, &self.private.of_export(types, given));
            if import.ty == given {
                sources.push(source);
                continue;
            }
            let Some(code) = adapter(types, self.meter, (source, self.height), given, import.ty)? else {
                let (name, stated, given) = (&import.name, self.show(stated), self.show(given));
                let (other, help) = match provider {
                    Provider::Host(_) => ("another module imports it", "import it at one type that covers both"),
                    Provider::Module(..) => {
                        ("it is exported", "an import may state more effects than the export, never fewer")
                    }
                };
                let message =
                    format!("{} imports `{name}` as `{stated}`, but {other} as `{given}`", quoted(&piece.name));
                return Err(Diagnostic::new(Code::ImportMismatch, message).help(help));
            };
            self.out.add_unplaced(code.into_iter().chain([Instr::Frame]));
            sources.push(Source::Entry(self.height));
            self.height += 1;
        }
        Ok(sources)
    }

    /// Checks `piece` with the types that its imports now have, after giving its own types what they need for that.
    fn lay_out(&mut self, piece: &mut Piece) -> Result<Layout> {
        let mut module = std::mem::take(&mut self.module);
        self.meter.charge(module.types.count() + module.data.len() + module.exceptions.len())?;
        module.code = std::mem::take(&mut piece.code);
        module.debug = std::mem::take(&mut piece.debug);
        module.imports = piece.imports.iter().map(|(import, _)| import.clone()).collect();
        let effects = module.imports.iter().flat_map(|import| self.private.of_export(&module.types, import.ty));
        let effects = Vec::from_iter(effects);
        let has_private_effects = !effects.is_empty();
        if has_private_effects {
            module = self.private.spread(module, effects, self.limits, self.meter)?;
        }
        let file = module.debug.file.clone();
        let (module, layout) = Layout::of(module, self.limits).map_err(|mut errors| {
            let mut error = errors.swap_remove(0).in_file(&file);
            if has_private_effects {
                error = error.note("linking has added the effects that its imports have on private regions");
            }
            error
        })?;
        self.module = module;
        piece.code = std::mem::take(&mut self.module.code);
        piece.debug = std::mem::take(&mut self.module.debug);
        Ok(layout)
    }
}

/// What becomes of an `export` whose operand has `under` values of its module beneath it.
fn export_code(export: Instr, is_public: bool, is_needed: bool, under: u32) -> Vec<Instr> {
    let mut code = match (is_public, is_needed) {
        (true, true) => vec![Instr::Dup, export],
        (true, false) => vec![export],
        (false, true) => vec![],
        (false, false) => vec![Instr::Drop],
    };
    if is_needed && under > 0 {
        code.extend((0..=under).map(|_| Instr::Frame));
        code.extend([under].into_iter().chain(0..under).map(Instr::Fetch));
        code.extend((0..=under).map(|_| Instr::Deframe));
    }
    code
}
