//! Instructions that hold no code.

use seck_spec::{FloatBits, Instr};

use super::{Answer, Arguments, Builder, Constructor, Entry, Exception, Import, Region, Type};
use crate::Code;

impl Builder {
    /// Any instruction that has no operand, such as `"add"`, `"dup"`, `"get"` or `"array_get"`. Entries are removed
    /// by [`Builder::end`], so `"deframe"` is not among them.
    pub fn op(&mut self, mnemonic: &str) -> &mut Self {
        match Instr::bare(mnemonic).filter(|&instr| instr != Instr::Deframe) {
            Some(instr) => self.emit(instr),
            None => self.unknown_instruction(mnemonic, "that `op` can write"),
        }
    }

    /// Any instruction whose only operand is the region that it allocates in, such as `"ref"` or `"array_new"`.
    pub fn op_in(&mut self, mnemonic: &str, region: Region) -> &mut Self {
        let region = self.region(region);
        match Instr::allocating(mnemonic) {
            Some(make) => self.emit(make(region)),
            None => self.unknown_instruction(mnemonic, "that `op_in` can write"),
        }
    }

    /// Pushes an `int`.
    pub fn int(&mut self, value: i64) -> &mut Self {
        self.emit(Instr::Int(value))
    }

    /// Pushes a `bool`.
    pub fn bool(&mut self, value: bool) -> &mut Self {
        self.emit(Instr::Bool(value))
    }

    /// Pushes `()`.
    pub fn unit(&mut self) -> &mut Self {
        self.emit(Instr::Unit)
    }

    /// Pushes a `float`.
    pub fn float(&mut self, value: f64) -> &mut Self {
        self.emit(Instr::Float(FloatBits(value.to_bits())))
    }

    /// Pushes a string, which may hold any bytes.
    pub fn string(&mut self, text: impl AsRef<[u8]>, place: Region) -> &mut Self {
        let instr = Instr::String(self.intern_string(text.as_ref()), self.region(place));
        self.emit(instr)
    }

    /// Moves the top value to the environment, until the end of the current arm.
    pub fn frame(&mut self, name: &str) -> Entry {
        self.emit(Instr::Frame).record_names([name]);
        self.add_entry()
    }

    pub(super) fn add_entry(&mut self) -> Entry {
        self.entries_made += 1;
        self.entries.push(self.entries_made);
        Entry(self.own(self.entries_made))
    }

    /// The operand that reaches `entry` from here.
    fn index(&mut self, entry: Entry) -> u32 {
        let number = self.open(entry.0, 0);
        let Ok(position) = self.entries.binary_search(&number) else {
            self.misuse(Code::NoSuchEntry, "this entry's block has ended");
            return 0;
        };
        (self.entries.len() - 1 - position) as u32
    }

    /// Pushes an entry.
    pub fn fetch(&mut self, entry: Entry) -> &mut Self {
        let index = self.index(entry);
        self.emit(Instr::Fetch(index))
    }

    /// Pops a value into an entry of the current function.
    pub fn assign(&mut self, entry: Entry) -> &mut Self {
        let index = self.index(entry);
        self.emit(Instr::Assign(index))
    }

    /// Calls the function that lies under its arguments.
    pub fn app(&mut self, arguments: u32) -> &mut Self {
        self.emit(Instr::App(arguments))
    }

    /// Instantiates the polymorphic function on top.
    pub fn tapp(&mut self, arguments: Arguments) -> &mut Self {
        let arguments = self.arguments(arguments);
        self.emit(Instr::Tapp(arguments))
    }

    /// Gives the top value a wider type.
    pub fn cast(&mut self, ty: Type) -> &mut Self {
        let ty = self.ty(ty);
        self.emit(Instr::Cast(ty))
    }

    /// Pushes an import.
    pub fn host(&mut self, import: Import) -> &mut Self {
        let import = self.open(import.0, 0);
        self.emit(Instr::Host(import))
    }

    /// Pops a value, and offers it to the host. It must be outside all blocks.
    pub fn export(&mut self, name: &str) -> &mut Self {
        let name = self.intern_string(name.as_bytes());
        self.emit(Instr::Export(name))
    }

    /// Makes a tuple of the top values.
    pub fn tuple(&mut self, fields: u32, place: Region) -> &mut Self {
        let place = self.region(place);
        self.emit(Instr::Tuple(fields, place))
    }

    /// Makes a value of a declared type from its fields.
    pub fn make(&mut self, constructor: Constructor, arguments: Arguments, place: Region) -> &mut Self {
        let seck_spec::Constructor { data, variant } = self.open(constructor.0, constructor.0.value);
        let ty = seck_spec::Type::Data(self.region(place), data, self.arguments(arguments));
        let ty = self.module.types.intern(ty);
        self.emit(Instr::Make(ty, variant))
    }

    /// Reads a field of a record, counting from 0.
    pub fn field(&mut self, index: u32) -> &mut Self {
        self.emit(Instr::Field(index))
    }

    /// Writes a mutable field of a record.
    pub fn set_field(&mut self, index: u32) -> &mut Self {
        self.emit(Instr::SetField(index))
    }

    /// Makes an array of the top values. `ty` is the type of the array.
    pub fn array_of(&mut self, length: u32, ty: Type) -> &mut Self {
        let ty = self.ty(ty);
        self.emit(Instr::ArrayOf(length, ty))
    }

    /// Raises an exception, whose payload is on the stack.
    pub fn raise(&mut self, exception: Exception) -> &mut Self {
        let exception = self.open(exception.0, 0);
        self.emit(Instr::Raise(exception))
    }

    /// Leaves for the second arm of an enclosing `attempt`; 0 is the innermost.
    pub fn fail(&mut self, depth: u32) -> &mut Self {
        self.emit(Instr::Fail(depth))
    }

    /// Ends the run with an error.
    pub fn trap(&mut self, message: &str) -> &mut Self {
        let message = self.intern_string(message.as_bytes());
        self.emit(Instr::Trap(message))
    }

    /// Frees all that is in the region of an enclosing `letregion`.
    pub fn resetregion(&mut self, region: Region) -> &mut Self {
        let region = self.region(region);
        self.emit(Instr::ResetRegion(region))
    }

    /// Leaves the region of the innermost `letregion` to the functions that use it.
    pub fn seal(&mut self, region: Region) -> &mut Self {
        let region = self.region(region);
        self.emit(Instr::Seal(region))
    }

    /// Views the top value as if it were in the innermost `letregion`.
    pub fn borrow(&mut self, view: Type) -> &mut Self {
        let view = self.ty(view);
        self.emit(Instr::Borrow(view))
    }

    /// Restates what the rest of a delimited body answers.
    pub fn answer(&mut self, answer: Answer) -> &mut Self {
        let answer = self.answer_id(answer);
        self.emit(Instr::Answer(answer))
    }
}
