//! Prints expressions. `at` says where a value is put, and brackets hold the regions and effects given to a function.

use seck_spec::Prim;

use super::Explainer;
use crate::ir::{Arm, Expr, Kind, Op, Role, Stmt, Ty, Type, Var, Variant};
use crate::meter;
use crate::regions::annotations::Detail;
use crate::syntax::ast::Literal;

const INFIX: [(Prim, &str); 15] = [
    (Prim::Add, "+"),
    (Prim::Sub, "-"),
    (Prim::Mul, "*"),
    (Prim::Div, "/"),
    (Prim::Rem, "mod"),
    (Prim::Eq, "="),
    (Prim::Ne, "<>"),
    (Prim::Lt, "<"),
    (Prim::Le, "<="),
    (Prim::Gt, ">"),
    (Prim::Ge, ">="),
    (Prim::Fadd, "+."),
    (Prim::Fsub, "-."),
    (Prim::Fmul, "*."),
    (Prim::Fdiv, "/."),
];

impl Explainer<'_> {
    pub(super) fn indented(&mut self, expr: &Expr) {
        self.indent += 1;
        self.line();
        self.expr(expr);
        self.indent -= 1;
    }

    fn takes_lines(&self, expr: &Expr) -> bool {
        !matches!(expr.kind, Kind::Literal(_) | Kind::Var(_) | Kind::Op(..))
            || !self.regions.note(expr).bound.is_empty()
    }

    /// After `=`, `->` or a keyword.
    fn follow(&mut self, before: &str, expr: &Expr) {
        self.write(before);
        if self.takes_lines(expr) {
            self.indented(expr);
        } else {
            self.write(" ");
            self.expr(expr);
        }
    }

    fn operand(&mut self, expr: &Expr) {
        self.write(if expr.is_atom() { "" } else { "(" });
        self.indent += 1;
        self.expr(expr);
        self.indent -= 1;
        self.write(if expr.is_atom() { "" } else { ")" });
    }

    fn operands(&mut self, operands: &[Expr], separator: &str) {
        for (index, operand) in operands.iter().enumerate() {
            self.write(if index > 0 { separator } else { "" });
            self.operand(operand);
        }
    }

    fn names(&mut self, vars: &[Var], separator: &str) -> String {
        vars.iter().map(|&var| self.name(var)).collect::<Vec<_>>().join(separator)
    }

    fn open_region(&mut self, ids: &[u32], remark: &str) {
        if !ids.is_empty() {
            let name = self.bind(ids);
            self.write(&format!("letregion {name}{remark} in"));
            self.line();
        }
    }

    fn expr(&mut self, expr: &Expr) {
        meter::charge(8);
        let note = self.regions.note(expr);
        let outer = self.span;
        self.span = expr.span.or(outer);
        let loops = self.leaks.loops;
        self.leaks.loops = self.leaks.loops_around(expr);
        self.open_region(&note.bound, "");
        self.note_allocation(expr);
        self.node(expr, &note.detail);
        self.span = outer;
        self.leaks.loops = loops;
    }

    fn node(&mut self, expr: &Expr, detail: &Detail) {
        match &expr.kind {
            Kind::Literal(literal) => self.write(&literal_text(literal)),
            Kind::Var(var) => {
                let name = self.name(*var);
                self.write(&name);
            }
            Kind::Op(op, operands) => self.operation(op, operands, expr),
            Kind::Block(statements, result) | Kind::Private(statements, result) => {
                if let Detail::Private { region, .. } = detail {
                    self.open_region(&[*region], " (* private *)");
                }
                statements.iter().for_each(|statement| self.statement(statement));
                self.expr(result);
            }
            Kind::If(parts) => self.sequence(["if", "then", "else"], &parts[..]),
            Kind::Attempt(label, parts) => {
                self.sequence([&format!("attempt {label}:"), &format!("failing {label}:")], &parts[..])
            }
            Kind::While(parts) => {
                self.leaks.loops += 1;
                self.sequence(["while", "do"], &parts[..]);
                self.leaks.loops -= 1;
                self.line();
                self.write("done");
            }
            Kind::Case(subject, arms, default) => {
                self.arms("match", subject, arms, default, self.tables.types.variants(subject.ty))
            }
            Kind::Try(body, arms, default) => self.arms("try", body, arms, default, &self.tables.exceptions),
            Kind::Lambda(params, body) => {
                let params = self.names(params, " ");
                let header = format!("fun at {} {params} ->", self.region(self.regions.note(expr).slots[0]));
                let loops = std::mem::take(&mut self.leaks.loops);
                self.follow(&header, body);
                self.leaks.loops = loops;
            }
            Kind::Reset(_, body) => self.follow("reset0", body),
            Kind::Shift(var, _, body) => {
                let Detail::Shift { continuation, .. } = detail else { return };
                let place = match continuation.slots[0] {
                    place if self.regions.is_scoped(continuation) => format!("scoped in {}", self.bind(&[place])),
                    place => format!("at {}", self.region(place)),
                };
                let header = format!("shift0 {} {place} ->", self.name(*var));
                self.follow(&header, body);
            }
            Kind::Rounds(states, parts) => {
                if let Detail::Rounds(regions) = detail {
                    regions.iter().for_each(|region| self.open_region(region, " (* emptied every other round *)"));
                }
                let [there, back] = states.map(|state| format!("then from {} ->", self.name(state)));
                self.sequence(["rounds", &there, &back], &parts[..]);
            }
        }
    }

    /// Each part on a line of its own, after its word.
    fn sequence<const N: usize>(&mut self, words: [&str; N], parts: &[Expr]) {
        for (index, (word, part)) in words.into_iter().zip(parts).enumerate() {
            if index > 0 {
                self.line();
            }
            self.follow(word, part);
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Let(var, value) => {
                let header = format!("let {} =", self.name(*var));
                self.follow(&header, value);
                if self.takes_lines(value) {
                    self.line()
                } else {
                    self.write(" ")
                }
                self.write("in");
            }
            Stmt::Do(value) => {
                if self.takes_lines(value) {
                    self.operand(value)
                } else {
                    self.expr(value)
                }
                self.write(";");
            }
            Stmt::Functions(_) => {}
        }
        self.line();
    }

    fn arms(&mut self, keyword: &str, first: &Expr, arms: &[Arm], default: &Option<Box<Expr>>, variants: &[Variant]) {
        self.follow(keyword, first);
        if self.takes_lines(first) {
            self.line()
        } else {
            self.write(" ")
        }
        self.write("with");
        for Arm { tag, fields, body } in arms {
            let pattern = match &*variants[*tag as usize].name {
                "::" => self.names(fields, " :: "),
                name if fields.is_empty() => name.into(),
                name => format!("{name} ({})", self.names(fields, ", ")),
            };
            self.line();
            self.follow(&format!("| {pattern} ->"), body);
        }
        if let Some(default) = default {
            self.line();
            self.follow("| _ ->", default);
        }
    }

    fn field_name(&self, record: Ty, index: u32) -> String {
        let named = self.tables.types.variants(record).first().map(|only| only.fields[index as usize].name.to_string());
        named.filter(|name| !name.is_empty()).unwrap_or(index.to_string())
    }

    /// The text before the operands, between them and after them.
    fn layout(&mut self, op: &Op, operands: &[Expr], expr: &Expr) -> (String, String, String) {
        let note = self.regions.note(expr);
        let at = note.slots.first().map(|&place| format!(" at {}", self.region(place))).unwrap_or_default();
        let prefix =
            |word: &str| (format!("{word}{}", if operands.is_empty() { "" } else { " " }), " ".into(), String::new());
        let enclosed =
            |before: &str, between: &str, after: &str| (before.into(), between.into(), format!("{after}{at}"));
        match op {
            Op::Prim(prim) => match INFIX.iter().find(|(known, _)| known == prim) {
                Some((_, symbol)) => (String::new(), format!(" {symbol} "), String::new()),
                None => prefix(prim.mnemonic()),
            },
            Op::Builtin(builtin) if matches!(builtin.result, Role::Object(_)) => {
                enclosed(&prefix(builtin.mnemonic).0, " ", "")
            }
            Op::Builtin(builtin) => prefix(builtin.mnemonic),
            Op::Make(_) if matches!(self.tables.types[expr.ty], Type::Tuple(_)) => enclosed("(", ", ", ")"),
            Op::Make(variant) => match &*self.tables.types.variants(expr.ty)[*variant as usize].name {
                name if operands.is_empty() => prefix(name),
                "::" => enclosed("(", " :: ", ")"),
                name => enclosed(&format!("{name} ("), ", ", ")"),
            },
            Op::Array => enclosed("[|", "; ", "|]"),
            Op::Field(index) => (String::new(), String::new(), format!(".{}", self.field_name(operands[0].ty, *index))),
            Op::SetField(index) => {
                (String::new(), format!(".{} <- ", self.field_name(operands[0].ty, *index)), String::new())
            }
            Op::Apply => (String::new(), " ".into(), String::new()),
            Op::Call(function, _) => {
                let instance = if let Detail::Call { instance, .. } = &note.detail { &instance[..] } else { &[] };
                let given: Vec<_> = self.regions.signatures[function].binders.iter().map(|&at| instance[at]).collect();
                prefix(format!("{} {}", self.name(*function), self.arguments(&given)).trim_end())
            }
            Op::Host(import) => prefix(&self.tables.imports[*import as usize].name),
            Op::Raise { exception, .. } => {
                prefix(&format!("raise {}", self.tables.exceptions[*exception as usize].name))
            }
            Op::Fail(label) => prefix(&format!("fail {label}")),
            Op::Trap(_) => prefix("unreachable"),
            Op::Assign(var) => prefix(&format!("{} <-", self.name(*var))),
            Op::Seal(_) => prefix("seal"),
            Op::Detach => prefix("copy"),
            Op::Borrow => prefix("borrow"),
            Op::Export(_) => prefix("export"),
        }
    }

    fn operation(&mut self, op: &Op, operands: &[Expr], expr: &Expr) {
        let (before, between, after) = self.layout(op, operands, expr);
        self.write(&before);
        self.operands(operands, &between);
        self.write(&after);
    }
}

