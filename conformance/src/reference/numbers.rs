//! The primitives.

use seck_spec::{Code, Prim, Scalar};

use super::value::Value;
use super::{Machine, Step, Stop};

/// The operands of a primitive, each in the array for its type.
#[derive(Default)]
struct Operands {
    ints: [i64; 2],
    bools: [bool; 2],
    floats: [f64; 2],
}

impl Machine<'_> {
    pub(super) fn primitive(&mut self, prim: Prim) -> Step {
        let mut operands = Operands::default();
        for (nth, scalar) in prim.signature().0.iter().enumerate().rev() {
            match scalar {
                Scalar::Int => operands.ints[nth] = self.pop_int()?,
                Scalar::Bool => operands.bools[nth] = self.pop_bool()?,
                Scalar::Float => operands.floats[nth] = self.pop_float()?,
            }
        }
        if matches!(prim, Prim::Div | Prim::Rem) && operands.ints[1] == 0 {
            return Err(Stop::Trap(Code::DivisionByZero, "division by zero".into()));
        }
        self.push(apply(prim, operands))
    }
}

fn apply(prim: Prim, operands: Operands) -> Value {
    use Value::{Bool, Float, Int};
    let Operands { ints: [m, n], bools: [p, q], floats: [x, y] } = operands;
    match prim {
        Prim::Add => Int(m.wrapping_add(n)),
        Prim::Sub => Int(m.wrapping_sub(n)),
        Prim::Mul => Int(m.wrapping_mul(n)),
        Prim::Div => Int(m.wrapping_div(n)),
        Prim::Rem => Int(m.wrapping_rem(n)),
        Prim::BitAnd => Int(m & n),
        Prim::BitOr => Int(m | n),
        Prim::BitXor => Int(m ^ n),
        Prim::Shl => Int(m << n.rem_euclid(64)),
        Prim::Shr => Int(m >> n.rem_euclid(64)),
        Prim::Ushr => Int((m as u64 >> n.rem_euclid(64)) as i64),
        Prim::Neg => Int(m.wrapping_neg()),
        Prim::BitNot => Int(!m),
        Prim::Eq => Bool(m == n),
        Prim::Ne => Bool(m != n),
        Prim::Lt => Bool(m < n),
        Prim::Le => Bool(m <= n),
        Prim::Gt => Bool(m > n),
        Prim::Ge => Bool(m >= n),
        Prim::Ltu => Bool((m as u64) < n as u64),
        Prim::FloatOfInt => Float(m as f64),
        Prim::FloatOfBits => Float(f64::from_bits(m as u64)),
        Prim::And => Bool(p && q),
        Prim::Or => Bool(p || q),
        Prim::Xor => Bool(p != q),
        Prim::Not => Bool(!p),
        Prim::IntOfBool => Int(p.into()),
        Prim::Fadd => Float(x + y),
        Prim::Fsub => Float(x - y),
        Prim::Fmul => Float(x * y),
        Prim::Fdiv => Float(x / y),
        Prim::Frem => Float(libm::fmod(x, y)),
        Prim::Fpow => Float(libm::pow(x, y)),
        Prim::Fatan2 => Float(libm::atan2(x, y)),
        Prim::Feq => Bool(x == y),
        Prim::Fne => Bool(x != y),
        Prim::Flt => Bool(x < y),
        Prim::Fle => Bool(x <= y),
        Prim::Fgt => Bool(x > y),
        Prim::Fge => Bool(x >= y),
        Prim::Fneg => Float(-x),
        Prim::Fabs => Float(x.abs()),
        Prim::Fsqrt => Float(x.sqrt()),
        Prim::Ffloor => Float(x.floor()),
        Prim::Fceil => Float(x.ceil()),
        Prim::Ftrunc => Float(x.trunc()),
        Prim::Fround => Float(x.round()),
        Prim::Fsin => Float(libm::sin(x)),
        Prim::Fcos => Float(libm::cos(x)),
        Prim::Ftan => Float(libm::tan(x)),
        Prim::Fasin => Float(libm::asin(x)),
        Prim::Facos => Float(libm::acos(x)),
        Prim::Fatan => Float(libm::atan(x)),
        Prim::Fsinh => Float(libm::sinh(x)),
        Prim::Fcosh => Float(libm::cosh(x)),
        Prim::Ftanh => Float(libm::tanh(x)),
        Prim::Fexp => Float(libm::exp(x)),
        Prim::Flog => Float(libm::log(x)),
        Prim::Flog10 => Float(libm::log10(x)),
        Prim::IntOfFloat => Int(x as i64),
        Prim::BitsOfFloat => Int(x.to_bits() as i64),
    }
}
