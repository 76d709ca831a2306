//! Modules that keep state, and whose exports change it.

use seck_spec::{Counts, Instr, Module, Region, Signature, Type, TypeId};

use super::{Generator, Made};

/// A module that must verify. Its main code makes mutable values in `heap`, and its exports write to them.
pub fn stateful(seed: u64) -> Module {
    let mut generator = Generator::new(seed, false);
    generator.declare();
    for _ in 0..generator.rng.u32(2..6) {
        generator.allow(12);
        generator.tentatively(Generator::define_state);
        generator.statements();
    }
    for nth in 0..2 {
        generator.allow(40);
        generator.tentatively(|g| g.export_change(nth));
    }
    generator.module
}

impl Generator {
    fn define_state(&mut self) -> Made {
        let ty = match self.rng.u32(..5) {
            0 | 1 => Type::Ref(Region::Heap, self.random_type(2)?),
            2 | 3 => Type::Array(Region::Heap, self.random_type(1)?),
            _ => Type::Bytes(Region::Heap),
        };
        let ty = self.intern(ty);
        self.value(ty)?;
        self.frame(ty).map(drop)
    }

    fn export_change(&mut self, nth: u32) -> Made {
        let effects = self.module.types.intern_effects(self.ambient());
        let answer = self.answer(TypeId::INT, effects, None);
        let stated = self.arrow(Region::Heap, &[], answer);
        self.emit(Instr::Fn(Signature::new(Counts::NONE, stated)))?;
        self.apart(|g| {
            g.begin_body(answer);
            (g.cx.body.floor, g.cx.body.closure) = (0, Some(Region::Heap));
            for _ in 0..g.rng.u32(1..5) {
                g.allow(12);
                g.tentatively(|g| g.store(()));
                g.tentatively(Generator::nested_statements);
            }
            g.finish_body(answer)
        })?;
        let name = self.string(format!("change{nth}").as_bytes());
        self.emit_all(&[Instr::End, Instr::Export(name)])
    }
}
