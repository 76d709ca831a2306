//! Checks the encoder against iced-x86: every form of every instruction must decode to its own text.

use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter, MemorySizeOptions, Mnemonic, NumberBase};

use super::convention::RSP;
use super::encoding::Encoder;
use super::instructions::*;

const POOL: usize = 1 << 20;
const NUMBERS: [i32; 8] = [0, 1, 127, 128, -128, -129, i32::MAX, i32::MIN];

fn integers() -> impl Iterator<Item = Reg> + Clone {
    (0..16).map(Reg)
}

fn floats() -> impl Iterator<Item = Reg> + Clone {
    (0..16).map(Reg::xmm)
}

fn addresses() -> Vec<Address> {
    let mut all = vec![Address::Constant(0), Address::Constant(300)];
    for base in integers() {
        all.extend(NUMBERS.map(|offset| Address::At(base, offset)));
        for (nth, index) in integers().filter(|&index| index != RSP).enumerate() {
            let offset = NUMBERS[(nth + base.index()) % NUMBERS.len()];
            all.push(Address::Indexed { base, index, shift: nth as u8 % 4, offset });
        }
    }
    all
}

fn formatter() -> IntelFormatter {
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_number_base(NumberBase::Decimal);
    options.set_space_after_operand_separator(true);
    options.set_memory_size_options(MemorySizeOptions::Always);
    options.set_show_branch_size(false);
    options.set_branch_leading_zeros(false);
    options.set_signed_immediate_operands(true);
    formatter
}

/// Each instruction that `bytes` decode to.
fn decode(bytes: &[u8]) -> Vec<iced_x86::Instruction> {
    Decoder::new(64, bytes, DecoderOptions::NONE).into_iter().collect()
}

fn check(instructions: impl IntoIterator<Item = Instruction>) {
    let instructions: Vec<Instruction> = instructions.into_iter().collect();
    let mut encoder = Encoder::default();
    instructions.iter().for_each(|&instruction| encoder.encode(instruction));
    let decoded = decode(encoder.link(POOL));
    let mut formatter = formatter();
    for (instruction, decoded) in instructions.iter().zip(&decoded) {
        let mut found = String::new();
        formatter.format(decoded, &mut found);
        // The decoder shows a constant by its address.
        let found = [0, 300].iter().fold(found.replace(" ptr", ""), |text, nth| {
            text.replace(&format!("[{}]", POOL + 8 * nth), &format!("[constant{nth}]"))
        });
        assert_eq!(instruction.to_string(), found);
    }
    assert_eq!(instructions.len(), decoded.len());
}

/// Every pair of a register and another, and every address with some register.
fn pairs(left: impl Iterator<Item = Reg> + Clone, right: impl Iterator<Item = Reg> + Clone) -> Vec<(Reg, Arg)> {
    let registers = left.clone().flat_map(|left| right.clone().map(move |right| (left, Arg::Reg(right))));
    registers.chain(left.clone().cycle().zip(addresses().into_iter().map(Arg::Memory))).collect()
}

#[test]
fn integer_instructions_decode_as_they_are_shown() {
    use Instruction as I;
    for (nth, (register, other)) in pairs(integers(), integers()).into_iter().enumerate() {
        let number = NUMBERS[nth % NUMBERS.len()];
        let alu = Alu::ALL[nth % Alu::ALL.len()];
        let mut forms = vec![
            I::Move(register.into(), other),
            I::Move(other, register.into()),
            I::Move(other, number.into()),
            I::LoadByte(register, other),
            I::Alu(alu, register.into(), other),
            I::Alu(alu, other, register.into()),
            I::Alu(alu, other, number.into()),
            I::Mul(register, other),
            I::MulBy(register, other, number),
            I::Unary(Unary::ALL[nth % Unary::ALL.len()], other),
            I::MoveIf(Cond::ALL[nth % Cond::ALL.len()], register, other),
            I::JumpThrough(other),
        ];
        if let Arg::Memory(address) = other {
            forms.extend([I::Lea(register, address), I::StoreByte(address, register)]);
            forms.extend(
                Size::ALL.iter().map(|&size| I::StoreNumber(size, address, 0x0403_0201 >> (32 - 8 * size as u32))),
            );
        }
        check(forms);
    }
    for register in integers() {
        check([I::Push(register), I::Pop(register), I::SwapBytes(register), I::TestBits(register, 127), I::Cqo]);
        check(Cond::ALL.iter().map(|&cond| I::Set(cond, register)));
        check(
            Shift::ALL
                .iter()
                .flat_map(|&shift| [None, Some(1), Some(63)].map(|count| I::Shift(shift, register, count))),
        );
    }
}

#[test]
fn float_instructions_decode_as_they_are_shown() {
    use Instruction as I;
    for (nth, (register, other)) in pairs(floats(), floats()).into_iter().enumerate() {
        check([
            I::Move(register.into(), other),
            I::Move(other, register.into()),
            I::Sse(Sse::ALL[nth % Sse::ALL.len()], register, other),
            I::CompareFloats(register, other),
            I::EqualFloats(register, other),
        ]);
        if let Arg::Reg(other) = other {
            check(Mask::ALL.iter().map(|&mask| I::Mask(mask, register, other)));
            check(Rounding::ALL.iter().map(|&rounding| I::Round(rounding, register, other)));
        }
    }
    check(pairs(floats(), integers()).into_iter().flat_map(|(float, other)| {
        [I::FloatOfInt(float, other), I::Move(float.into(), other), I::Move(other, float.into())]
    }));
    check(pairs(integers(), floats()).into_iter().map(|(integer, other)| I::IntOfFloat(integer, other)));
}

#[test]
fn jumps_reach_their_marks_from_every_distance() {
    for distance in (0..140).chain([5000]) {
        let cond = Cond::ALL[distance % Cond::ALL.len()];
        let mut encoder = Encoder::default();
        let [behind, ahead] = [encoder.new_mark(), encoder.new_mark()];
        encoder.place(behind);
        encoder.encode(Instruction::Push(Reg(0)));
        encoder.align(distance + 1);
        let jumps = [behind, ahead].map(|to| [Instruction::JumpIf(cond, to), Instruction::Jump(to)]).concat();
        jumps.iter().for_each(|&jump| encoder.encode(jump));
        encoder.place(ahead);
        let end = encoder.len() as u64;

        let decoded = decode(encoder.link(POOL));
        let (padding, jumps) = decoded[1..].split_at(decoded.len() - 5);
        assert!(padding.iter().all(|instruction| instruction.mnemonic() == Mnemonic::Nop));
        assert_eq!(jumps[0].ip(), distance as u64 + 1);
        let found =
            jumps.iter().map(|jump| (format!("{:?}", jump.mnemonic()).to_lowercase(), jump.near_branch_target()));
        let expected = [0, end].map(|target| [(format!("j{cond}"), target), ("jmp".into(), target)]).concat();
        assert_eq!(found.collect::<Vec<_>>(), expected);
    }
}
