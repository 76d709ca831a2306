//! The rule `operands`: what every instruction needs of the values that it pops and the things that it names.

use seck_spec::text::plural;
use seck_spec::{AnswerId, Code, Counts, Diagnostic, Instr, Node, Region, Result, StringId, Type, TypeId, Var};

use crate::checker::Checker;
use crate::entries::Entry;
use crate::mentions::Within;

impl Checker {
    #[inline]
    pub fn push(&mut self, ty: TypeId) {
        self.stack.push(Entry::new(ty, self.pc));
    }

    /// Pushes a type that the instruction derives.
    pub fn push_new(&mut self, ty: Type) -> Result<()> {
        let ty = self.module.types.intern(ty);
        self.limits.check_node(&self.module.types, ty.into())?;
        self.push(ty);
        Ok(())
    }

    /// `present`: there are `count` operands.
    #[inline]
    pub fn need(&self, count: usize) -> Result<()> {
        if self.stack.len() - self.context.stack_floor >= count { Ok(()) } else { Err(self.underflow(count)) }
    }

    /// The operand with `depth` others above it.
    #[inline]
    pub fn peek(&self, depth: usize) -> Result<Entry> {
        self.need(depth + 1)?;
        self.usable(self.stack.items()[self.stack.len() - 1 - depth])
    }

    #[inline]
    pub fn pop(&mut self) -> Result<Entry> {
        let entry = self.peek(0)?;
        self.stack.pop();
        Ok(entry)
    }

    #[inline]
    pub fn discard(&mut self, count: usize) {
        self.stack.truncate(self.stack.len() - count);
    }

    #[inline]
    pub fn usable(&self, entry: Entry) -> Result<Entry> {
        match entry.lost {
            None => Ok(entry),
            Some(cause) => Err(self.unusable(entry, cause, Code::UnusableEntry, "this uses")),
        }
    }

    pub fn expect_at(&mut self, depth: usize, expected: TypeId) -> Result<()> {
        let entry = self.peek(depth)?;
        if self.fits(entry.ty, expected)? {
            return Ok(());
        }
        Err(self.mismatch(entry, &format!("`{}`", self.show_type(expected))))
    }

    /// Whether the top of the stack is usable, and has exactly these types, the first deepest.
    #[inline(always)]
    pub fn has_exactly(&self, types: &[TypeId]) -> bool {
        let visible = &self.stack.items()[self.context.stack_floor..];
        let top = visible.len().checked_sub(types.len()).map(|first| &visible[first..]);
        top.is_some_and(|top| top.iter().zip(types).all(|(entry, &ty)| entry.ty == ty && entry.lost.is_none()))
    }

    /// Pops values that fit `expected`, whose first is deepest.
    #[inline(always)]
    pub fn take(&mut self, expected: &[TypeId]) -> Result<()> {
        if !self.has_exactly(expected) {
            self.expect(expected)?;
        }
        self.discard(expected.len());
        Ok(())
    }

    #[inline(never)]
    pub fn expect(&mut self, expected: &[TypeId]) -> Result<()> {
        self.need(expected.len())?;
        expected.iter().rev().enumerate().try_for_each(|(depth, &ty)| self.expect_at(depth, ty))
    }

    #[inline]
    pub fn fits(&mut self, sub: TypeId, sup: TypeId) -> Result<bool> {
        self.subtyping.types(&self.module.types, sub, sup, &mut self.meter)
    }

    pub fn answer_fits(&mut self, sub: AnswerId, sup: AnswerId) -> Result<bool> {
        self.subtyping.answers(&self.module.types, sub, sup, &mut self.meter)
    }

    pub fn mentions(&mut self, node: impl Into<Node>, level: u32) -> Result<bool> {
        self.mentions.find(&self.module.types, node.into(), level, Within::Anything, &mut self.meter)
    }

