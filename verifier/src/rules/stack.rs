//! The rules for the stack, the environment and scalars.

use seck_spec::text::plural;
use seck_spec::{Code, Counts, Diagnostic, Instr, Prim, Result, Type, TypeId};

use crate::checker::Checker;
use crate::entries::Entry;

impl Checker {
    #[inline(always)]
    pub fn primitive(&mut self, prim: Prim) -> Result<()> {
        let (inputs, output) = prim.signature();
        let taken = match inputs {
            [left, right] => self.take(&[left.ty(), right.ty()]),
            _ => self.take(&[inputs[0].ty()]),
        };
        if let Err(error) = taken {
            return Err(self.with_counterpart(prim, error));
        }
        self.push(output.ty());
        Ok(())
    }

    /// Names the instruction that does the work of `prim` on the operand that it was given, if there is one.
    #[cold]
    fn with_counterpart(&self, prim: Prim, error: Diagnostic) -> Diagnostic {
        use Prim::{Add, Eq, Ge, Gt, Le, Lt, Ne};
        let Ok(top) = self.peek(0) else { return error };
        let on_floats = Prim::from_mnemonic(&format!("f{}", prim.mnemonic()));
        match (&self.module.types[top.ty], prim, on_floats) {
            (Type::Float, _, Some(other)) => error.help(format!("for floats, use `{}`", other.mnemonic())),
            (Type::String(_), Add, _) => error.help("to join strings, use `string_concat`"),
            (Type::String(_), Eq | Ne | Lt | Le | Gt | Ge, _) => error.help("to compare strings, use `string_compare`"),
            _ => error,
        }
    }

    #[inline(always)]
    pub fn frame(&mut self) -> Result<()> {
        let entry = self.pop()?;
        self.env.push(Entry::new(entry.ty, self.pc));
        Ok(())
    }

    #[inline(always)]
    pub fn deframe(&mut self) -> Result<()> {
        self.position(0)?;
        if self.env.len() <= self.context.env_floor {
            return Err(Diagnostic::new(
                Code::BodyEnvironment,
                "this `deframe` removes an entry from outside its block",
            )
            .help("the bodies of `try`, `attempt`, `reset0` and `shift0` remove only the entries that they add"));
        }
        self.env.pop();
        if self.env.len() < self.context.own_entries
            && let Some(body) = self.context.body
        {
            let most = self.removed.entry(body).or_default();
            *most = (*most).max(self.context.own_entries - self.env.len());
        }
        Ok(())
    }

    #[inline(always)]
    pub fn fetch(&mut self, index: u32) -> Result<()> {
        let entry = self.usable(self.env.items()[self.position(index)?])?;
        self.push(entry.ty);
        Ok(())
    }

    pub fn assign(&mut self, index: u32) -> Result<()> {
        let position = self.position(index)?;
        let entry = self.env.items()[position];
        if position < self.context.own_entries {
            return Err(Diagnostic::new(Code::Misplaced, "this assigns an entry from outside its body")
                .related(entry.origin, "the entry is made here")
                .help("a body has only a copy of it; to share a variable, use a cell: `ref`, `get` and `set`"));
        }
        self.take(&[entry.ty])?;
        self.env.set_lost(position, None);
        Ok(())
    }

    /// Where entry `index` is, counting from the bottom.
    #[inline(always)]
    pub fn position(&self, index: u32) -> Result<usize> {
        if (index as usize) < self.env.len() {
            Ok(self.env.len() - 1 - index as usize)
        } else {
            Err(self.no_entry(index))
        }
    }

    #[cold]
    fn no_entry(&self, index: u32) -> Diagnostic {
        let held = plural(self.env.len(), "entry");
        let message = format!("`{}` needs entry {index}, and the environment has {held}", self.mnemonic());
        Diagnostic::new(Code::NoSuchEntry, message)
            .note(format!("the environment is {}, with entry 0 on the right", self.show_entries(self.env.items())))
            .help("`frame` adds an entry, and entries count from 0")
    }

    pub fn shuffle(&mut self, instr: Instr) -> Result<()> {
        let (popped, pushed): (usize, &[usize]) = match instr {
            Instr::Dup | Instr::Over => {
                let original = self.peek(usize::from(matches!(instr, Instr::Over)))?;
                self.peek(0)?;
                self.push(original.ty);
                return Ok(());
            }
            Instr::Swap => (2, &[1, 0]),
            Instr::Rot => (3, &[1, 2, 0]),
            _ => (1, &[]),
        };
        self.need(popped)?;
        let top = &self.stack.items()[self.stack.len() - popped..];
        let moved: [Entry; 3] = std::array::from_fn(|nth| top[nth % popped]);
        self.discard(popped);
        pushed.iter().for_each(|&nth| self.stack.push(moved[nth]));
        Ok(())
    }

    pub fn cast(&mut self, ty: TypeId) -> Result<()> {
        self.stated(ty, Counts::NONE)?;
        self.take(&[ty])?;
        self.push(ty);
        Ok(())
    }
}
