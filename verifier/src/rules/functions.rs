//! The rules for making, instantiating, calling, importing and exporting functions.

use seck_spec::text::{excerpt, is_name, plural};
use seck_spec::{Access, AnswerId, ArgsId, Code, Counts, Diagnostic, Function, Instr, Region, Result, Signature};
use seck_spec::{StringId, Type, TypeId, Var};

use crate::Export;
use crate::checker::{Block, Checker};
use crate::entries::{Entry, Outcome};

/// The entries that the function at `pc` begins with, above those from outside.
fn own_entries(opener: Instr, pc: u32, signature: Signature, params: &[TypeId]) -> impl Iterator<Item = Entry> {
    let params = (1 + signature.binders().total()..).zip(params);
    let itself = matches!(opener, Instr::Rfn(_)).then(|| Entry::new(signature.ty, pc));
    itself.into_iter().chain(params.map(move |(name, &ty)| Entry { name: name as u16, ..Entry::new(ty, pc) }))
}

impl Checker {
    fn arrow(&self, signature: Signature) -> Result<&Function> {
        self.module.types.function(signature.ty).ok_or_else(|| {
            Diagnostic::new(Code::BadSignature, "a function must state a function type, such as `int -> int`")
                .help("to make it polymorphic, put `forall` before its code, not before its type")
        })
    }

    /// The place and the polymorphic type of a function.
    fn header(&mut self, signature: Signature) -> Result<(Region, TypeId)> {
        let (outer, binders) = (self.context.scope, signature.binders());
        self.limits.check_width(binders.total())?;
        self.stated(signature.ty, binders)?;
        let place = self.arrow(signature)?.place;
        if matches!(place, Region::Var(Var::Free(level)) if level >= outer.regions) {
            return Err(Diagnostic::new(Code::BadSignature, "a function cannot be placed in a region that it binds")
                .help("its closure is made before that region is known; place it in one from outside"));
        }
        let ty = self.module.types.generalise(place, outer, binders, signature.ty, &mut self.meter)?;
        self.limits.check_node(&self.module.types, ty.into())?;
        Ok((place, ty))
    }

    pub fn open_function(&mut self, signature: Signature) -> Result<()> {
        let (place, ty) = self.header(signature)?;
        self.access(place, Access::PUT)?;
        self.open(ty);
        self.enter_function(signature)
    }

    pub fn open_group(&mut self) -> Result<()> {
        let mut shared = None;
        let mut pc = self.structure.next(self.pc);
        while let Instr::Func(signature) = self.instr(pc) {
            let (place, ty) = self.header(signature).map_err(|error| error.at(pc))?;
            if *shared.get_or_insert(place) != place {
                let message = "the functions of a recursive group must all have one place";
                return Err(Diagnostic::new(Code::BadSignature, message).at(pc));
            }
            self.env.push(Entry::new(ty, pc));
            pc = self.structure.next(pc);
        }
        self.access(shared.unwrap_or(Region::Heap), Access::PUT)?;
        self.open(TypeId::UNIT);
        Ok(())
    }

    pub fn enter_function(&mut self, signature: Signature) -> Result<()> {
        let function = self.arrow(signature)?;
        let (place, answer, arity) = (function.place, function.answer, function.params.len());
        self.meter.charge(arity)?;
        let params = self.module.types.function(signature.ty).map_or(&[][..], |function| &function.params);
        own_entries(self.instr(self.pc), self.pc, signature, params).for_each(|entry| self.env.push(entry));
        self.bind(signature.binders());
        self.enter_body(Some(answer));
        self.context.closure = Some(place);
        self.context.own_entries = self.env.len() - arity;
        self.context.locals = self.context.own_entries;
        self.context.env_floor = 0;
        Ok(())
    }