    /// `scope` and `unsealed`, for something that the instruction states under `binders` of its own.
    pub fn stated(&mut self, node: impl Into<Node>, binders: Counts) -> Result<()> {
        let (node, types) = (node.into(), &self.module.types);
        if types.loose(node) != Counts::NONE || !types.free(node).within(self.context.scope.plus(binders)) {
            return Err(self.missing("a variable"));
        }
        for &(level, seal) in &self.sealed {
            if self.mentions.find(types, node, level, Within::AnythingButEffects, &mut self.meter)? {
                return Err(self.names_sealed(level, seal));
            }
        }
        Ok(())
    }

    /// `scope` and `unsealed`, for a region that the instruction states.
    pub fn stated_region(&mut self, region: Region) -> Result<()> {
        match region {
            Region::Heap => Ok(()),
            Region::Global(index) if (index as usize) < self.module.regions.len() => Ok(()),
            Region::Var(Var::Free(level)) if level < self.context.scope.regions => {
                let sealed = self.sealed.binary_search_by_key(&level, |(level, _)| *level);
                sealed.map_or(Ok(()), |found| Err(self.names_sealed(level, self.sealed[found].1)))
            }
            _ => Err(self.missing("a region")),
        }
    }

    pub fn string(&self, id: StringId) -> Result<&[u8]> {
        self.module.strings.get(id.0 as usize).map(|text| &**text).ok_or_else(|| self.missing("a string"))
    }

    #[cold]
    pub fn missing(&self, what: &str) -> Diagnostic {
        Diagnostic::new(Code::OutOfScope, format!("`{}` names {what} that is not in scope", self.mnemonic()))
    }

    #[cold]
    fn names_sealed(&self, level: u32, seal: u32) -> Diagnostic {
        let region = self.show_region(Region::free(level));
        Diagnostic::new(Code::PrivateState, format!("`{region}` is sealed, so it can be named only in effects"))
            .related(seal, "it is sealed here")
            .help(format!("do this in one of the functions that are made before `{region}` is sealed"))
    }

    #[cold]
    fn underflow(&self, count: usize) -> Diagnostic {
        let (needed, held) = (plural(count, "value"), self.stack.len() - self.context.stack_floor);
        let message = format!("`{}` needs {needed}, and the stack has {held}", self.mnemonic());
        let error = Diagnostic::new(Code::StackUnderflow, message).note(format!("the stack is {}", self.show_stack()));
        match self.context.stack_floor {
            0 => error.help("push its operands first, with `quote` or `fetch`"),
            _ => error.help("a body starts on an empty stack; to use a value from outside, `frame` it and `fetch` it"),
        }
    }

    #[cold]
    pub fn mismatch(&self, found: Entry, expected: &str) -> Diagnostic {
        let shown = self.show_type(found.ty);
        let error =
            Diagnostic::new(Code::TypeMismatch, format!("`{}` expects {expected}, found `{shown}`", self.mnemonic()))
                .labelled(self.pc, format!("expected {expected}"))
                .related(found.origin, format!("this is `{shown}`"))
                .note(format!("the stack is {}, with its top on the right", self.show_stack()));
        match self.module.types[found.ty] {
            Type::Forall(..) => error.help("a polymorphic value is instantiated with `tapp` before it is used"),
            _ => error,
        }
    }

    #[cold]
    pub fn unusable(&self, entry: Entry, cause: u32, code: Code, subject: &str) -> Diagnostic {
        let (region, done, help) = match self.instr(cause) {
            Instr::Seal(region) => (region, "sealed", "use it inside a function that is made before the `seal`"),
            Instr::ResetRegion(region) => {
                (region, "reset", "copy what you need to another region first, or `assign` the entry a new value")
            }
            _ => (Region::Heap, "lost", ""),
        };
        let (ty, region) = (self.show_type(entry.ty), self.show_region(region));
        Diagnostic::new(code, format!("{subject} a `{ty}` from before the region `{region}` was {done}"))
            .related(cause, format!("`{region}` is {done} here"))
            .related(entry.origin, "the value is from here")
            .help(help)
    }
}
