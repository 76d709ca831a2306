//! Code that runs in a frame of its own: functions, their groups, `reset0` and `shift0`.

use hashbrown::HashMap;
use seck_spec::{Code, Control, Function, Instr, Region, Result, Shift, Signature, Sort, Type, TypeId};

use super::Assembler;
use super::arms::{CoreFunction, Group, Role};
use crate::lexer::Kind;
use crate::occurrences::NameKind;

/// Binders as debug information lists them.
fn by_sort(mut binders: Vec<(Sort, usize)>) -> impl Iterator<Item = Option<usize>> {
    binders.sort_by_key(|&(sort, _)| sort as usize);
    binders.into_iter().map(|(_, token)| Some(token))
}

impl<'s> Assembler<'s> {
    pub(super) fn begin_core_function(&mut self, make: fn(Signature) -> Instr) -> Result<()> {
        let (span, outer) = (self.span(), self.scope.mark());
        let open =
            self.expect(Kind::OpenParen, "`(`").map_err(|error| error.help("a function with braces is `func`"))?;
        let mut tokens = Vec::new();
        if self.eat(Kind::Forall) || self.eat_word("forall") {
            tokens = self.commas(Self::binder)?;
            self.expect(Kind::Dot, "`,` or `.`")?;
        }
        let function = CoreFunction { make, binders: self.bound_since(outer.counts)?, pc: self.module.code.len() };
        let placeholder = make(Signature::new(function.binders, TypeId::UNIT));
        self.emit_at(placeholder, span)?;
        self.record_names([None].into_iter().chain(by_sort(tokens)));
        if matches!(placeholder, Instr::Rfn(_)) {
            self.add_entry(None, false);
        }
        self.add_entry(None, false);
        self.push_arm(Role::CoreFunction(function), self.source.closer(open), outer, None);
        Ok(())
    }

    pub(super) fn finish_core_function(&mut self, CoreFunction { make, binders, pc }: CoreFunction) -> Result<()> {
        self.expect(Kind::Colon, "`:` and the type of the function")?;
        self.start = self.at;
        let ty = self.ty()?;
        if self.module.types.function(ty).is_some_and(|function| function.params.len() != 1) {
            let error = self.error(Code::WrongArguments, "in this notation a function has one parameter", self.start);
            return Err(error.help("write `func (x: int, y: int) -> int { … }`"));
        }
        self.module.code[pc] = make(Signature::new(binders, ty));
        self.emit(Instr::End)?;
        self.expect(Kind::CloseParen, "`)`").map(|_| ())
    }

    pub(super) fn begin_rfn(&mut self) -> Result<()> {
        if self.peek() == Kind::OpenParen {
            return self.begin_core_function(Instr::Rfn);
        }
        let name = self.name()?;
        self.begin_function(Instr::Rfn, Some(name), Role::Last(1))
    }

    pub(super) fn begin_func(&mut self) -> Result<()> {
        if self.peek() == Kind::Name { self.begin_group() } else { self.begin_function(Instr::Fn, None, Role::Last(1)) }
    }

    /// Reads a header from just after the name, and begins the body.
    fn begin_function(&mut self, make: fn(Signature) -> Instr, name: Option<usize>, role: Role) -> Result<()> {
        let outer = self.scope.mark();
        let place = self.place_or_heap()?;
        let mut binders = Vec::new();
        if self.eat(Kind::Less) {
            binders = self.list(Self::binder)?;
            self.expect(Kind::Greater, "`,` or `>`")?;
        }
        let params =
            self.optional_list(Self::parameter)?.ok_or_else(|| self.unexpected("parameters in parentheses"))?;
        let (names, params): (Vec<_>, Vec<_>) = params.into_iter().unzip();
        let answer = self.arrow_and_answer()?;
        let ty = self.intern(Type::Function(Function { place, params: params.into(), answer }))?;
        name.into_iter().for_each(|name| self.note_function(name));
        names.iter().flatten().for_each(|&name| self.note_binder(name, NameKind::Parameter));
        let instr = make(Signature::new(self.bound_since(outer.counts)?, ty));
        self.emit(instr)?;
        self.record_names([name].into_iter().chain(by_sort(binders)).chain(names.iter().copied()));
        let itself = matches!(instr, Instr::Rfn(_)).then_some(name);
        itself.into_iter().chain(names).for_each(|name| self.add_entry(name, false));
        self.begin_body(role, outer, self.module.types[answer].control)
    }

    fn parameter(&mut self) -> Result<(Option<usize>, TypeId)> {
        let name = (self.peek() == Kind::Name && self.peek_second() == Kind::Colon).then_some(self.at);
        self.at += 2 * usize::from(name.is_some());
        Ok((name, self.ty()?))
    }

