//! The grammar.
//!
//! ```text
//! sum       = product (("+" | "-") product)*
//! product   = signed (("*" | "/") signed)*
//! signed    = ("-" | "+") signed | atom ("^" signed)?
//! atom      = number | name | "(" sum ")" | name "(" sum ("," sum)* ")"
//!           | "if" "(" condition "," sum "," sum ")"
//! condition = sum (("<" | "<=" | ">" | ">=") sum)+
//! ```

use std::f64::consts::{E, PI};
use std::ops::Range;

use cg_methods::name;

use super::FormulaError;
use super::operation::{Binary, FUNCTIONS, Function, NEGATE};
use super::tape::{Node, Slot, Tape};
use super::token::{self, Kind, Token};

const MAX_CHARACTERS: usize = 10_000;
const MAX_DEPTH: usize = 200;

/// Gives the input that a name stands for, or says why there is none.
pub(super) type ResolveName<'a> = &'a mut dyn FnMut(&str) -> Result<usize, String>;

type Parsed<T = Slot> = Result<T, FormulaError>;

/// `plus_names` are the names that end in a plus sign, without it.
pub(super) fn parse(formula: &str, inputs: ResolveName, plus_names: &[&str]) -> Parsed<Tape> {
    if let Some((excess, _)) = formula.char_indices().nth(MAX_CHARACTERS) {
        let message = "the formula is longer than 10,000 characters";
        return Err(FormulaError::new(formula, excess..formula.len(), message));
    }
    let mut parser = Parser {
        formula,
        token: token::next(formula, 0)?,
        inputs,
        plus_names,
        nodes: Vec::new(),
        level: 0,
    };
    parser.sum()?;
    match parser.token.kind {
        Kind::End => Ok(Tape(parser.nodes)),
        Kind::Symbol(")") => Err(parser.here("this bracket closes nothing")),
        _ => Err(parser.expected("an operator")),
    }
}

struct Parser<'a, 'v> {
    formula: &'a str,
    token: Token,
    inputs: ResolveName<'v>,
    plus_names: &'a [&'a str],
    nodes: Vec<Node>,
    level: usize,
}

impl Parser<'_, '_> {
    fn sum(&mut self) -> Parsed {
        let operators = [("+", Binary::Add), ("-", Binary::Subtract)];
        self.chain(operators, Self::product)
    }

    fn product(&mut self) -> Parsed {
        let operators = [("*", Binary::Multiply), ("/", Binary::Divide)];
        self.chain(operators, Self::signed)
    }

    fn chain(&mut self, operators: [(&str, Binary); 2], part: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = part(self)?;
        while let Some((_, operation)) = operators.iter().find(|(text, _)| self.is_at(text)) {
            self.advance()?;
            let right = part(self)?;
            left = self.binary(*operation, left, right);
        }
        Ok(left)
    }

