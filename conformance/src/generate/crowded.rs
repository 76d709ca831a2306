//! Seeded programs that have more live values than a processor has registers.
//!
//! The main generator explores the typing rules, and its functions hold few values at once. These keep dozens of
//! integers and floats alive across loops, branches, calls, handlers and allocation, and fold them all into the result.

use fastrand::Rng;
use seck_spec::{Limits, Module};

const PRELUDE: &str = "
exception Stop(int)
data shape = Dot | Line(int) | Blank | Box(int, float) | Ring | Wide(int, int, int, int, int, int, int)
data flag = Off | On | Set(int) | Auto | Unknown
quote 8; quote 3; array_new r1; let ints
quote 8; quote 0.5; array_new r1; let floats
quote 8; quote 200; bytes_new r1; let octets
quote 7; ref r1; let cell
";

const EFFECTS: &str = "-{all(r1), all(heap), raise(Stop)}->";

const INTS: [&str; 18] = [
    "0",
    "1",
    "-1",
    "2",
    "3",
    "4",
    "5",
    "7",
    "9",
    "16",
    "64",
    "127",
    "-129",
    "1000003",
    "2147483648",
    "4294967295",
    "-6148914691236517206",
    "-9223372036854775808",
];
const FLOATS: [&str; 8] = ["0.0", "-0.0", "1.0", "0.1", "-2.5", "1000.75", "1e19", "nan"];

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    Float,
}

impl Type {
    fn name(self) -> &'static str {
        match self {
            Type::Int => "int",
            Type::Float => "float",
        }
    }
}

/// Each also takes a first argument `depth`, which bounds its recursion.
#[derive(Clone)]
struct Function {
    params: Vec<Type>,
    result: Type,
}

struct Generator {
    rng: Rng,
    /// The last is the one that is being written. Function N is called `fN`.
    functions: Vec<Function>,
    /// Variable N is called `vN`.
    variables: Vec<Type>,
    /// How many more calls the current function may make.
    calls_left: u32,
}

