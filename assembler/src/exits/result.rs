//! Makes, fills and reads the entry that holds the value of a `return`.

use seck_spec::{
    Args, Constructor, Counts, Data, Field, FloatBits, Instr, Region, StringId, Type, TypeId, Var, Variant,
};

use super::{Lowering, ResultEntry, unused_name};
use crate::holes::Hole;

/// The variants of the type that holds a result.
const NOT_YET: u32 = 0;
const RETURNED: u32 = 1;

impl Lowering<'_> {
    pub(super) fn add_result_entry(&mut self, header: Instr) {
        let (Instr::Fn(signature) | Instr::Rfn(signature) | Instr::Func(signature)) = header else {
            unreachable!("a `return` lands at a function")
        };
        let types = &self.module.types;
        let Some(function) = types.function(signature.ty) else { unreachable!("the plan has seen its type") };
        let ty = types[function.answer].ty;
        let mut holder = None;
        let first = self.any_value(ty).unwrap_or_else(|| Instr::Make(*holder.insert(self.holder_of(ty)), NOT_YET));
        self.add([first, Instr::Frame]);
        self.results.push(ResultEntry { level: self.environment.height(), ty, holder });
    }

    /// An instruction that pushes some `ty`, with no effect.
    fn any_value(&mut self, ty: TypeId) -> Option<Instr> {
        Some(match self.module.types[ty] {
            Type::Int => Instr::Int(0),
            Type::Bool => Instr::Bool(false),
            Type::Unit => Instr::Unit,
            Type::Float => Instr::Float(FloatBits(0)),
            Type::String(place) => Instr::String(self.empty_string(), place),
            Type::Data(_, index, _) => {
                let variants = self.module.data[index as usize].variants.iter();
                // A type may have very many, and the holder will do as well.
                Instr::Make(ty, variants.take(64).position(|variant| variant.fields.is_empty())? as u32)
            }
            _ => return None,
        })
    }

    fn empty_string(&mut self) -> StringId {
        let strings = &mut self.module.strings;
        *self.empty.get_or_insert_with(|| {
            let index = strings.iter().position(|text| text.is_empty()).unwrap_or_else(|| {
                strings.push([].into());
                strings.len() - 1
            });
            StringId(index as u32)
        })
    }

    fn holder_of(&mut self, ty: TypeId) -> TypeId {
        let module = &mut *self.module;
        let index = *self.holder.get_or_insert_with(|| {
            let variant = |name: &str, fields| Variant { name: name.into(), fields, field_names: Vec::new() };
            let value = Field { ty: module.types.intern(Type::Var(Var::Free(0))), mutable: false };
            module.data.push(Data {
                name: unused_name("result", module.data.iter().map(|data| &data.name)),
                params: Counts { types: 1, ..Counts::NONE },
                variants: vec![variant("NotYet", Vec::new()), variant("Returned", vec![value])],
                is_abstract: false,
            });
            module.data.len() as u32 - 1
        });
        let args = module.types.intern_args(Args { types: vec![ty], ..Args::default() });
        module.types.intern(Type::Data(Region::Heap, index, args))
    }

    /// Moves the value of a `return` to its entry.
    pub(super) fn keep_result(&mut self) {
        let Some(&result) = self.results.last() else { unreachable!("the plan has found its function") };
        self.add_hole(Hole::Returned, Instr::Cast(result.ty));
        self.add(result.holder.map(|holder| Instr::Make(holder, RETURNED)));
        self.add([Instr::Assign(self.environment.height().saturating_sub(result.level))]);
    }

    /// Closes the `attempt` around the body of the function at `header`.
    pub(super) fn end_with_result(&mut self, header: u32) {
        let Some(result) = self.results.pop() else { unreachable!("its function has added it") };
        // A member of a group ends at the header of the next, which is not at fault.
        let marker = self.pc;
        if self.old[marker as usize] != Instr::End {
            self.pc = header;
        }
        self.add_hole(Hole::Result, Instr::Cast(result.ty));
        self.add([Instr::Else, Instr::Fetch(0)]);
        if let Some(data) = result.holder.and(self.holder) {
            let never = Instr::Trap(self.empty_string());
            self.add([
                Instr::Case,
                Instr::Arm(Constructor { data, variant: RETURNED }),
                Instr::Default,
                never,
                Instr::End,
            ]);
        }
        self.add([Instr::End, Instr::Deframe]);
        self.pc = marker;
    }
}
