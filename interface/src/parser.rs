//! Reads one item at a time. It recurses only on types, and no deeper than the limit on those.

use seck_spec::text::excerpt;
use seck_spec::{Code, Diagnostic, Limits, Result};

use crate::lexer::{Kind, Lexer, Token};
use crate::syntax::{Body, Definition, Fields, Item, Value, Written};

pub struct Parser<'a> {
    lexer: Lexer<'a>,
    next: Token<'a>,
    limits: Limits,
    /// How many parentheses are open.
    nesting: usize,
}

/// A type, and how deep it is.
type Measured<'a> = (Written<'a>, usize);

/// The part of OCaml that a token belongs to, if interfaces leave that out.
fn foreign_feature(token: &str) -> Option<&'static str> {
    Some(match token {
        "module" | "open" | "include" | "." => "modules",
        "class" | "<" | "#" => "objects",
        "mutable" => "mutable fields",
        "private" => "private types",
        "nonrec" | "constraint" | "as" => "such forms of type",
        "[" | "`" => "polymorphic variants",
        "?" | "~" => "labelled arguments",
        "->" => "functions as values",
        "[@" => "attributes with one `@`",
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, limits: &Limits) -> Result<Parser<'a>> {
        let mut lexer = Lexer::new(text);
        Ok(Parser { next: lexer.next()?, lexer, limits: *limits, nesting: 0 })
    }

    /// Nothing at the end of the text.
    pub fn item(&mut self) -> Result<Option<Item<'a>>> {
        while self.eat(";;")? {}
        if self.next.kind == Kind::End {
            return Ok(None);
        }
        Ok(Some(if self.eat("type")? {
            Item::Types(self.separated("and", Self::definition)?)
        } else if self.eat("exception")? {
            let name = self.take(Kind::Upper, "the name of an exception")?;
            Item::Exception(name, if self.eat("of")? { self.constructor_types()? } else { vec![] })
        } else if self.eat("external")? {
            let mut value = self.value()?;
            self.expect("=")?;
            let target = self.string()?;
            self.attributes(&mut value, "capability")?;
            Item::External(value, target)
        } else if self.eat("val")? {
            let mut value = self.value()?;
            self.attributes(&mut value, "effects")?;
            Item::Val(value)
        } else if self.eat("[@@@")? {
            self.expect("effects")?;
            Item::MainEffects(self.payload(Self::string)?)
        } else {
            return Err(self.unexpected("`type`, `exception`, `external` or `val`"));
        }))
    }

    fn advance(&mut self) -> Result<Token<'a>> {
        Ok(std::mem::replace(&mut self.next, self.lexer.next()?))
    }

    fn eat(&mut self, text: &str) -> Result<bool> {
        if self.next.text == text { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text)? { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn take(&mut self, kind: Kind, wanted: &str) -> Result<Token<'a>> {
        if self.next.kind == kind { self.advance() } else { Err(self.unexpected(wanted)) }
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        if let Some(feature) = foreign_feature(self.next.text) {
            return self.next.error(Code::Unsupported, format!("an interface cannot have {feature}"));
        }
        let found = match self.next.kind {
            Kind::End => "the end of the interface".into(),
            Kind::Keyword => format!("the keyword `{}`", self.next.text),
            _ => format!("`{}`", excerpt(self.next.text)),
        };
        self.next.error(Code::UnexpectedToken, format!("expected {wanted}, but found {found}"))
    }

    fn separated<T>(&mut self, separator: &str, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut parts = vec![read(self)?];
        while self.eat(separator)? {
            parts.push(read(self)?);
        }
        Ok(parts)
    }

    /// As [`Parser::separated`], for a list that a module must have too.
    fn narrow<T>(&mut self, separator: &str, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut count = 0;
        self.separated(separator, |parser| {
            count += 1;
            parser.limits.check_width(count).map_err(|error| error.at(parser.next.span))?;
            read(parser)
        })
    }

    /// Gives what is between the quotes.
    fn string(&mut self) -> Result<Token<'a>> {
        let token = self.take(Kind::String, "a name in quotes")?;
        Ok(Token { text: &token.text[1..token.text.len() - 1], ..token })
    }

    fn definition(&mut self) -> Result<Definition<'a>> {
        let variable = |parser: &mut Self| parser.take(Kind::Variable, "a type variable");
        let mut params = vec![];
        if self.next.kind == Kind::Variable {
            params.push(self.advance()?);
        } else if self.eat("(")? {
            params = self.narrow(",", variable)?;
            self.expect(")")?;
        }
        let name = self.take(Kind::Lower, "the name of a type")?;
        let body = if !self.eat("=")? {
            Body::Abstract
        } else if self.eat("{")? {
            Body::Record(self.record()?)
        } else if self.eat("|")? || self.next.kind == Kind::Upper {
            Body::Variants(self.separated("|", Self::variant)?)
        } else {
            Body::Abbreviation(self.ty()?.0)
        };
        Ok(Definition { name, params, body })
    }

    /// After `{`.
    fn record(&mut self) -> Result<Fields<'a>> {
        let mut fields = Fields::default();
        loop {
            fields.names.push(self.take(Kind::Lower, "the name of a field")?);
            self.limits.check_width(fields.names.len()).map_err(|error| error.at(self.next.span))?;
            self.expect(":")?;
            fields.types.push(self.ty()?.0);
            if !self.eat(";")? || self.next.text == "}" {
                return self.expect("}").map(|()| fields);
            }
        }
    }

    fn variant(&mut self) -> Result<(Token<'a>, Fields<'a>)> {
        let name = self.take(Kind::Upper, "a constructor")?;
        let fields = if !self.eat("of")? {
            Fields::default()
        } else if self.eat("{")? {
            self.record()?
        } else {
            Fields { types: self.constructor_types()?, names: vec![] }
        };
        Ok((name, fields))
    }

    fn constructor_types(&mut self) -> Result<Vec<Written<'a>>> {
        self.narrow("*", |parser| Ok(parser.applied()?.0))
    }

    fn value(&mut self) -> Result<Value<'a>> {
        let name = self.take(Kind::Lower, "a name")?;
        self.expect(":")?;
        let mut params = self.narrow("->", |parser| Ok(parser.ty()?.0))?;
        if self.next.text == ":" {
            return Err(self.next.error(Code::Unsupported, "an interface cannot have labelled arguments"));
        }
        let result = params.pop().expect("a list is never empty");
        Ok(Value { name, params, result, effects: None, raises: vec![] })
    }

    /// A misspelt attribute would change the contract, so none is ignored. `effects` is the one that lists strings.
    fn attributes(&mut self, value: &mut Value<'a>, effects: &str) -> Result<()> {
        while self.eat("[@@")? {
            if self.eat("raises")? {
                value.raises.extend(self.payload(|parser| parser.take(Kind::Upper, "the name of an exception"))?);
            } else if self.next.text != effects {
                return Err(self.unexpected(&format!("`{effects}` or `raises`")));
            } else if value.effects.is_some() {
                let error = self.next.error(Code::DuplicateName, format!("`{effects}` is stated twice"));
                return Err(error.help("list all the names in one attribute, with commas between them"));
            } else {
                self.advance()?;
                value.effects = Some(self.payload(Self::string)?);
            }
        }
        Ok(())
    }

    /// What follows the name of an attribute, with its closing bracket.
    fn payload(&mut self, read: impl FnMut(&mut Self) -> Result<Token<'a>>) -> Result<Vec<Token<'a>>> {
        let listed = if self.next.text == "]" { vec![] } else { self.narrow(",", read)? };
        self.expect("]").map(|()| listed)
    }

    /// A type with `parts` in it.
    fn enclose(&self, parts: Vec<Measured<'a>>) -> Result<(Vec<Written<'a>>, usize)> {
        let depth = 1 + parts.iter().map(|(_, depth)| *depth).max().unwrap_or(0);
        self.limits.check_type_depth(depth).map_err(|error| error.at(self.next.span))?;
        Ok((parts.into_iter().map(|(part, _)| part).collect(), depth))
    }

    fn ty(&mut self) -> Result<Measured<'a>> {
        let mut parts = self.narrow("*", Self::applied)?;
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        self.enclose(parts).map(|(parts, depth)| (Written::Tuple(parts), depth))
    }

    fn applied(&mut self) -> Result<Measured<'a>> {
        let mut args = vec![];
        if self.next.kind == Kind::Variable {
            args.push((Written::Variable(self.advance()?), 1));
        } else if self.eat("(")? {
            self.nesting += 1;
            self.limits.check_type_depth(self.nesting).map_err(|error| error.at(self.next.span))?;
            args = self.narrow(",", Self::ty)?;
            self.expect(")")?;
            self.nesting -= 1;
        }
        while args.len() != 1 || self.next.kind == Kind::Lower {
            let (parts, depth) = self.enclose(args)?;
            args = vec![(Written::Applied(self.take(Kind::Lower, "a type")?, parts), depth)];
        }
        Ok(args.remove(0))
    }
}
