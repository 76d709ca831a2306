//! The toy language to a module. The code of every expression pushes one `int`.

use std::collections::HashMap;

use seck::build::{Builder, Entry, Import, Region, Signature, Type};

use crate::syntax::{Expr, Function, Word, error};

struct Compiler<'s> {
    code: Builder,
    print: Import,
    print_int: Import,
    /// Each function's entry, and how many parameters it has.
    functions: HashMap<&'s str, (Entry, usize)>,
    /// The variables in scope, the innermost last.
    variables: Vec<(&'s str, Entry)>,
}

pub fn compile(functions: &[Function], file_name: &str) -> Result<Builder, String> {
    let mut code = Builder::new();
    code.file_name(file_name);
    let stdout = code.capability("stdout");
    let string = code.string_type(Region::HEAP);
    let [print, print_int] = [("print", string), ("print_int", Type::INT)].map(|(name, param)| {
        let ty = code.function_type(Region::HEAP, &[param], Type::UNIT, &[stdout]);
        code.import(name, ty)
    });

    // One group holds all the functions, so that any can call any other.
    let entries = code.begin_group(functions.iter().map(|function| function.name.text));
    let mut compiler = Compiler { code, print, print_int, functions: HashMap::new(), variables: Vec::new() };
    for (function, entry) in functions.iter().zip(entries) {
        let earlier = compiler.functions.insert(function.name.text, (entry, function.params.len()));
        if earlier.is_some() || function.name.text == "print" {
            return error(function.name, "this is already a function");
        }
    }
    for Function { name, params, body } in functions {
        // A function may state more effects than it has, so there is no need to work out which ones print.
        let ty = compiler.code.function_type(Region::HEAP, &vec![Type::INT; params.len()], Type::INT, &[stdout]);
        let entries = compiler.code.at(name.span).begin_member(Signature::new(ty).params(params.iter().copied()));
        compiler.variables = params.iter().copied().zip(entries).collect();
        compiler.expr(body)?;
        compiler.code.end();
    }
    compiler.code.end();

    let main = functions.iter().find(|function| function.name.text == "main").ok_or("there is no function `main`")?;
    compiler.call(main.name, &[])?;
    compiler.code.op("drop");
    Ok(compiler.code)
}

impl<'s> Compiler<'s> {
    fn expr(&mut self, expr: &Expr<'s>) -> Result<(), String> {
        match expr {
            Expr::Number(value, span) => self.code.at(*span).int(*value),
            Expr::Variable(name) => {
                let entry = self.variable(*name)?;
                self.code.at(name.span).fetch(entry)
            }
            Expr::Let(name, value) => {
                self.expr(value)?;
                let entry = self.code.frame(name.text);
                self.variables.push((name.text, entry));
                self.code.fetch(entry)
            }
            Expr::Assign(name, value) => {
                self.expr(value)?;
                let entry = self.variable(*name)?;
                self.code.op("dup").assign(entry)
            }
            Expr::Call(name, arguments) => return self.call(*name, arguments),
            Expr::Operator(operator, operands) => {
                operands.iter().try_for_each(|operand| self.expr(operand))?;
                self.code.at(operator.span).op(operator.text);
                if matches!(operator.text, "eq" | "lt") { self.code.op("int_of_bool") } else { &mut self.code }
            }
            Expr::If(parts) => {
                self.test(&parts[0])?;
                self.code.begin_cond();
                self.expr(&parts[1])?;
                self.code.otherwise();
                self.expr(&parts[2])?;
                self.code.end()
            }
            Expr::While(parts) => {
                self.code.begin_while();
                self.test(&parts[0])?;
                self.code.round();
                self.expr(&parts[1])?;
                self.code.op("drop").end().int(0)
            }
            Expr::Block(items) => return self.block(items),
        };
        Ok(())
    }

    /// Pushes a `bool`.
    fn test(&mut self, condition: &Expr<'s>) -> Result<(), String> {
        self.expr(condition)?;
        self.code.int(0).op("ne");
        Ok(())
    }

    /// Its value is that of its last item, or 0. A call there is still a tail call, though entries are removed after it.
    fn block(&mut self, items: &[Expr<'s>]) -> Result<(), String> {
        let outer = self.variables.len();
        self.code.begin_scope();
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.code.op("drop");
            }
            self.expr(item)?;
        }
        if items.is_empty() {
            self.code.int(0);
        }
        self.code.end();
        self.variables.truncate(outer);
        Ok(())
    }

    fn call(&mut self, name: Word, arguments: &[Expr<'s>]) -> Result<(), String> {
        self.code.at(name.span);
        if let ("print", [value]) = (name.text, arguments) {
            self.code.host(self.print_int);
            self.expr(value)?;
            self.code.app(1).op("drop").host(self.print).string("\n", Region::HEAP).app(1).op("drop").int(0);
            return Ok(());
        }
        let Some(&(entry, _)) = self.functions.get(name.text).filter(|(_, arity)| *arity == arguments.len()) else {
            return error(name, "no function has this name and this many parameters");
        };
        // The function goes under its arguments.
        self.code.fetch(entry);
        arguments.iter().try_for_each(|argument| self.expr(argument))?;
        self.code.at(name.span).app(arguments.len() as u32);
        Ok(())
    }

    fn variable(&self, name: Word) -> Result<Entry, String> {
        let found = self.variables.iter().rfind(|(known, _)| *known == name.text);
        found.map_or_else(|| error(name, "there is no such variable"), |&(_, entry)| Ok(entry))
    }
}
