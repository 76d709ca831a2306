//! Giving a value at the type that an import states.

use seck_spec::{Args, Counts, Instr, Meter, Region, Result, Signature, Subtyping, TypeId, Types};

use crate::matching::{Bound, Matcher, under_binders};

/// Where the value of an import comes from.
#[derive(Clone, Copy)]
pub enum Source {
    /// An import of the linked module.
    Host(u32),
    /// The entry of the main code that has this many below it.
    Entry(u32),
}

impl Source {
    /// Pushes the value, where the environment has `height` entries.
    pub fn push(self, height: u32) -> Instr {
        match self {
            Source::Host(import) => Instr::Host(import),
            Source::Entry(position) => Instr::Fetch(height - 1 - position),
        }
    }
}

/// Main code that pushes the value of `source`, which is `given`, as a `wanted`. There is none unless `wanted` is a
/// supertype of `given`, or a function that an instance of `given` can stand behind.
pub fn adapter(
    types: &mut Types,
    meter: &mut Meter,
    (source, height): (Source, u32),
    given: TypeId,
    wanted: TypeId,
) -> Result<Option<Vec<Instr>>> {
    if Subtyping::default().types(types, given, wanted, meter)? {
        return Ok(Some(vec![source.push(height), Instr::Cast(wanted)]));
    }
    let (binders, wanted_body) = under_binders(types, wanted);
    let variables = types.variables(Counts::NONE, binders);
    let header = types.open(wanted_body, &variables, meter)?;
    let (given_binders, given_body) = under_binders(types, given);
    let (Some(outer), Some(pattern)) = (types.function(header).cloned(), types.function(given_body).cloned()) else {
        return Ok(None);
    };
    // A header cannot state a `forall` whose place is not that of its function.
    if types.generalise(outer.place, Counts::NONE, binders, header, meter)? != wanted {
        return Ok(None);
    }
    let mut matcher = Matcher::new(types, meter, given_binders);
    for (&pattern, &known) in pattern.params.iter().zip(&outer.params) {
        matcher.observe(pattern, known, Bound::Below)?;
    }
    matcher.observe(pattern.answer, outer.answer, Bound::Above)?;
    let Some(args) = matcher.finish(Args::default(), Region::Heap)? else { return Ok(None) };

    let instance = types.open(given_body, &args, meter)?;
    let Some(mut inner) = types.function(instance).cloned() else { return Ok(None) };
    inner.place = outer.place;
    let instance = types.intern(seck_spec::Type::Function(inner));
    if !Subtyping::default().types(types, instance, header, meter)? {
        return Ok(None);
    }
    let arity = outer.params.len() as u32;
    let mut code = vec![Instr::Fn(Signature::new(binders, header)), source.push(height + arity)];
    code.extend((given_binders != Counts::NONE).then(|| Instr::Tapp(types.intern_args(args))));
    code.extend((0..arity).rev().map(Instr::Fetch));
    code.extend([Instr::App(arity), Instr::End]);
    Ok(Some(code))
}
