//! Types, answers and effects. A type is read as an answer that has no effects and no control.

use seck_spec::text::plural;
use seck_spec::{Access, Answer, AnswerId, Args, ArgsId, Code, Control, Counts, Diagnostic, Effect, EffectsId};
use seck_spec::{Function, Node, Region, Result, Type, TypeId, Var};

use super::Assembler;
use super::scope::{Mark, NamedType};
use crate::lexer::Kind;

/// Each level of a type is written with at most this many unfinished parts: an arrow, `[` and two parentheses.
const PARTS_PER_LEVEL: usize = 4;

/// Something whose next part is being read.
enum Unfinished {
    /// After `(`; the separator is `,` or `*`.
    Group {
        items: Vec<TypeId>,
        separator: Option<Kind>,
    },
    Mutable(fn(Region, TypeId) -> Type, Region),
    Arguments {
        head: NamedType,
        name: usize,
        types: Vec<TypeId>,
    },
    Arrow {
        params: Vec<TypeId>,
        effects: EffectsId,
    },
    Forall {
        outer: Mark,
        place: Option<Region>,
    },
    /// After `[`, and after `=>` once there is a context.
    Control {
        answer: Answer,
        context: Option<AnswerId>,
    },
}

/// What one step of reading gives.
enum Step {
    Begun(Unfinished),
    /// An arrow, `!` or `[` may follow.
    Atom(Answer),
    Whole(Answer),
}

fn plain(ty: TypeId) -> Answer {
    Answer { ty, effects: EffectsId::NONE, control: None }
}

