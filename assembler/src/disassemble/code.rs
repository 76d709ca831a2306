//! The text of instructions.

use hashbrown::{HashMap, HashSet};
use seck_spec::text::{is_name, quote};
use seck_spec::{Code, Constructor, Counts, Diagnostic, Instr, Nesting, Region, Result, Shift, Signature, Sort};
use seck_spec::{StringId, Structure, Type, TypeId, Var};

use super::{Listing, name_or_unknown};
use crate::environment::Environment;
use crate::literal::float_text;

/// A block whose `end` has yet to be written.
struct Open<'m> {
    /// The variables in scope around it.
    outer: Counts,
    /// The indentation of its first line.
    depth: usize,
    /// The type that follows the code of a function in the paper's notation.
    trailing_type: Option<TypeId>,
    /// The names of the members still to come, if it is a group; the next is last.
    members: Vec<Option<&'m str>>,
}

struct Writer<'a, 'm> {
    listing: &'a mut Listing<'m>,
    structure: &'a Structure,
    environment: Environment<'m>,
    /// The name that each level was last given. It may since have been shadowed, or gone out of scope.
    latest_names: Vec<Option<&'m str>>,
    /// How many types have a variant of each name.
    variant_owners: HashMap<&'m str, usize>,
    open: Vec<Open<'m>>,
    depth: usize,
    pc: u32,
}

impl Listing<'_> {
    pub(super) fn code(&mut self, structure: &Structure, mut comment: impl FnMut(u32) -> Option<String>) -> Result<()> {
        let module = self.module;
        let mut variant_owners = HashMap::new();
        for variant in module.data.iter().flat_map(|data| &data.variants) {
            *variant_owners.entry(variant.name.as_str()).or_default() += 1;
        }
        let (environment, latest_names, open) = Default::default();
        let mut writer =
            Writer { listing: self, structure, environment, latest_names, variant_owners, open, depth: 0, pc: 0 };
        for (pc, &instr) in (0..).zip(&module.code) {
            writer.pc = pc;
            writer.write(instr, comment(pc)).map_err(|error| error.at(pc))?;
        }
        Ok(())
    }
}

fn no_text(why: &str) -> Diagnostic {
    Diagnostic::new(Code::BadSignature, format!("this module is not valid, and has no text form: {why}"))
}

