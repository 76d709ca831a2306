//! The primitives.

use seck_spec::{Code, Prim, Scalar};

use super::value::Value;
use super::{Machine, Step, Stop, stuck};

impl Machine<'_> {
    pub(super) fn primitive(&mut self, prim: Prim) -> Step {
        use Scalar::*;
        let result = match prim.signature().0 {
            [Int, Int] => match (self.pop_int()?, self.pop_int()?) {
                (0, _) if matches!(prim, Prim::Div | Prim::Rem) => {
                    return Err(Stop::Trap(Code::DivisionByZero, "division by zero".into()));
                }
                (b, a) => on_ints(prim, a, b),
            },
            [Int] => on_ints(prim, self.pop_int()?, 0),
            [Bool, Bool] => on_bools(prim, self.pop_bool()?, self.pop_bool()?),
            [Bool] => on_bools(prim, self.pop_bool()?, false),
            [Float, Float] => {
                let (b, a) = (self.pop_float()?, self.pop_float()?);
                on_floats(prim, a, b)
            }
            _ => on_floats(prim, self.pop_float()?, 0.0),
        };
        result.map_or_else(|| stuck("the primitive does not take these operands"), |value| self.push(value))
    }
}

fn on_ints(prim: Prim, a: i64, b: i64) -> Option<Value> {
    use Value::*;
    Some(match prim {
        Prim::Add => Int(a.wrapping_add(b)),
        Prim::Sub => Int(a.wrapping_sub(b)),
        Prim::Mul => Int(a.wrapping_mul(b)),
        Prim::Div => Int(a.wrapping_div(b)),
        Prim::Rem => Int(a.wrapping_rem(b)),
        Prim::BitAnd => Int(a & b),
        Prim::BitOr => Int(a | b),
        Prim::BitXor => Int(a ^ b),
        Prim::Shl => Int(a << b.rem_euclid(64)),
        Prim::Shr => Int(a >> b.rem_euclid(64)),
        Prim::Ushr => Int((a as u64 >> b.rem_euclid(64)) as i64),
        Prim::Neg => Int(a.wrapping_neg()),
        Prim::BitNot => Int(!a),
        Prim::Eq => Bool(a == b),
        Prim::Ne => Bool(a != b),
        Prim::Lt => Bool(a < b),
        Prim::Le => Bool(a <= b),
        Prim::Gt => Bool(a > b),
        Prim::Ge => Bool(a >= b),
        Prim::Ltu => Bool((a as u64) < b as u64),
        Prim::FloatOfInt => Float(a as f64),
        Prim::FloatOfBits => Float(f64::from_bits(a as u64)),
        _ => return None,
    })
}

fn on_bools(prim: Prim, a: bool, b: bool) -> Option<Value> {
    Some(match prim {
        Prim::And => Value::Bool(a && b),
        Prim::Or => Value::Bool(a || b),
        Prim::Xor => Value::Bool(a != b),
        Prim::Not => Value::Bool(!a),
        Prim::IntOfBool => Value::Int(a.into()),
        _ => return None,
    })
}

fn on_floats(prim: Prim, a: f64, b: f64) -> Option<Value> {
    use Value::*;
    Some(match prim {
        Prim::Fadd => Float(a + b),
        Prim::Fsub => Float(a - b),
        Prim::Fmul => Float(a * b),
        Prim::Fdiv => Float(a / b),
        Prim::Frem => Float(libm::fmod(a, b)),
        Prim::Fpow => Float(libm::pow(a, b)),
        Prim::Fatan2 => Float(libm::atan2(a, b)),
        Prim::Feq => Bool(a == b),
        Prim::Fne => Bool(a != b),
        Prim::Flt => Bool(a < b),
        Prim::Fle => Bool(a <= b),
        Prim::Fgt => Bool(a > b),
        Prim::Fge => Bool(a >= b),
        Prim::Fneg => Float(-a),
        Prim::Fabs => Float(a.abs()),
        Prim::Fsqrt => Float(a.sqrt()),
        Prim::Ffloor => Float(a.floor()),
        Prim::Fceil => Float(a.ceil()),
        Prim::Ftrunc => Float(a.trunc()),
        Prim::Fround => Float(a.round()),
        Prim::Fsin => Float(libm::sin(a)),
        Prim::Fcos => Float(libm::cos(a)),
        Prim::Ftan => Float(libm::tan(a)),
        Prim::Fasin => Float(libm::asin(a)),
        Prim::Facos => Float(libm::acos(a)),
        Prim::Fatan => Float(libm::atan(a)),
        Prim::Fsinh => Float(libm::sinh(a)),
        Prim::Fcosh => Float(libm::cosh(a)),
        Prim::Ftanh => Float(libm::tanh(a)),
        Prim::Fexp => Float(libm::exp(a)),
        Prim::Flog => Float(libm::log(a)),
        Prim::Flog10 => Float(libm::log10(a)),
        Prim::IntOfFloat => Int(a as i64),
        Prim::BitsOfFloat => Int(a.to_bits() as i64),
        _ => return None,
    })
}