    /// Looks ahead from `at` for the named functions that follow one another, since each can call the later ones.
    fn members(&self, mut at: usize, one_place: bool) -> Vec<(usize, bool)> {
        let source = self.source;
        let place = |name: usize| if source.kind(name + 1) == Kind::At { source.text(name + 2) } else { "heap" };
        let mut members: Vec<(usize, bool)> = Vec::new();
        loop {
            while source.kind(at) == Kind::Semicolon {
                at += 1;
            }
            let exported = source.text(at) == "export";
            let name = at + usize::from(exported) + 1;
            let fits = !one_place || members.first().is_none_or(|&(first, _)| place(first) == place(name));
            if source.text(name - 1) != "func" || source.kind(name) != Kind::Name || !fits {
                return members;
            }
            members.push((name, exported));
            // The braces after `-` or `!` hold effects.
            at = name;
            while source.kind(at) != Kind::OpenBrace || matches!(source.kind(at - 1), Kind::Minus | Kind::Bang) {
                if source.kind(at).is_closer() || matches!(source.kind(at), Kind::EndOfFile | Kind::Semicolon) {
                    return members;
                }
                at = source.skip(at);
            }
            at = source.skip(at);
        }
    }

    pub(super) fn begin_group(&mut self) -> Result<()> {
        let members = self.members(self.start, true);
        if members.is_empty() {
            self.advance();
            return Err(self.unexpected("the name of the function"));
        }
        self.open_group(Group { members, begun: 0, close: None })
    }

    pub(super) fn begin_rec(&mut self) -> Result<()> {
        let open = self.expect(Kind::OpenBrace, "`{`")?;
        let members = self.members(self.at, false);
        if members.is_empty() {
            return Err(self.unexpected("`func` and a name"));
        }
        self.open_group(Group { members, begun: 0, close: Some(self.source.closer(open)) })
    }

    fn open_group(&mut self, group: Group) -> Result<()> {
        let mut seen = HashMap::new();
        for &(name, _) in &group.members {
            let text = self.source.text(name);
            if text != "_"
                && let Err(error) = self.refuse_twice(name, seen.insert(text, name as u32))
            {
                self.report(error);
            }
            self.note_binder(name, NameKind::Function);
            self.add_entry(Some(name), group.close.is_none());
        }
        self.emit(Instr::Rec)?;
        self.begin_member(group)
    }

    fn begin_member(&mut self, mut group: Group) -> Result<()> {
        let (name, _) = group.members[group.begun];
        group.begun += 1;
        (self.start, self.at) = (name - 1, name + 1);
        let close = group.close;
        let outcome = self.begin_function(Instr::Func, Some(name), Role::Member(group));
        outcome.inspect_err(|_| self.at = close.map_or(self.at, |close| close + 1))
    }

    pub(super) fn after_member(&mut self, group: Group) -> Result<()> {
        if group.begun < group.members.len() {
            return self.begin_member(group);
        }
        self.emit(Instr::End)?;
        if let Some(close) = group.close {
            while self.eat(Kind::Semicolon) {}
            self.expect(Kind::CloseBrace, "`func` or `}`").inspect_err(|_| self.at = close + 1)?;
        }
        for (index, &(name, _)) in group.members.iter().rev().enumerate().rev().filter(|(_, (_, exported))| *exported) {
            let (span, export) = (self.source.span_of(name - 2, name), self.export(name));
            self.emit_at(Instr::Fetch(index as u32), span)?;
            self.emit_at(export, span)?;
        }
        Ok(())
    }

    pub(super) fn begin_reset0(&mut self) -> Result<()> {
        let answer = self.answer()?;
        self.emit(Instr::Reset0(answer))?;
        self.begin_body(Role::Last(1), self.scope.mark(), Some(Control { context: answer, result: answer }))
    }

    pub(super) fn begin_shift0(&mut self, scoped: bool) -> Result<()> {
        let outer = self.scope.mark();
        let name = self.expect(Kind::Name, "a name for the continuation, or `_`")?;
        let mut region = None;
        let place = if scoped {
            region = self.eat(Kind::At).then(|| self.name()).transpose()?;
            self.bind_region(region);
            Region::free(outer.counts.regions)
        } else {
            self.place_or_heap()?
        };
        self.expect(Kind::Colon, "`:` and the type that the continuation takes")?;
        let params = [self.atom()?].into();
        let Control { context, result } = self.shift_control()?;
        let continuation = self.intern(Type::Function(Function { place, params, answer: context }))?;
        let make = if scoped { Instr::Shift0Scoped } else { Instr::Shift0 };
        self.emit(make(Shift { continuation, answer: result }))?;
        self.record_names([Some(name), region]);
        self.add_entry(Some(name), false);
        self.begin_body(Role::Last(1), outer, self.module.types[result].control)
    }

    fn shift_control(&mut self) -> Result<Control> {
        if !self.eat(Kind::OpenSquare) {
            return self.control().ok_or_else(|| {
                self.unexpected("`[` and the answer of the context")
                    .note("it can be left out only in a `reset0`, or in a body whose type has `[…]`")
            });
        }
        let context = self.answer()?;
        let result = if self.eat(Kind::FatArrow) { self.answer()? } else { context };
        self.expect(Kind::CloseSquare, "`]`")?;
        Ok(Control { context, result })
    }
}