    fn signed(&mut self) -> Parsed {
        if self.is_at("+") {
            return self.nested(Self::signed);
        }
        if self.is_at("-") {
            let operand = self.nested(Self::signed)?;
            return Ok(self.push(Node::Unary(NEGATE, operand)));
        }
        let base = self.atom()?;
        if !self.is_at("^") {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        Ok(self.binary(Binary::Power, base, exponent))
    }

    fn atom(&mut self) -> Parsed {
        let span = self.token.span.clone();
        match self.token.kind {
            Kind::Number(value) => {
                self.advance()?;
                Ok(self.push(Node::Constant(value)))
            }
            Kind::Symbol("(") => {
                let inside = self.nested(Self::sum)?;
                self.close(span).map(|()| inside)
            }
            Kind::Name => {
                self.advance()?;
                if self.is_at("(") {
                    self.call(span)
                } else {
                    self.variable(span)
                }
            }
            _ => Err(self.expected("a number, a name or '('")),
        }
    }

    fn variable(&mut self, mut span: Range<usize>) -> Parsed {
        let word = self.formula[span.clone()].to_ascii_lowercase();
        if self.plus_names.contains(&word.as_str()) && self.formula[span.end..].starts_with('+') {
            // In `prp+ - hs` the sign is part of the name; in `prp+hs` it adds.
            let after = token::next(self.formula, span.end + 1)?.kind;
            if !matches!(after, Kind::Number(_) | Kind::Name | Kind::Symbol("(")) {
                span.end += 1;
                self.advance()?;
            }
        }
        let node = match &self.formula[span.clone()] {
            "e" => Node::Constant(E),
            _ if matches!(word.as_str(), "pi" | "π") => Node::Constant(PI),
            _ if FUNCTIONS.iter().any(|(name, _)| *name == word) => {
                return Err(self.error(span, format!("{word} is a function: write {word}(...)")));
            }
            name => Node::Input((self.inputs)(name).map_err(|why| self.error(span, why))?),
        };
        Ok(self.push(node))
    }

    fn call(&mut self, span: Range<usize>) -> Parsed {
        let word = &self.formula[span.clone()];
        let function =
            name::find("function", word, FUNCTIONS.iter().copied()).map_err(|error| {
                let hint = error
                    .suggestion
                    .as_ref()
                    .map_or("; write * to multiply", |_| "");
                self.error(span.clone(), format!("{error}{hint}"))
            })?;
        let open = self.token.span.clone();
        let mut arguments = vec![match function {
            Function::If => self.nested(Self::condition)?,
            _ => self.nested(Self::sum)?,
        }];
        while self.is_at(",") {
            arguments.push(self.nested(Self::sum)?);
        }
        self.close(open)?;
        let count = match (function, arguments.as_slice()) {
            (Function::Unary(operation), &[a]) => return Ok(self.push(Node::Unary(operation, a))),
            (Function::Power, &[a, b]) => return Ok(self.binary(Binary::Power, a, b)),
            (Function::If, &[test, a, b]) => return Ok(self.push(Node::Select(test, a, b))),
            (Function::Median, &[a, b, c]) => {
                let (low, high) = (
                    self.binary(Binary::Min, a, b),
                    self.binary(Binary::Max, a, b),
                );
                let capped = self.binary(Binary::Min, high, c);
                return Ok(self.binary(Binary::Max, low, capped));
            }
            (Function::Fold(operation), [first, rest @ ..]) if !rest.is_empty() => {
                return Ok((rest.iter()).fold(*first, |a, b| self.binary(operation, a, *b)));
            }
            (Function::Unary(_), _) => "1 argument",
            (Function::Power, _) => "2 arguments",
            (Function::Fold(_), _) => "2 or more arguments",
            (Function::If | Function::Median, _) => "3 arguments",
        };
        Err(self.error(
            span,
            format!("{word} takes {count}, not {}", arguments.len()),
        ))
    }

    fn condition(&mut self) -> Parsed {
        let mut left = self.sum()?;
        let mut all = None;
        while let Kind::Symbol(symbol @ ("<" | "<=" | ">" | ">=")) = self.token.kind {
            self.advance()?;
            let right = self.sum()?;
            let holds = match symbol {
                "<" => self.binary(Binary::Less, left, right),
                "<=" => self.binary(Binary::AtMost, left, right),
                ">" => self.binary(Binary::Less, right, left),
                _ => self.binary(Binary::AtMost, right, left),
            };
            all = Some(all.map_or(holds, |all| self.binary(Binary::Min, all, holds)));
            left = right;
        }
        all.ok_or_else(|| self.expected("a comparison: <, <=, > or >="))
    }

    /// Steps over the symbol that opens a level, and parses `part` inside it.
    fn nested(&mut self, part: fn(&mut Self) -> Parsed) -> Parsed {
        if self.level == MAX_DEPTH {
            return Err(self.here("the formula is more than 200 levels deep"));
        }
        self.advance()?;
        self.level += 1;
        let slot = part(self)?;
        self.level -= 1;
        Ok(slot)
    }

    fn close(&mut self, open: Range<usize>) -> Parsed<()> {
        match self.token.kind {
            Kind::Symbol(")") => self.advance(),
            Kind::End => Err(self.error(open, "this bracket is never closed")),
            _ => Err(self.expected("an operator or ')'")),
        }
    }

    fn is_at(&self, symbol: &str) -> bool {
        matches!(self.token.kind, Kind::Symbol(found) if found == symbol)
    }

    fn advance(&mut self) -> Parsed<()> {
        self.token = token::next(self.formula, self.token.span.end)?;
        Ok(())
    }

    fn push(&mut self, node: Node) -> Slot {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn binary(&mut self, operation: Binary, a: Slot, b: Slot) -> Slot {
        self.push(Node::Binary(operation, a, b))
    }

    fn expected(&self, what: &str) -> FormulaError {
        let hint = match self.token.kind {
            Kind::End => return self.here(format!("expected {what}, but the formula ends")),
            Kind::Symbol("<" | "<=" | ">" | ">=") => "; a comparison belongs in if(a < b, x, y)",
            Kind::Name | Kind::Number(_) | Kind::Symbol("(") => "; write * to multiply",
            Kind::Symbol(_) => "",
        };
        self.here(format!("expected {what}{hint}"))
    }

    fn here(&self, message: impl Into<String>) -> FormulaError {
        self.error(self.token.span.clone(), message)
    }

    fn error(&self, span: Range<usize>, message: impl Into<String>) -> FormulaError {
        FormulaError::new(self.formula, span, message)
    }
}