impl Assembler<'_> {
    fn checked<T: Into<Node> + Copy>(&self, node: T) -> Result<T> {
        self.limits.check_node(&self.module.types, node.into()).map(|()| node)
    }

    pub(super) fn intern(&mut self, ty: Type) -> Result<TypeId> {
        let id = self.module.types.intern(ty);
        self.checked(id)
    }

    pub(super) fn intern_answer(&mut self, answer: Answer) -> Result<AnswerId> {
        let id = self.module.types.intern_answer(answer);
        self.checked(id)
    }

    pub(super) fn intern_args(&mut self, args: Args) -> Result<ArgsId> {
        let id = self.module.types.intern_args(args);
        self.checked(id)
    }

    fn intern_effects(&mut self, effects: Vec<Effect>) -> Result<EffectsId> {
        let id = self.module.types.intern_effects(effects);
        self.checked(id)
    }

    pub(super) fn ty(&mut self) -> Result<TypeId> {
        let answer = self.read_answer(false)?;
        self.only_type(answer)
    }

    /// A type that takes in nothing after itself.
    pub(super) fn atom(&mut self) -> Result<TypeId> {
        let answer = self.read_answer(true)?;
        self.only_type(answer)
    }

    pub(super) fn answer(&mut self) -> Result<AnswerId> {
        let answer = self.read_answer(false)?;
        self.intern_answer(answer)
    }

    /// An arrow and the answer after it.
    pub(super) fn arrow_and_answer(&mut self) -> Result<AnswerId> {
        let effects = self.arrow()?;
        let answer = self.read_answer(false)?;
        let answer = self.with_effects(answer, effects)?;
        self.intern_answer(answer)
    }

    fn only_type(&self, answer: Answer) -> Result<TypeId> {
        if answer == plain(answer.ty) {
            return Ok(answer.ty);
        }
        let message = "expected a type, found an answer with effects or control";
        Err(self.error(Code::UnexpectedToken, message, self.at - 1).help("`!` and `[…]` belong after an arrow"))
    }

    fn read_answer(&mut self, atom_only: bool) -> Result<Answer> {
        let mut unfinished: Vec<Unfinished> = Vec::new();
        let mut step = self.begin_type()?;
        loop {
            let is_field = matches!(unfinished.last(), Some(Unfinished::Group { separator: Some(Kind::Star), .. }));
            step = match step {
                Step::Begun(part) => {
                    unfinished.push(part);
                    self.limits.check_type_depth(unfinished.len() / PARTS_PER_LEVEL)?;
                    self.begin_type()?
                }
                Step::Atom(atom) if atom_only && unfinished.is_empty() => return Ok(atom),
                Step::Atom(atom) if !is_field && self.peek() != Kind::Star => self.extend(atom)?,
                Step::Whole(_) if is_field || self.peek() == Kind::Star => return Err(self.bare_field()),
                Step::Atom(answer) | Step::Whole(answer) => match unfinished.pop() {
                    Some(Unfinished::Arrow { .. } | Unfinished::Forall { .. }) | None if self.peek() == Kind::Star => {
                        return Err(self.bare_field());
                    }
                    Some(part) => self.supply(part, answer)?,
                    None => return Ok(answer),
                },
            };
        }
    }

    fn bare_field(&self) -> Diagnostic {
        self.error(Code::UnexpectedToken, "this tuple type needs more parentheses", self.at)
            .help("put them round the tuple, and round each field that is a function: `(int * (int -> int))`")
    }

    fn begin_type(&mut self) -> Result<Step> {
        let ty = match (self.peek(), self.text()) {
            (Kind::TypeVariable, _) => self.variable("type variable").map_or(Type::Unit, Type::Var),
            (Kind::Forall, _) | (Kind::Name, "forall") => return self.begin_forall(),
            (Kind::Name, _) => return self.begin_named(),
            (Kind::OpenParen, _) => {
                self.advance();
                return match self.eat(Kind::CloseParen) {
                    true => self.begin_arrow(Vec::new()).map_err(|error| error.help("the type of `()` is `unit`")),
                    false => Ok(Step::Begun(Unfinished::Group { items: Vec::new(), separator: None })),
                };
            }
            _ => return Err(self.unexpected("a type")),
        };
        self.finish_atom(ty)
    }

    fn finish_atom(&mut self, ty: Type) -> Result<Step> {
        let ty = self.intern(ty)?;
        self.placed(plain(ty))
    }

    fn begin_named(&mut self) -> Result<Step> {
        let name = self.advance();
        if self.is_qualifier() {
            return self.foreign_type(name).and_then(|head| self.begin_arguments(head, name + 2));
        }
        let ty = match self.source.text(name) {
            "int" => Type::Int,
            "bool" => Type::Bool,
            "unit" => Type::Unit,
            "float" => Type::Float,
            "string" => Type::String(Region::Heap),
            word @ ("bytes" | "ref" | "array") => {
                self.expect(Kind::OpenParen, "`(` and a region")?;
                let region = self.region()?;
                if word != "bytes" {
                    self.expect(Kind::Comma, "`,` and a type")?;
                    let make = if word == "ref" { Type::Ref } else { Type::Array };
                    return Ok(Step::Begun(Unfinished::Mutable(make, region)));
                }
                self.expect(Kind::CloseParen, "`)`")?;
                Type::Bytes(region)
            }
            _ => return self.named_type(name).and_then(|head| self.begin_arguments(head, name)),
        };
        self.finish_atom(ty)
    }

    fn begin_arguments(&mut self, head: NamedType, name: usize) -> Result<Step> {
        let args = if !self.eat(Kind::OpenParen) {
            Args::default()
        } else if matches!(self.peek(), Kind::Semicolon | Kind::CloseParen) {
            self.finish_args(Vec::new())?
        } else {
            return Ok(Step::Begun(Unfinished::Arguments { head, name, types: Vec::new() }));
        };
        self.apply(head, name, args)
    }

    fn begin_forall(&mut self) -> Result<Step> {
        self.advance();
        let (outer, first) = (self.scope.mark(), self.at);
        // The place is written after the binders, but lies outside them.
        self.commas(Self::binder)?;
        self.scope.restore(outer);
        let place = self.place()?;
        let after = std::mem::replace(&mut self.at, first);
        self.commas(Self::binder)?;
        self.at = after;
        self.expect(Kind::Dot, "`,` or `.`")?;
        Ok(Step::Begun(Unfinished::Forall { outer, place }))
    }

    fn begin_arrow(&mut self, params: Vec<TypeId>) -> Result<Step> {
        Ok(Step::Begun(Unfinished::Arrow { params, effects: self.arrow()? }))
    }

    fn arrow(&mut self) -> Result<EffectsId> {
        let effects = if self.eat(Kind::Minus) { self.effect_set()? } else { EffectsId::NONE };
        self.expect(Kind::Arrow, "`->`")?;
        Ok(effects)
    }

    /// Reads whatever follows an atom.
    fn extend(&mut self, mut answer: Answer) -> Result<Step> {
        if matches!(self.peek(), Kind::Arrow | Kind::Minus) {
            return self.begin_arrow(vec![self.only_type(answer)?]);
        }
        if self.eat(Kind::Bang) || self.peek() == Kind::EffectVariable {
            let effects = self.effect_set()?;
            answer = self.with_effects(answer, effects)?;
        }
        if self.peek() != Kind::OpenSquare {
            return Ok(Step::Whole(answer));
        }
        if answer.control.is_some() {
            return Err(self.error(Code::UnexpectedToken, "this answer has a control annotation already", self.at));
        }
        self.advance();
        Ok(Step::Begun(Unfinished::Control { answer, context: None }))
    }

    /// Gives `part` the answer that it was waiting for.
    fn supply(&mut self, part: Unfinished, given: Answer) -> Result<Step> {
        match part {
            Unfinished::Group { items, separator } => self.continue_group(items, separator, given),
            Unfinished::Mutable(make, region) => {
                let inner = self.only_type(given)?;
                self.expect(Kind::CloseParen, "`)`")?;
                self.finish_atom(make(region, inner))
            }
            Unfinished::Arguments { head, name, mut types } => {
                types.push(self.only_type(given)?);
                if self.eat(Kind::Comma) {
                    return Ok(Step::Begun(Unfinished::Arguments { head, name, types }));
                }
                let args = self.finish_args(types)?;
                self.apply(head, name, args)
            }
            Unfinished::Arrow { params, effects } => {
                let answer = self.with_effects(given, effects)?;
                let answer = self.intern_answer(answer)?;
                let function = Function { place: Region::Heap, params: params.into(), answer };
                Ok(Step::Whole(plain(self.intern(Type::Function(function))?)))
            }
            Unfinished::Forall { outer, place } => self.finish_forall(outer, place, self.only_type(given)?),
            Unfinished::Control { answer, context } => {
                let result = self.intern_answer(given)?;
                if context.is_none() && self.eat(Kind::FatArrow) {
                    return Ok(Step::Begun(Unfinished::Control { answer, context: Some(result) }));
                }
                self.expect(Kind::CloseSquare, "`]`")?;
                let control = Some(Control { context: context.unwrap_or(result), result });
                Ok(Step::Whole(Answer { control, ..answer }))
            }
        }
    }

    fn continue_group(&mut self, mut items: Vec<TypeId>, separator: Option<Kind>, given: Answer) -> Result<Step> {
        if separator.is_none() && self.eat(Kind::CloseParen) {
            return self.placed(given);
        }
        items.push(self.only_type(given)?);
        self.limits.check_width(items.len())?;
        let next = self.peek();
        if matches!(next, Kind::Comma | Kind::Star) && separator.is_none_or(|separator| separator == next) {
            self.advance();
            return Ok(Step::Begun(Unfinished::Group { items, separator: Some(next) }));
        }
        if separator == Some(Kind::Star) && matches!(next, Kind::Arrow | Kind::Minus) {
            return Err(self.bare_field());
        }
        self.expect(Kind::CloseParen, "`)`")?;
        match separator {
            Some(Kind::Star) => self.finish_atom(Type::Tuple(Region::Heap, items.into())),
            _ => self.begin_arrow(items).map_err(|error| error.note("a tuple type is written `(int * int)`")),
        }
    }

    fn finish_forall(&mut self, outer: Mark, place: Option<Region>, body: TypeId) -> Result<Step> {
        let binders = self.bound_since(outer.counts)?;
        self.scope.restore(outer);
        let is_own = |place: &Region| matches!(*place, Region::Var(Var::Free(level)) if level >= outer.counts.regions);
        let implied = self.module.types.function(body).map(|function| function.place).filter(|place| !is_own(place));
        let place = place.or(implied).unwrap_or(Region::Heap);
        let ty = self.module.types.generalise(place, outer.counts, binders, body, &mut self.meter)?;
        Ok(Step::Whole(plain(self.checked(ty)?)))
    }

    /// Moves an atom to the place that follows it, if one does.
    fn placed(&mut self, atom: Answer) -> Result<Step> {
        let sign = self.at;
        let Some(wanted) = self.place()? else { return Ok(Step::Atom(atom)) };
        let mut ty = self.module.types[self.only_type(atom)?].clone();
        match &mut ty {
            Type::String(place)
            | Type::Tuple(place, _)
            | Type::Data(place, ..)
            | Type::Function(Function { place, .. })
                if *place == Region::Heap =>
            {
                *place = wanted;
            }
            _ => {
                let help = "`@` follows a string, a tuple, a declared type or a function in parentheses, once";
                return Err(self.error(Code::UnexpectedToken, "this type cannot be given a place", sign).help(help));
            }
        }
        Ok(Step::Atom(plain(self.intern(ty)?)))
    }

    fn apply(&mut self, head: NamedType, name: usize, args: Args) -> Result<Step> {
        match head {
            NamedType::Data(index) => {
                self.check_arguments(name, self.module.data[index as usize].params, args.counts());
                let args = self.intern_args(args)?;
                self.finish_atom(Type::Data(Region::Heap, index, args))
            }
            NamedType::Alias { outer, params, mut answer } if self.check_arguments(name, params, args.counts()) => {
                if args != self.module.types.variables(outer, params) {
                    answer = self.module.types.replace_in_answer(answer, outer, &args, &mut self.meter)?;
                }
                self.placed(self.module.types[self.checked(answer)?])
            }
            // The error is reported, and any type that can have a place will do.
            _ => self.finish_atom(Type::String(Region::Heap)),
        }
    }

    pub(super) fn check_arguments(&mut self, name: usize, wanted: Counts, given: Counts) -> bool {
        fn spell(counts: Counts) -> String {
            let each = [(counts.types, "type"), (counts.regions, "region"), (counts.effects, "effect set")];
            let present = each.into_iter().filter(|&(count, _)| count > 0);
            let parts: Vec<String> = present.map(|(count, noun)| plural(count as usize, noun)).collect();
            if parts.is_empty() { "no arguments".into() } else { parts.join(" and ") }
        }
        if wanted != given {
            let message =
                format!("{} takes {}, but is given {}", self.source.describe(name), spell(wanted), spell(given));
            self.report(
                self.error(Code::WrongArguments, message, name).note("arguments are `(types; regions; effects)`"),
            );
        }
        wanted == given
    }

    pub(super) fn args(&mut self) -> Result<Args> {
        self.expect(Kind::OpenParen, "`(`")?;
        let types = self.list(Self::ty)?;
        self.finish_args(types)
    }

    fn finish_args(&mut self, types: Vec<TypeId>) -> Result<Args> {
        let regions = if self.eat(Kind::Semicolon) { self.list(Self::region)? } else { Vec::new() };
        let effects = if self.eat(Kind::Semicolon) { self.list(Self::effect_set)? } else { Vec::new() };
        self.expect(Kind::CloseParen, "`,`, `;` or `)`")?;
        let args = Args { types, regions, effects };
        self.limits.check_width(args.counts().total())?;
        Ok(args)
    }

    fn with_effects(&mut self, answer: Answer, more: EffectsId) -> Result<Answer> {
        let effects = match (answer.effects, more) {
            (EffectsId::NONE, only) | (only, EffectsId::NONE) => only,
            (own, more) => {
                let both = [&self.module.types[own], &self.module.types[more]].concat();
                self.meter.charge(both.len())?;
                self.intern_effects(both)?
            }
        };
        Ok(Answer { effects, ..answer })
    }

    fn effect_set(&mut self) -> Result<EffectsId> {
        let effects = if self.peek() == Kind::EffectVariable {
            vec![self.effect()?]
        } else {
            self.expect(Kind::OpenBrace, "effects in braces")?;
            let effects = self.list(Self::effect)?;
            self.expect(Kind::CloseBrace, "`,` or `}`")?;
            effects
        };
        self.intern_effects(effects)
    }

    fn effect(&mut self) -> Result<Effect> {
        if self.peek() == Kind::EffectVariable {
            return Ok(self.variable("effect variable").map_or(Effect::Capability(0), Effect::Var));
        }
        let name = self.expect(Kind::Name, "an effect")?;
        if !self.eat(Kind::OpenParen) {
            return Ok(Effect::Capability(self.capability(name)));
        }
        let word = self.source.text(name);
        let accesses = || Access::NAMES.into_iter().chain([(Access::all(), "all")]);
        let effect = match accesses().find(|&(_, name)| name == word) {
            Some((access, _)) => Effect::Region(self.region()?, access),
            None if word == "raise" => Effect::Raise(self.exception()?.unwrap_or_default()),
            None => return Err(self.unknown("effect", name, accesses().map(|(_, name)| name).chain(["raise"]))),
        };
        self.expect(Kind::CloseParen, "`)`")?;
        Ok(effect)
    }
}