/// A module that must verify.
///
/// # Panics
/// If the generator has written text that does not assemble.
pub fn crowded(seed: u64) -> Module {
    let text = Generator { rng: Rng::with_seed(seed), functions: vec![], variables: vec![], calls_left: 0 }.program();
    seck_assembler::assemble(&text, "", &Limits::default()).unwrap_or_else(|errors| panic!("{}\n{text}", errors[0]))
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn any_type(&mut self) -> Type {
        self.pick(&[Type::Int, Type::Int, Type::Float])
    }

    fn program(mut self) -> String {
        let mut text = PRELUDE.to_string();
        let count = self.rng.usize(1..=3);
        (0..count).for_each(|_| text += &self.function());
        self.variables.clear();
        for nth in 0..count {
            let call = self.call(nth, "quote 2", 0);
            let as_int = if self.functions[nth].result == Type::Float { "bits_of_float" } else { "" };
            text += &format!("try {{ {call}; {as_int} }} catch Stop {{ }}\n");
        }
        text + "fetch cell; get"
    }

    fn function(&mut self) -> String {
        let nth = self.functions.len();
        let arity = self.pick(&[0, 1, 2, 5, 6, 7, 8, 11]);
        let function = Function { params: (0..arity).map(|_| self.any_type()).collect(), result: self.any_type() };
        self.functions.push(function.clone());
        self.variables = function.params.clone();
        self.calls_left = 0;
        let params: String = (0..).zip(&function.params).map(|(nth, ty)| format!(", v{nth}: {}", ty.name())).collect();
        let base_case = self.value(function.result, 0);

        let mut body = String::new();
        let commonest = self.any_type();
        for _ in 0..self.pick(&[2, 6, 12, 28]) {
            let ty = if self.rng.bool() { commonest } else { self.any_type() };
            body += &format!("{}; let v{}\n", self.value(ty, 1), self.variables.len());
            self.variables.push(ty);
        }
        self.calls_left = self.rng.u32(0..4);
        body += &self.statements(2, 8);
        body += &format!("fetch cell; fetch cell; get; {}; add; set; drop\n", self.digest());
        let callee = self.rng.usize(..=nth);
        body += &match self.functions[callee].result == function.result && self.rng.bool() {
            true => self.call(callee, "fetch depth; quote 1; sub", 1),
            false => self.value(function.result, 2),
        };
        let choice = match nth % 2 {
            0 => format!("le; cond {{ {base_case} }} else {{\n{body}\n}}"),
            _ => format!("gt; cond {{\n{body}\n}} else {{ {base_case} }}"),
        };
        // The instructions after it keep it out of a group with the next function.
        format!(
            "func f{nth}(depth: int{params}) {EFFECTS} {} {{
               fetch depth; quote 0; {choice}
             }}
             quote 0; drop\n",
            function.result.name()
        )
    }

    /// An integer that depends on most of the variables. The others may die early.
    fn digest(&mut self) -> String {
        let mut code = "quote 0".to_string();
        for (nth, ty) in self.variables.iter().enumerate().filter(|_| self.rng.u8(..8) > 0) {
            let as_int = if *ty == Type::Float { "bits_of_float" } else { "" };
            code += &format!("; quote 31; mul; fetch v{nth}; {as_int}; bxor");
        }
        code
    }

    /// Calls function `nth`, directly or through a closure that the translator cannot see into.
    fn call(&mut self, nth: usize, depth: &str, size: u32) -> String {
        let params = self.functions[nth].params.clone();
        let arguments: String = params.iter().map(|&ty| self.value(ty, size) + "; ").collect();
        let hidden = self.pick(&["", "", "ref r1; get;"]);
        format!("fetch f{nth}; {hidden} {depth}; {arguments}app {}", 1 + params.len())
    }

    fn variable(&mut self, ty: Type) -> Option<usize> {
        let fitting: Vec<usize> = (0..self.variables.len()).filter(|&nth| self.variables[nth] == ty).collect();
        (!fitting.is_empty()).then(|| self.pick(&fitting))
    }

    fn value(&mut self, ty: Type, size: u32) -> String {
        if size == 0 || self.rng.u8(..4) == 0 {
            let constant = if ty == Type::Int { self.pick(&INTS) } else { self.pick(&FLOATS) };
            let variable = self.variable(ty).filter(|_| self.rng.u8(..4) > 0);
            return variable.map_or(format!("quote {constant}"), |nth| format!("fetch v{nth}"));
        }
        let size = size - 1;
        let callee = self.rng.usize(..self.functions.len());
        match self.rng.u8(..12) {
            0 => {
                format!("{}; cond {{ {} }} else {{ {} }}", self.test(size), self.value(ty, size), self.value(ty, size))
            }
            1 | 2 if self.calls_left > 0 && self.functions[callee].result == ty => {
                self.calls_left -= 1;
                self.call(callee, "fetch depth; quote 1; sub", size)
            }
            3 => format!("fetch {}s; {}; array_get", ty.name(), self.index(size)),
            4 => {
                let count = self.pick(&[2, 3, 4, 5, 6, 7, 9]);
                let fields: String = (0..count).map(|_| self.value(ty, 0) + "; ").collect();
                format!("{fields}tuple {count}; field {}", self.rng.usize(..count))
            }
            _ if ty == Type::Int => self.int(size),
            _ => self.float(size),
        }
    }

    fn index(&mut self, size: u32) -> String {
        match self.rng.u8(..100) {
            0 => self.pick(&["quote 8", "quote -1", "quote 4; quote 4; add"]).to_string(),
            1..30 => format!("quote {}", self.rng.u8(..8)),
            _ => self.value(Type::Int, size) + "; quote 7; band",
        }
    }

    fn int(&mut self, size: u32) -> String {
        let left = self.value(Type::Int, size);
        match self.rng.u8(..14) {
            0 => format!("{left}; {}", self.pick(&["neg", "bnot"])),
            1 => format!("{left}; quote {}; {}", self.pick(&INTS[1..]), self.pick(&["div", "rem", "mul"])),
            2 => format!("{left}; {}; quote 1; bor; {}", self.value(Type::Int, size), self.pick(&["div", "rem"])),
            3 => format!("{}; {}", self.value(Type::Float, size), self.pick(&["int_of_float", "bits_of_float"])),
            4 => self.test(size) + "; int_of_bool",
            5 => format!("fetch octets; {}; bytes_get", self.index(size)),
            6 => {
                format!("{left}; string_of_int heap; {}; string_of_int heap; string_compare", self.value(Type::Int, 0))
            }
            _ => {
                let operation = self.pick(&["add", "add", "sub", "mul", "band", "bor", "bxor", "shl", "shr", "ushr"]);
                format!("{left}; {}; {operation}", self.value(Type::Int, size))
            }
        }
    }

    fn float(&mut self, size: u32) -> String {
        let left = self.value(Type::Float, size);
        match self.rng.u8(..7) {
            0 | 1 => {
                format!("{left}; {}", self.pick(&["fneg", "fabs", "fabs; fsqrt", "ffloor", "fceil", "ftrunc", "fatan"]))
            }
            2 => format!("{}; {}", self.value(Type::Int, size), self.pick(&["float_of_int", "float_of_bits"])),
            _ => format!("{left}; {}; {}", self.value(Type::Float, size), self.pick(&["fadd", "fsub", "fmul", "fdiv"])),
        }
    }

    fn test(&mut self, size: u32) -> String {
        let ty = self.any_type();
        let comparison = match ty {
            Type::Int => self.pick(&["eq", "ne", "lt", "le", "gt", "ge", "ltu"]),
            Type::Float => self.pick(&["feq", "fne", "flt", "fle", "fgt", "fge"]),
        };
        format!("{}; {}; {comparison}", self.value(ty, size), self.value(ty, size))
    }

    fn statements(&mut self, nesting: u32, most: usize) -> String {
        (0..self.rng.usize(1..=most)).map(|_| self.statement(nesting) + "\n").collect()
    }

    /// Pops a value into some variable.
    fn assignment(&mut self, ty: Type) -> String {
        self.variable(ty).map_or("drop".into(), |nth| format!("assign v{nth}"))
    }

    fn statement(&mut self, nesting: u32) -> String {
        let ty = self.any_type();
        let choice = self.rng.u8(..if nesting > 0 { 16 } else { 9 });
        let mut block = || self.statements(nesting - 1, 3);
        match choice {
            9 => {
                let [yes, no] = [block(), block()];
                format!("{}; cond {{ {yes} }} else {{ {no} }}", self.test(1))
            }
            10 | 11 => format!(
                "{{ quote 3; let rounds
                    while {{ fetch rounds; quote 0; gt }} do {{ {} fetch rounds; quote 1; sub; assign rounds }} }}",
                block()
            ),
            12 => {
                let [before, after, handler] = [block(), block(), block()];
                let raising = format!("{}; cond {{ {}; raise Stop }}", self.test(0), self.value(Type::Int, 1));
                format!(
                    "try {{ {before} {raising}; {after} }} catch Stop {{ {}; {handler} }}",
                    self.assignment(Type::Int)
                )
            }
            13 => {
                let inner = block();
                let count = self.pick(&[2, 6, 14]);
                let fields: String = (0..count).map(|_| self.value(ty, 0) + "; ").collect();
                let uses: String = (0..count).map(|_| self.assignment(ty) + "; ").collect();
                format!("letregion r {{ {fields}tuple {count} @r; let kept; {inner} fetch kept; unpack; {uses} }}")
            }
            14 | 15 => {
                let arms = [block(), block()];
                self.case(arms)
            }
            0 | 1 => {
                // Variables trade values, which gives cycles of registers where paths meet.
                let variables: Vec<usize> = (0..self.rng.u8(2..5)).filter_map(|_| self.variable(ty)).collect();
                let fetches = variables.iter().map(|nth| format!("fetch v{nth}; "));
                fetches.chain(variables.iter().map(|nth| format!("assign v{nth}; "))).collect()
            }
            2 => format!("fetch {}s; {}; {}; array_set; drop", ty.name(), self.index(1), self.value(ty, 1)),
            3 => format!("fetch octets; {}; {}; bytes_set; drop", self.index(1), self.value(Type::Int, 1)),
            _ => format!("{}; {}", self.value(ty, 2), self.assignment(ty)),
        }
    }

    fn case(&mut self, [first, second]: [String; 2]) -> String {
        let [int, float] = [Type::Int, Type::Float].map(|ty| self.value(ty, 0));
        let [to_int, to_float] = [Type::Int, Type::Float].map(|ty| self.assignment(ty));
        if self.rng.bool() {
            let made = self.pick(&["make Off", "make On", "make Auto", "make Unknown", "quote 5; make Set"]);
            let arms = format!(
                "Off => {{ }} On => {{ {first} }} Set => {{ {to_int} }} Auto => {{ {second} }} Unknown => {{ }}"
            );
            return format!("{made}; case {{ {arms} }}");
        }
        let made = match self.rng.u8(..4) {
            0 => format!("{int}; make Line"),
            1 => format!("{int}; {float}; make Box"),
            2 => format!("{int}; {}make Wide", "dup; ".repeat(6)),
            _ => format!("make {}", self.pick(&["Dot", "Blank", "Ring"])),
        };
        let wide = format!("{to_int}; {}", "drop; ".repeat(6));
        let boxed = format!("Line => {{ {to_int} }} Box => {{ {to_float}; {to_int} }} Wide => {{ {wide} }}");
        format!("{made}; case {{ Dot => {{ {first} }} {boxed} _ => {{ {second} }} }}")
    }
}
