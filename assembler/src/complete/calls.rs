//! `call`, and `make` without its arguments.

use std::mem::discriminant;

use seck_spec::text::{excerpt, plural};
use seck_spec::{Args, Code, Counts, Diagnostic, Instr, Region, Result, Sort, Type, TypeId};
use seck_verifier::Slot;

use super::Completer;
use crate::matching::{Bound, Matcher, under_binders};

impl Completer {
    pub(super) fn call(&mut self, name: &str) -> Result<Vec<Instr>> {
        let name = &excerpt(name);
        let callee = self.instr(self.pc);
        let module = self.survey.module();
        let ty = match callee {
            Instr::Host(import) => module.imports.get(import as usize).map(|import| import.ty),
            Instr::Fetch(index) => self.survey.entry(index).map(|entry| entry.ty),
            _ => None,
        };
        // The verifier says why there is none.
        let Some(ty) = ty else { return Ok(vec![callee]) };
        let (binders, body) = under_binders(&module.types, ty);
        let Some(arity) = module.types.function(body).map(|function| function.params.len()) else {
            let message = format!("`call` needs a function, and `{name}` is `{}`", self.survey.show_type(ty));
            return Err(Diagnostic::new(Code::TypeMismatch, message));
        };
        let signature = |this: &Self| format!("`{name}` is `{}`", this.survey.show_type(ty));
        let operands = self.operands(name, arity).map_err(|error| error.note(signature(self)))?;
        let args = self.arguments(name, binders, body, &operands).map_err(|error| error.note(signature(self)))?;

        let (types, meter) = self.survey.types();
        let instance = types.open(body, &args, meter)?;
        let params = types.function(instance).map_or(Vec::new(), |function| function.params.to_vec());
        let tapp = (binders != Counts::NONE).then(|| Instr::Tapp(types.intern_args(args)));
        for (nth, (&operand, param)) in (1..).zip(operands.iter().zip(params)) {
            if !self.survey.fits(operand.ty, param)? {
                let expected = format!("`{}` as argument {nth}", self.survey.show_type(param));
                return Err(self.with_hint(self.mismatch(name, &expected, operand), operand).note(signature(self)));
            }
        }
        self.survey.types().1.charge(4 * arity)?;
        Ok(application(callee, tapp, arity as u32))
    }

    /// What to put for the `binders` of the function type `body`.
    fn arguments(&mut self, name: &str, binders: Counts, body: TypeId, operands: &[Slot]) -> Result<Args> {
        let Instr::Tapp(stated) = self.instr(self.pc - 1) else { unreachable!("a call follows its arguments") };
        let mut stated = self.survey.module().types[stated].clone();
        let default = stated.regions.pop().unwrap_or(Region::Heap);
        for (sort, noun) in Sort::ALL.into_iter().zip(["type", "region", "effect set"]) {
            let given = stated.counts().of(sort);
            if given != 0 && given != binders.of(sort) {
                let message =
                    format!("`{name}` takes {}, and is given {given}", plural(binders.of(sort) as usize, noun));
                return Err(Diagnostic::new(Code::ArgumentCount, message).help("give all of one sort, or none of it"));
            }
        }
        let current = self.survey.answer();
        let (types, meter) = self.survey.types();
        let function = types.function(body).expect("the caller has seen that it is one").clone();
        let control = types[function.answer].control;
        let mut matcher = Matcher::new(types, meter, binders);
        for (&param, operand) in function.params.iter().zip(operands) {
            matcher.observe(param, operand.ty, Bound::Below)?;
        }
        if let Some((control, current)) = control.zip(current) {
            matcher.observe(control.result, current, Bound::Above)?;
        }
        let found = matcher.finish(stated, default)?;
        found.ok_or_else(|| {
            self.misfit(name, &function.params, operands).unwrap_or_else(|| undetermined("call", name, binders))
        })
    }