fn literal_text(literal: &Literal) -> String {
    match literal {
        Literal::Int(value) => value.to_string(),
        Literal::Char(byte) => byte.to_string(),
        Literal::Float(value) => format!("{value:?}"),
        Literal::Str(bytes) => seck_spec::text::quote(bytes),
        Literal::Bool(value) => value.to_string(),
        Literal::Unit => "()".into(),
    }
}

impl Explainer<'_> {
    pub(super) fn note_allocation(&mut self, expr: &Expr) {
        let callee = if let Kind::Op(Op::Call(function, _), _) = expr.kind { Some(function) } else { None };
        // What the next round allocates is reported where it does so.
        if callee.is_some() && callee == self.leaks.function {
            return;
        }
        let filled = self.regions.filled_at(expr);
        let fills_heap = callee.is_some_and(|function| self.leaks.fill_heap.contains(&function));
        let binders: Vec<_> = filled.iter().map(|&region| self.binders.get(&self.regions.store.find(region))).collect();
        let region = if fills_heap || binders.contains(&None) {
            self.leaks.fill_heap.extend(self.leaks.function);
            Some("heap")
        } else {
            binders.into_iter().flatten().find(|(_, loops)| *loops < self.leaks.loops).map(|(name, _)| name.as_str())
        };
        if let Some(region) = region.filter(|_| self.leaks.loops > 0 && self.span.is_in_program()) {
            self.leaks.found.insert(self.span, region.into());
        }
    }
}