impl<'m> Writer<'_, 'm> {
    fn write(&mut self, instr: Instr, comment: Option<String>) -> Result<()> {
        let nesting = instr.nesting();
        if instr == Instr::Rec {
            self.open_group();
        } else if nesting == Nesting::Opens {
            self.open_block(Vec::new());
        }
        self.environment.step(instr);
        let (depth, text) = match nesting {
            Nesting::Plain => (self.depth, self.plain(instr)?),
            Nesting::Opens => (self.depth, self.opener(instr)?),
            Nesting::Separates => self.separator(instr)?,
            Nesting::Closes => self.end()?,
        };
        self.depth = depth + usize::from(matches!(nesting, Nesting::Opens | Nesting::Separates));
        self.listing.line(depth, &text, comment)
    }

    fn open_block(&mut self, members: Vec<Option<&'m str>>) {
        self.open.push(Open { outer: self.listing.speller.counts(), depth: self.depth, trailing_type: None, members });
    }

    fn open_group(&mut self) {
        let module = self.listing.module;
        let mut seen = HashSet::new();
        let mut members = Vec::new();
        for pc in self.structure.separators(&module.code, self.pc) {
            let name = module.debug.name(pc, 0).filter(|&name| seen.insert(name));
            self.add_entry(name);
            members.push(name);
        }
        members.reverse();
        self.open_block(members);
    }

    fn debug_name(&self, nth: usize) -> Option<&'m str> {
        self.listing.module.debug.name(self.pc, nth)
    }

    fn add_entry(&mut self, name: Option<&'m str>) {
        let level = self.environment.height() as usize;
        if name.is_some() {
            self.latest_names.resize(self.latest_names.len().max(level + 1), None);
            self.latest_names[level] = name;
        }
        self.environment.push(name, None, false);
    }

    fn entry(&self, index: u32) -> String {
        let level = self.environment.height().checked_sub(index.saturating_add(1));
        let name = level.and_then(|level| *self.latest_names.get(level as usize)?);
        let means_it = |name: &&str| self.environment.names.find(name).map(|found| found.value.level) == level;
        name.filter(means_it).map_or_else(|| index.to_string(), String::from)
    }

    fn string(&self, StringId(index): StringId) -> String {
        self.listing.module.strings.get(index as usize).map_or("?".into(), |bytes| quote(bytes))
    }

    fn exception(&self, index: u32) -> &'m str {
        name_or_unknown(self.listing.module.exceptions.get(index as usize).map(|exception| &exception.name))
    }

    fn constructor(&self, Constructor { data, variant }: Constructor) -> String {
        let data = self.listing.module.data.get(data as usize);
        let name = name_or_unknown(data.and_then(|data| data.variants.get(variant as usize)).map(|it| &it.name));
        match self.variant_owners.get(name) {
            Some(1) => name.into(),
            _ => format!("{}.{name}", name_or_unknown(data.map(|data| &data.name))),
        }
    }

    fn plain(&mut self, instr: Instr) -> Result<String> {
        let module = self.listing.module;
        let speller = &mut self.listing.speller;
        let mnemonic = instr.mnemonic();
        let operand = match instr {
            Instr::Frame => {
                let name = self.debug_name(0);
                self.add_entry(name);
                return Ok(name.map_or(mnemonic.into(), |name| format!("{mnemonic}({name})")));
            }
            Instr::Tapp(args) => {
                return Ok(format!("{mnemonic}{}", speller.inside(args, |printer| printer.args(args))?));
            }
            Instr::App(1) | Instr::Fail(0) => return Ok(mnemonic.into()),
            Instr::Fetch(index) | Instr::Assign(index) => self.entry(index),
            Instr::Int(value) => value.to_string(),
            Instr::Bool(value) => value.to_string(),
            Instr::Unit => "()".into(),
            Instr::Float(bits) => float_text(bits),
            Instr::String(text, place) => speller.place(place).map(|place| self.string(text) + &place)?,
            Instr::App(count) | Instr::Fail(count) | Instr::Field(count) | Instr::SetField(count) => count.to_string(),
            Instr::Tuple(count, place) => format!("{count}{}", speller.place(place)?),
            Instr::ArrayOf(count, ty) => format!("{count} {}", speller.ty(ty)?),
            Instr::Cast(ty) | Instr::Borrow(ty) => speller.ty(ty)?,
            Instr::Answer(answer) => speller.inside(answer, |printer| printer.answer(answer))?,
            Instr::Raise(index) => self.exception(index).into(),
            Instr::Trap(message) => self.string(message),
            Instr::Host(index) => name_or_unknown(module.imports.get(index as usize).map(|import| &import.name)).into(),
            Instr::Export(name) => {
                let quoted = self.string(name);
                let bare = quoted.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
                bare.filter(|&name| is_name(name) && name != "func").map(String::from).unwrap_or(quoted)
            }
            Instr::Make(ty, variant) => {
                let Type::Data(place, data, args) = module.types[ty] else {
                    return Err(no_text("`make` states a type that is not a declared one"));
                };
                let applied = speller.inside(args, |printer| printer.applied(args, place))?;
                self.constructor(Constructor { data, variant }) + &applied
            }
            Instr::ResetRegion(region) | Instr::Seal(region) => speller.region(region)?,
            _ => match instr.allocates_in() {
                Some(region) => speller.region(region)?,
                None => return Ok(mnemonic.into()),
            },
        };
        Ok(format!("{mnemonic} {operand}"))
    }

    fn opener(&mut self, instr: Instr) -> Result<String> {
        let name = self.debug_name(0);
        let header = match instr {
            Instr::Fn(signature) | Instr::Rfn(signature) if self.needs_core_notation(signature) => {
                return Ok(self.core_function(instr, signature));
            }
            Instr::Fn(signature) => return self.function("func ".into(), signature),
            Instr::Rfn(signature) => {
                self.add_entry(name);
                return self.function(format!("rfn {}", name.unwrap_or("_")), signature);
            }
            Instr::LetRegion => self.listing.speller.bind(Sort::Region, name),
            Instr::Reset0(answer) => self.listing.speller.inside(answer, |printer| printer.answer(answer))?,
            Instr::Shift0(shift) => self.shift(shift, false)?,
            Instr::Shift0Scoped(shift) => self.shift(shift, true)?,
            _ => return Ok(format!("{} {{", instr.mnemonic())),
        };
        Ok(format!("{} {header} {{", instr.mnemonic()))
    }

    /// A header cannot state a type that is no function, or a place among its own binders.
    fn needs_core_notation(&self, signature: Signature) -> bool {
        let outer = self.listing.speller.counts().regions;
        self.listing.module.types.function(signature.ty).is_none_or(|function| {
            function.params.len() == 1 && matches!(function.place, Region::Var(Var::Free(level)) if level >= outer)
        })
    }

    fn bind_binders(&mut self, signature: Signature) -> String {
        let (debug, pc) = (&self.listing.module.debug, self.pc);
        self.listing.speller.bind_all(signature.binders(), |nth| debug.name(pc, 1 + nth)).join(", ")
    }

    fn core_function(&mut self, instr: Instr, signature: Signature) -> String {
        let binders = self.bind_binders(signature);
        if matches!(instr, Instr::Rfn(_)) {
            self.add_entry(None);
        }
        self.add_entry(None);
        if let Some(block) = self.open.last_mut() {
            block.trailing_type = Some(signature.ty);
        }
        let binders = if binders.is_empty() { binders } else { format!("forall {binders}.") };
        format!("{}({binders}", instr.mnemonic())
    }

    fn function(&mut self, mut header: String, signature: Signature) -> Result<String> {
        let function = self.listing.module.types.function(signature.ty);
        let function = function.ok_or_else(|| no_text("a member of a group states a type that is not a function"))?;
        if function.place != Region::Heap {
            header = format!("{}{} ", header.trim_end(), self.listing.speller.place(function.place)?);
        }
        let binders = self.bind_binders(signature);
        if !binders.is_empty() {
            header += &format!("<{binders}>");
        }
        let first = 1 + signature.binders().total();
        let names: Vec<_> = (first..first + function.params.len()).map(|nth| self.debug_name(nth)).collect();
        let params = self.listing.list(names.iter().zip(&function.params), |listing, (name, &ty)| {
            Ok(name.map_or(String::new(), |name| format!("{name}: ")) + &listing.speller.ty(ty)?)
        })?;
        names.into_iter().for_each(|name| self.add_entry(name));
        let arrow = self.listing.speller.inside(function.answer, |printer| printer.arrow(function.answer))?;
        Ok(format!("{header}({params}){arrow} {{"))
    }

    fn shift(&mut self, shift: Shift, scoped: bool) -> Result<String> {
        let types = &self.listing.module.types;
        let continuation = types.function(shift.continuation).filter(|function| function.params.len() == 1);
        let continuation = continuation.ok_or_else(|| no_text("a continuation is not a function of one parameter"))?;
        let (name, region) = (self.debug_name(0), self.debug_name(1));
        self.add_entry(name);
        let speller = &mut self.listing.speller;
        if scoped {
            if continuation.place != Region::free(speller.counts().regions) {
                return Err(no_text("a scoped continuation is not placed in its own region"));
            }
            speller.bind(Sort::Region, region.or(Some("κ")));
        }
        let (hole, context) = (continuation.params[0], continuation.answer);
        let is_open_ended = matches!(types[hole], Type::Function(_) | Type::Forall(..));
        speller.spell(&[hole.into(), context.into(), shift.answer.into()], |printer| {
            printer.text(name.unwrap_or("_"));
            printer.place(continuation.place);
            printer.text(if is_open_ended { ": (" } else { ": " });
            printer.ty(hole);
            printer.text(if is_open_ended { ") [" } else { " [" });
            printer.answer(context);
            if shift.answer != context {
                printer.text(" => ");
                printer.answer(shift.answer);
            }
            printer.text("]");
        })
    }

    /// The arms of `case` and `rec` have braces of their own, inside those of the block.
    fn close_inner_arm(&mut self, depth: usize) -> Result<()> {
        let code = &self.listing.module.code;
        match code[self.pc as usize - 1] {
            Instr::Case | Instr::Rec => Ok(()),
            _ => self.listing.line(depth + 1, "}", None),
        }
    }

    fn separator(&mut self, instr: Instr) -> Result<(usize, String)> {
        let Some(block) = self.open.last_mut() else { unreachable!("the structure has been checked") };
        let (depth, member) = (block.depth, block.members.pop().flatten());
        self.listing.speller.truncate(block.outer);
        let inner = match instr {
            Instr::Catch(index) => return Ok((depth, format!("}} catch {} {{", self.exception(index)))),
            Instr::CatchAll => return Ok((depth, "} catch _ {".into())),
            Instr::Arm(constructor) => self.constructor(constructor) + " => {",
            Instr::Default => "_ => {".into(),
            Instr::Func(signature) => self.function(format!("func {}", member.unwrap_or("_")), signature)?,
            _ => return Ok((depth, format!("}} {} {{", instr.mnemonic()))),
        };
        self.close_inner_arm(depth)?;
        Ok((depth + 1, inner))
    }

    fn end(&mut self) -> Result<(usize, String)> {
        let Some(block) = self.open.pop() else { unreachable!("the structure has been checked") };
        if matches!(self.listing.module.code[self.structure.opener(self.pc) as usize], Instr::Case | Instr::Rec) {
            self.close_inner_arm(block.depth)?;
        }
        let text = match block.trailing_type {
            Some(ty) => format!(": {})", self.listing.speller.ty(ty)?),
            None => "}".into(),
        };
        self.listing.speller.truncate(block.outer);
        Ok((block.depth, text))
    }
}
