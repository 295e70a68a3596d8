//! `.if`, `.elseif`, `.else` and `.endif`.

use crate::Problem;
use crate::diagnostic::{Result, Warnings};
use crate::expr::{self, Binary, Expr};
use crate::text::{Cursor, Span};

/// The condition under which a card counts, if it has one.
pub type Guard = Option<Expr>;

/// The `.if` blocks that are open.
#[derive(Default)]
pub struct Conditions<'a>(Vec<Block<'a>>);

struct Block<'a> {
    keyword: Span<'a>,
    /// Holds where the block is reached and no branch so far is taken. `.else` uses it up.
    untaken: Option<Expr>,
    branch: Expr,
}

impl<'a> Conditions<'a> {
    pub fn guard(&self) -> Guard {
        self.0.last().map(|block| block.branch.clone())
    }

    pub fn read(
        &mut self,
        keyword: Span<'a>,
        mut cursor: Cursor<'a>,
        warnings: &Warnings,
    ) -> Result<()> {
        let number = |value| Expr::number(value, &keyword.location());
        let stray = || {
            keyword.error(
                Problem::Syntax,
                format!("`{}` continues no `.if`", keyword.typed()),
            )
        };
        let (keyword_of_block, untaken) = match keyword.text() {
            ".if" => (keyword, self.guard().unwrap_or_else(|| number(1.0))),
            ".endif" => return self.0.pop().map(drop).ok_or_else(stray),
            _ => {
                let block = self.0.pop().ok_or_else(stray)?;
                (block.keyword, block.untaken.ok_or_else(stray)?)
            }
        };
        let (branch, untaken) = if keyword.text() == ".else" {
            (untaken, None)
        } else {
            let condition = expr::parse_prefix(&mut cursor, warnings)?;
            let fails = condition.clone().combine(Binary::Equal, number(0.0))?;
            (
                untaken.clone().combine(Binary::And, condition)?,
                Some(untaken.combine(Binary::And, fails)?),
            )
        };
        self.0.push(Block {
            keyword: keyword_of_block,
            untaken,
            branch,
        });
        cursor.finish()
    }

    pub fn require_closed(&self) -> Result<()> {
        match self.0.last() {
            Some(block) => Err(block
                .keyword
                .error(Problem::Syntax, "this `.if` has no `.endif`")),
            None => Ok(()),
        }
    }
}
