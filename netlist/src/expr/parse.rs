//! Text to expression tree, by precedence climbing.

use super::{Binary, Expr, Node, Operation, Unary, too_deep};
use crate::diagnostic::{Result, Warnings};
use crate::text::{Cursor, Span, scan_number};
use crate::{Problem, SignalKind, limits};

/// Parses the longest expression at the cursor, and leaves the cursor behind it.
pub fn parse_prefix(cursor: &mut Cursor<'_>, warnings: &Warnings) -> Result<Expr> {
    Parser::new(cursor, warnings, false).expression()
}

/// Like [`parse_prefix`], for an output, which may also use `vdb(a)` and its kin.
pub fn parse_output(cursor: &mut Cursor<'_>, warnings: &Warnings) -> Result<Expr> {
    Parser::new(cursor, warnings, true).expression()
}

/// What follows the `v` or `i` of `vdb(a)`, and the function that it stands for.
const PARTS: [(&str, &str); 5] = [
    ("m", "mag"),
    ("p", "ph"),
    ("db", "db"),
    ("r", "real"),
    ("i", "imag"),
];

pub fn parse_all(text: Span<'_>, warnings: &Warnings) -> Result<Expr> {
    let mut cursor = Cursor::new(text);
    let expr = parse_prefix(&mut cursor, warnings)?;
    cursor.skip_blanks();
    match cursor.rest() {
        "" => Ok(expr),
        _ => Err(cursor.unexpected()),
    }
}

struct Parser<'p, 'a> {
    cursor: &'p mut Cursor<'a>,
    warnings: &'p Warnings,
    nesting: usize,
    is_output: bool,
}

impl<'p, 'a> Parser<'p, 'a> {
    fn new(cursor: &'p mut Cursor<'a>, warnings: &'p Warnings, is_output: bool) -> Self {
        Self {
            cursor,
            warnings,
            nesting: 0,
            is_output,
        }
    }

    fn expression(&mut self) -> Result<Expr> {
        let condition = self.binary(0)?;
        if !self.cursor.eat("?") {
            return Ok(condition);
        }
        let then = self.nested(Self::expression)?;
        self.cursor.require(":")?;
        let otherwise = self.nested(Self::expression)?;
        let location = condition.location.through(&otherwise.location);
        Expr::apply(
            Operation::Choice,
            vec![condition, then, otherwise],
            location,
        )
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        if self.nesting == limits::EXPRESSION_NESTING {
            return Err(too_deep(&self.cursor.take(0).location()));
        }
        self.nesting += 1;
        let expr = parse(self);
        self.nesting -= 1;
        expr
    }

    fn binary(&mut self, weakest: u8) -> Result<Expr> {
        let mut left = self.operand(weakest)?;
        loop {
            let mut ahead = *self.cursor;
            let next = Binary::SPELLINGS.iter().find(|(text, _)| ahead.eat(text));
            let Some(&(_, operator)) = next.filter(|(_, op)| op.precedence() >= weakest) else {
                return Ok(left);
            };
            *self.cursor = ahead;
            let right = self.binary(operator.precedence() + 1)?;
            let location = left.location.through(&right.location);
            left = Expr::apply(Operation::Binary(operator), vec![left, right], location)?;
        }
    }

    fn operand(&mut self, weakest: u8) -> Result<Expr> {
        self.cursor.skip_blanks();
        let start = *self.cursor;
        // A sign binds less tightly than a power: -2**2 is -4.
        let signed = |parser: &mut Self| parser.binary(weakest.max(Binary::Power.precedence()));
        if self.cursor.eat("+") {
            return self.nested(signed);
        }
        for (symbol, operator) in [("-", Unary::Negate), ("!", Unary::Not)] {
            if self.cursor.eat(symbol) {
                let operand = self.nested(signed)?;
                let location = self.cursor.since(&start).location();
                return Expr::apply(Operation::Unary(operator), vec![operand], location);
            }
        }
        for (open, close) in [("(", ")"), ("{", "}"), ("'", "'")] {
            if self.cursor.eat(open) {
                let mut inner = self.nested(Self::expression)?;
                self.cursor.require(close)?;
                // Without its brackets, an operand would leave the text of `(a+b)*c` lopsided.
                if open == "(" {
                    inner.location = self.cursor.since(&start).location();
                }
                return Ok(inner);
            }
        }
        if let Some(number) = scan_number(self.cursor.rest()) {
            let span = self.cursor.take(number.length);
            if !number.value.is_finite() {
                return Err(span.error(Problem::Invalid, "the number is too large"));
            }
            if let Some(warning) = number.warning(span) {
                self.warnings.push(warning);
            }
            return Ok(Expr::leaf(Node::Number(number.value), span.location()));
        }
        self.name_or_call(start)
    }

    fn name_or_call(&mut self, start: Cursor<'a>) -> Result<Expr> {
        // A script writes `$name` or `$&name` for a value that it has set.
        let _ = self.cursor.eat("$&") || self.cursor.eat("$");
        let name = self.cursor.identifier("a number, a name or a bracket")?;
        let mut ahead = *self.cursor;
        if !ahead.eat("(") {
            return Ok(Expr::leaf(Node::Name(name.text().into()), name.location()));
        }
        *self.cursor = ahead;
        let is_part =
            |(suffix, _): &(&str, &str)| name.text().strip_prefix(['v', 'i']) == Some(suffix);
        let part = PARTS.into_iter().find(is_part).filter(|_| self.is_output);
        let letter = part.map_or(name, |_| name.slice(0..1));
        if let Some(signal) = SignalKind::parse_call(letter, self.cursor)? {
            let location = self.cursor.since(&start).location();
            let signal = Expr::signal(signal, &location);
            return match part {
                Some((_, function)) => Expr::call(function, vec![signal], &location),
                None => Ok(signal),
            };
        }
        if self.is_output && name.text() == "par" {
            let inner = self.nested(Self::expression)?;
            return self.cursor.require(")").map(|()| inner);
        }
        let mut arguments = Vec::new();
        while !self.cursor.eat(")") {
            if !arguments.is_empty() && !self.cursor.eat(",") {
                return Err(self.cursor.expected("`,` or `)`"));
            }
            arguments.push(self.nested(Self::expression)?);
        }
        let location = self.cursor.since(&start).location();
        Expr::apply(Operation::Call(name.text().into()), arguments, location)
    }
}
