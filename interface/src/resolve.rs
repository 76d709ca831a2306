//! Finds what the names in each item mean. As in OCaml, an item sees those before it, and a type also its own group.

use hashbrown::{HashMap, HashSet};
use seck_spec::text::{BUILT_IN_TYPES, excerpt, is_name, plural, usual_capability};
use seck_spec::{Code, Limits, Result};

use crate::effects::{Allowed, READ_ONLY, STATE};
use crate::lexer::Token;
use crate::parser::Parser;
use crate::syntax::{self, Body, Definition, Item, Value, Written};
use crate::types::{BUILT_IN, Declaration, Fields, Head, Shape, Ty};
use crate::{Export, Import, Interface, Signature};

/// What every interface has without saying so, as OCaml defines it.
const PRELUDE: &str = "
    type ('a, 'b) result = Ok of 'a | Error of 'b
    exception Failure of string
    exception Invalid_argument of string
    exception Match_failure of (string * int * int)
    exception Assert_failure of (string * int * int)
    exception Sys_error of string
    exception Division_by_zero
    exception Not_found
    exception End_of_file
    exception Exit
    exception Stack_overflow
    exception Out_of_memory";

#[derive(Default)]
struct Resolver<'a> {
    interface: Interface,
    /// What each name of a type means, and how many arguments it takes.
    type_names: HashMap<&'a str, (Head, usize)>,
    /// The names that the text has declared, each with its sort.
    declared: Distinct<'a>,
}

#[derive(Default)]
struct Distinct<'a>(HashSet<(&'static str, &'a str)>);

impl<'a> Distinct<'a> {
    fn add(&mut self, what: &'static str, name: Token<'a>) -> Result<String> {
        if self.0.insert((what, name.text)) {
            return Ok(name.text.into());
        }
        Err(name.error(Code::DuplicateName, format!("the {what} `{}` is declared twice", name.text)))
    }
}

/// The position of each parameter of the declaration that is being read.
type Parameters<'a> = HashMap<&'a str, usize>;

pub fn interface(text: &str, limits: &Limits) -> Result<Interface> {
    let type_names = BUILT_IN.iter().map(|&(name, head, arity)| (name, (head, arity))).collect();
    let mut resolver = Resolver { type_names, ..Resolver::default() };
    for part in [PRELUDE, text] {
        resolver.declared = Distinct::default();
        let mut parser = Parser::new(part, limits)?;
        while let Some(item) = parser.item()? {
            resolver.item(item)?;
        }
    }
    // The main code is what makes the state.
    resolver.interface.main.allow_state();
    Ok(resolver.interface)
}

/// The text of a string that names an import or a capability.
fn module_name(string: Token, what: &str) -> Result<String> {
    if is_name(string.text) {
        return Ok(string.text.into());
    }
    let error = string.error(Code::BadLiteral, format!("`{}` cannot name {what}", excerpt(string.text)));
    Err(error.help("use letters, digits and `_`, as in `kv_get`"))
}

fn allowed(effects: &[Token], raises: Vec<String>) -> Result<Allowed> {
    for &effect in effects.iter().filter(|effect| effect.text != READ_ONLY) {
        module_name(effect, "an effect").map_err(|error| {
            error.help(format!("an effect is the name of a capability, \"{STATE}\" or \"{READ_ONLY}\""))
        })?;
    }
    Ok(Allowed::new(effects.iter().map(|effect| effect.text), raises))
}

impl<'a> Resolver<'a> {
    fn item(&mut self, item: Item<'a>) -> Result<()> {
        match item {
            Item::Types(group) => self.group(&group)?,
            Item::Exception(name, payload) => self.exception(name, &payload)?,
            Item::External(value, target) => self.external(&value, target)?,
            Item::Val(value) => {
                let name = self.declared.add("value", value.name)?;
                let signature = self.signature(&value)?;
                let allowed = allowed(value.effects.as_deref().unwrap_or_default(), self.raises(&value)?)?;
                self.interface.exports.push(Export { name, signature, allowed });
            }
            Item::MainEffects(effects) => self.interface.main.extend(allowed(&effects, vec![])?),
        }
        Ok(())
    }

    fn exception(&mut self, name: Token<'a>, payload: &[Written]) -> Result<()> {
        let payload = self.all(payload, &Parameters::new())?;
        let earlier = self.interface.exceptions.insert(self.declared.add("exception", name)?, payload.clone());
        if earlier.is_some_and(|earlier| earlier != payload) {
            let message = format!("`{}` is one of OCaml's own exceptions, and has another payload", name.text);
            return Err(name.error(Code::DuplicateName, message));
        }
        Ok(())
    }

    fn external(&mut self, value: &Value<'a>, target: Token<'a>) -> Result<()> {
        self.declared.add("value", value.name)?;
        if value.params.is_empty() {
            return Err(value.name.error(Code::Unsupported, "an external must be a function"));
        }
        module_name(target, "an import")?;
        let usual = [Token { text: usual_capability(target.text), ..target }];
        let listed = value.effects.as_deref().unwrap_or(&usual);
        if let Some(ambiguous) = listed.iter().find(|capability| capability.text == STATE) {
            let message = format!("a capability cannot be called `{STATE}`, which is the name of an effect");
            return Err(ambiguous.error(Code::DuplicateName, message).help("give it another with `[@@capability]`"));
        }
        let capabilities = listed.iter().map(|&name| module_name(name, "a capability")).collect::<Result<_>>()?;
        let import = Import { signature: self.signature(value)?, capabilities, raises: self.raises(value)? };
        self.interface.imports.insert(self.declared.add("import", target)?, import);
        Ok(())
    }