    pub fn end_function(&mut self, block: &Block) -> Result<()> {
        let (Instr::Fn(signature) | Instr::Rfn(signature) | Instr::Func(signature)) = self.instr(block.arm) else {
            return Ok(());
        };
        if self.diverged.is_some() {
            return self.rewind(block).map(drop);
        }
        self.returns(block.arm, self.arrow(signature)?.answer)?;
        let own = || Ok(own_entries(self.instr(block.arm), block.arm, signature, &self.arrow(signature)?.params));
        if let Some(pushed) = self.env.only_pushed(block.env)
            && pushed.iter().map(|entry| entry.ty).eq(own()?.map(|entry| entry.ty))
        {
            self.stack.truncate(block.stack.height);
            self.env.truncate(block.env.height);
            return Ok(());
        }
        let start = Outcome::pushing(block.env.height, own()?.collect());
        let (_, end) = self.rewind(block)?;
        if end.same_types(&start, &self.env) {
            return Ok(());
        }
        let message = format!("{} does not end with the environment that it began with", self.show_body(block.arm));
        Err(Diagnostic::new(Code::BodyEnvironment, message)
            .labelled(self.end_of(block.arm), format!("it ends with {}", self.show_outcome(&end, &self.env, 0)))
            .related(block.arm, format!("it begins with {}", self.show_outcome(&start, &self.env, 0)))
            .help("match each `frame` with a `deframe`, or name entries with `let`"))
    }

    /// What to point at when `body` ends badly. A member of a group ends at the header of the next, which is not at fault.
    fn end_of(&self, body: u32) -> u32 {
        if matches!(self.instr(self.pc), Instr::Func(_)) { body } else { self.pc }
    }

    /// `stack`: the one value that a body ends with.
    pub fn only_value(&self, body: u32) -> Result<Entry> {
        let count = self.stack.len() - self.context.stack_floor;
        if count == 1 {
            return self.peek(0);
        }
        let message = format!("{} must end with one value, and ends with {count}", self.show_body(body));
        let error = Diagnostic::new(Code::BodyStack, message)
            .labelled(self.end_of(body), format!("it ends with {}", self.show_stack()))
            .help(if count == 0 { "to give nothing, end with `quote ()`" } else { "`drop` the others" });
        Err(self.with_origins(error, self.stack.items()[self.context.stack_floor..].iter().copied()))
    }

    /// `stack`, `result` and `answer`, for a body that states `stated`.
    pub fn returns(&mut self, body: u32, stated: AnswerId) -> Result<()> {
        let (value, stated) = (self.only_value(body)?, self.module.types[stated]);
        if !self.fits(value.ty, stated.ty)? {
            let (actual, declared) = (self.show_type(value.ty), self.show_type(stated.ty));
            let message = format!("{} is declared to give `{declared}`, but gives `{actual}`", self.show_body(body));
            return Err(Diagnostic::new(Code::ResultMismatch, message)
                .labelled(value.origin, format!("this is `{actual}`"))
                .related(body, "its result is declared here")
                .note(format!("declared: {declared}"))
                .note(format!("  actual: {actual}"))
                .help("a declared type may state more effects than the actual one, never fewer"));
        }
        match stated.control.zip(self.answer) {
            Some((control, current)) => self.within_answer(control.context, current, "its caller's context answers"),
            None => Ok(()),
        }
    }

    pub fn app(&mut self, count: u32) -> Result<()> {
        let count = count as usize;
        let callee = self.peek(count)?;
        let Some(function) = self.module.types.function(callee.ty) else {
            let mut error = self.mismatch(callee, &format!("a function under its {}", plural(count, "argument")));
            error.help.get_or_insert_with(|| "to pass N arguments, write `app N`".to_string());
            return Err(error);
        };
        let (place, answer, arity) = (function.place, function.answer, function.params.len());
        if arity != count {
            let message = format!("the function has {}, and is given {count}", plural(arity, "parameter"));
            return Err(Diagnostic::new(Code::ArgumentCount, message)
                .related(callee.origin, format!("this is `{}`", self.show_type(callee.ty)))
                .help(format!("push an argument for each, and write `app {arity}`")));
        }
        if !self.has_exactly(&function.params) {
            self.expect(&function.params.clone())?;
        }
        self.tail_calls[self.pc as usize] = self.is_tail_call(count + 1)?;
        self.discard(count + 1);
        self.access(place, Access::GET)?;
        self.call(answer)?;
        self.push(self.module.types[answer].ty);
        Ok(())
    }