    /// The error for the first operand that no instance of its parameter could take.
    fn misfit(&self, name: &str, params: &[TypeId], operands: &[Slot]) -> Option<Diagnostic> {
        let types = &self.survey.module().types;
        let cannot_fit = |param: TypeId, operand: TypeId| match (&types[param], &types[operand]) {
            (Type::Var(_), _) => false,
            (Type::Data(_, wanted, _), Type::Data(_, given, _)) => wanted != given,
            (Type::Function(wanted), Type::Function(given)) => wanted.params.len() != given.params.len(),
            (wanted, given) => discriminant(wanted) != discriminant(given),
        };
        let index = params.iter().zip(operands).position(|(&param, operand)| cannot_fit(param, operand.ty))?;
        let operand = operands[index];
        let shown = self.survey.show_type(operand.ty);
        let message = format!("`{name}` cannot take `{shown}` as argument {}", index + 1);
        let error = Diagnostic::new(Code::TypeMismatch, message).related(operand.origin, "it comes from here");
        Some(self.with_hint(error, operand))
    }

    fn with_hint(&self, error: Diagnostic, operand: Slot) -> Diagnostic {
        match self.survey.module().types[operand.ty] {
            Type::Forall(..) => error.help("instantiate a polymorphic function with `tapp` before you pass it"),
            _ => error,
        }
    }

    /// The `make` whose arguments its fields show.
    pub(super) fn make(&mut self, placeholder: TypeId, variant: u32) -> Result<Instr> {
        let module = self.survey.module();
        let Type::Data(place, index, _) = module.types[placeholder] else { unreachable!("the assembler made it") };
        let data = &module.data[index as usize];
        let scope = data.scope();
        let declared = data.variants[variant as usize].clone();
        let operands = self.operands("make", declared.fields.len())?;

        // As binders, the parameters of the type cannot be taken for variables of the code.
        let (types, meter) = self.survey.types();
        let mut patterns = Vec::new();
        for field in &declared.fields {
            let closed = types.generalise(Region::Heap, Counts::NONE, scope, field.ty, meter)?;
            patterns.push(under_binders(types, closed).1);
        }
        let mut matcher = Matcher::new(types, meter, scope);
        for (pattern, operand) in patterns.into_iter().zip(operands) {
            matcher.observe(pattern, operand.ty, Bound::Below)?;
        }
        let found = matcher.finish(Args::default(), place)?;
        let mut args = found.ok_or_else(|| undetermined("make", &declared.name, scope))?;
        // Region 0 is the place, which the text has given.
        args.regions.remove(0);
        let args = types.intern_args(args);
        Ok(Instr::Make(types.intern(Type::Data(place, index, args)), variant))
    }
}

fn undetermined(word: &str, name: &str, binders: Counts) -> Diagnostic {
    let example = vec!["int"; binders.types.min(8) as usize].join(", ");
    Diagnostic::new(Code::ArgumentCount, format!("the stack does not show every type that `{name}` takes"))
        .help(format!("check its operands, or state the types, as in `{word} {name}({example})`"))
}

/// Puts the function under its arguments, and calls it.
fn application(callee: Instr, tapp: Option<Instr>, arity: u32) -> Vec<Instr> {
    let shuffle: &[Instr] = match arity {
        0 => &[],
        1 => &[Instr::Swap],
        2 => &[Instr::Rot, Instr::Rot],
        _ => {
            let callee = if let Instr::Fetch(index) = callee { Instr::Fetch(index + arity) } else { callee };
            let each = |instr| std::iter::repeat_n(instr, arity as usize);
            let arguments = (0..arity).map(Instr::Fetch);
            let call = [callee].into_iter().chain(tapp).chain(arguments).chain([Instr::App(arity)]);
            return each(Instr::Frame).chain(call).chain(each(Instr::Deframe)).collect();
        }
    };
    [callee].into_iter().chain(tapp).chain(shuffle.iter().copied()).chain([Instr::App(arity)]).collect()
}