    fn signature(&mut self, value: &Value) -> Result<Signature> {
        let none = Parameters::new();
        Ok(Signature { params: self.all(&value.params, &none)?, result: self.ty(&value.result, &none)? })
    }

    fn raises(&self, value: &Value) -> Result<Vec<String>> {
        let known = |name: &Token| match self.interface.exceptions.contains_key(name.text) {
            true => Ok(name.text.to_string()),
            false => Err(name.error(Code::UnknownName, format!("no exception `{}` is declared above", name.text))),
        };
        value.raises.iter().map(known).collect()
    }

    fn group(&mut self, group: &[Definition<'a>]) -> Result<()> {
        let first = self.interface.declarations.len();
        for (index, definition) in (first..).zip(group) {
            self.declared.add("type", definition.name)?;
            self.type_names.insert(definition.name.text, (Head::Declared(index), definition.params.len()));
        }
        for definition in group {
            let shape = self.shape(definition)?;
            self.interface.declarations.push(Declaration { name: definition.name.text.into(), shape });
        }
        refuse_cycles(group)
    }

    fn shape(&mut self, definition: &Definition) -> Result<Shape> {
        let name = definition.name;
        let mut distinct = Distinct::default();
        definition.params.iter().try_for_each(|&param| distinct.add("parameter", param).map(drop))?;
        let params: Parameters = definition.params.iter().map(|param| param.text).zip(0..).collect();
        Ok(match &definition.body {
            Body::Abstract if !params.is_empty() => {
                return Err(name.error(Code::Unsupported, "an abstract type cannot have parameters"));
            }
            Body::Abstract if BUILT_IN_TYPES.contains(&name.text) => {
                let message = format!("an abstract type cannot be called `{}`, which is built in", name.text);
                return Err(name.error(Code::DuplicateName, message));
            }
            Body::Abstract => Shape::Abstract,
            Body::Abbreviation(written) => Shape::Abbreviation(self.ty(written, &params)?),
            Body::Record(fields) => Shape::Record(self.fields(fields, &params)?),
            Body::Variants(written) => {
                let mut variants = vec![];
                for (constructor, fields) in written {
                    variants.push((distinct.add("constructor", *constructor)?, self.fields(fields, &params)?));
                }
                Shape::Variants(variants)
            }
        })
    }

    fn fields(&mut self, fields: &syntax::Fields, params: &Parameters) -> Result<Fields> {
        let mut distinct = Distinct::default();
        let names = fields.names.iter().map(|&name| distinct.add("field", name)).collect::<Result<_>>()?;
        Ok(Fields { types: self.all(&fields.types, params)?, names })
    }

    fn all(&mut self, written: &[Written], params: &Parameters) -> Result<Vec<Ty>> {
        let mut types = Vec::with_capacity(written.len());
        for part in written {
            types.push(self.ty(part, params)?);
        }
        Ok(types)
    }

    fn ty(&mut self, written: &Written, params: &Parameters) -> Result<Ty> {
        let (head, args) = match written {
            Written::Variable(name) => (parameter(name, params)?, &[][..]),
            Written::Tuple(parts) => (Head::Tuple, &parts[..]),
            Written::Applied(name, args) => (self.head(name, args.len())?, &args[..]),
        };
        let args = self.all(args, params)?;
        Ok(self.interface.types.intern(head, args))
    }

    fn head(&self, name: &Token, given: usize) -> Result<Head> {
        let Some(&(head, arity)) = self.type_names.get(name.text) else {
            return Err(name.error(Code::UnknownName, format!("no type `{}` is declared above", name.text)));
        };
        if arity != given {
            let message = format!("the type `{}` takes {}, not {given}", name.text, plural(arity, "argument"));
            return Err(name.error(Code::WrongArguments, message));
        }
        Ok(head)
    }
}

fn parameter(name: &Token, params: &Parameters) -> Result<Head> {
    params.get(name.text).map(|&index| Head::Parameter(index)).ok_or_else(|| {
        let error = name.error(Code::UnknownName, format!("the type variable `{}` is not a parameter", name.text));
        error.note("what crosses to or from the host has one fixed type")
    })
}

/// Refuses abbreviations that never reach a record, a variant or a built-in type, such as `type t = t list`.
fn refuse_cycles(group: &[Definition]) -> Result<()> {
    let is_abbreviation = |&(_, definition): &(usize, &Definition)| matches!(definition.body, Body::Abbreviation(_));
    let members: HashMap<&str, usize> =
        group.iter().enumerate().filter(is_abbreviation).map(|(index, it)| (it.name.text, index)).collect();
    // For each member, how many of its mentions are of members not yet known to end, and the members that mention it.
    let mut waits_for = vec![0; group.len()];
    let mut users = vec![vec![]; group.len()];
    for (user, definition) in group.iter().enumerate() {
        let Body::Abbreviation(body) = &definition.body else { continue };
        let mut pending = vec![body];
        while let Some(written) = pending.pop() {
            if let Written::Applied(name, _) = written
                && let Some(&used) = members.get(name.text)
            {
                waits_for[user] += 1;
                users[used].push(user);
            }
            if let Written::Applied(_, parts) | Written::Tuple(parts) = written {
                pending.extend(parts);
            }
        }
    }
    let mut ended: Vec<usize> = (0..group.len()).filter(|&index| waits_for[index] == 0).collect();
    while let Some(used) = ended.pop() {
        for &user in &users[used] {
            waits_for[user] -= 1;
            ended.extend((waits_for[user] == 0).then_some(user));
        }
    }
    let Some(index) = waits_for.iter().position(|&count| count > 0) else { return Ok(()) };
    let name = group[index].name;
    let error = name.error(Code::Unsupported, format!("the abbreviation `{}` never ends", name.text));
    Err(error.help("a recursive type must go through a record or a variant"))
}