    /// For an `app` whose function and arguments are the top `operands` of the stack.
    fn is_tail_call(&mut self, operands: usize) -> Result<bool> {
        let Some(body) = self.body().filter(|_| self.is_last(self.pc)) else { return Ok(false) };
        if matches!(body, Instr::Shift0Scoped(_)) {
            for depth in 0..operands {
                if self.mentions(self.peek(depth)?.ty, self.context.own_regions)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    pub fn tapp(&mut self, args: ArgsId) -> Result<()> {
        self.stated(args, Counts::NONE)?;
        let subject = self.peek(0)?;
        self.operands.push((self.pc, subject.ty));
        let (place, binders, body) = match self.module.types[subject.ty] {
            Type::Forall(place, binders, body) => (place, binders, body),
            Type::Function(_) if args == ArgsId::NONE => return Ok(()),
            _ => return Err(self.mismatch(subject, "a polymorphic function")),
        };
        let given = self.module.types[args].counts();
        if given != binders {
            let list = |counts: Counts| {
                let [types, regions, effects] = [counts.types, counts.regions, counts.effects].map(|n| n as usize);
                format!(
                    "{}, {} and {}",
                    plural(types, "type"),
                    plural(regions, "region"),
                    plural(effects, "effect set")
                )
            };
            return Err(Diagnostic::new(
                Code::ArgumentCount,
                format!("`tapp` needs {}; it has {}", list(binders), list(given)),
            )
            .related(subject.origin, format!("this is `{}`", self.show_type(subject.ty)))
            .help("the arguments are written `tapp(types; regions; effect sets)`"));
        }
        self.access(place, Access::GET | Access::PUT)?;
        let instance = self.instance(body, args)?;
        self.discard(1);
        self.push(instance);
        Ok(())
    }

    fn instance(&mut self, body: TypeId, args: ArgsId) -> Result<TypeId> {
        self.meter.charge(self.module.types[args].regions.len())?;
        if let Some(&known) = self.instances.get(&(body, args)) {
            return Ok(known);
        }
        let arguments = self.module.types[args].clone();
        self.meter.charge(arguments.counts().total())?;
        let instance = self.module.types.open(body, &arguments, &mut self.meter)?;
        self.limits.check_node(&self.module.types, instance.into())?;
        self.instances.insert((body, args), instance);
        Ok(instance)
    }

    pub fn host(&mut self, import: u32) -> Result<()> {
        let ty = self.module.imports.get(import as usize).ok_or_else(|| self.missing("an import"))?.ty;
        self.push(ty);
        Ok(())
    }

    pub fn export(&mut self, name: StringId) -> Result<()> {
        if let Some(block) = self.blocks.last() {
            return Err(Diagnostic::new(Code::Misplaced, "`export` must be at the top level of the main code")
                .related(block.opener, "it is inside this block"));
        }
        let name = String::from_utf8_lossy(self.string(name)?).into_owned();
        if !is_name(&name) {
            return Err(Diagnostic::new(Code::BadDeclaration, format!("`{}` cannot name an export", excerpt(&name))));
        }
        if !self.export_names.insert(name.clone()) {
            return Err(Diagnostic::new(Code::BadDeclaration, format!("`{name}` is exported twice")));
        }
        let value = self.pop()?;
        let definition = match self.instr(value.origin) {
            Instr::Fetch(index) if value.origin + 1 == self.pc => self.env.items()[self.position(index)?].origin,
            _ => value.origin,
        };
        self.exports.push(Export { name, ty: value.ty, pc: self.pc, definition });
        Ok(())
    }
}
