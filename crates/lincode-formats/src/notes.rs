//! What the text around a matrix says about it.

use std::collections::HashMap;

use lincode_core::Field;

use crate::error::Result;
use crate::heading::Size;
use crate::identity::Identity;
use crate::modulus::{Certainty, Stated};
use crate::prose::TitleField;
use crate::{Options, Polynomial};

/// Some columns of a matrix that MATLAB or Octave has cut up to fit the screen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub first_row: usize,
    pub width: usize,
    pub line: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    pub field: Option<Field>,
    /// The polynomial that comes with `field`.
    pub polynomial: Option<Polynomial>,
    /// The declaration, such as `F := GF(4)`, that held when the matrix began.
    pub declared: Option<(Field, Option<Polynomial>)>,
    /// The field that the last title or comment before it names.
    pub titled: Option<TitleField>,
    /// The polynomials in the text around it.
    pub stated: Vec<Stated>,
    /// The symbol is GAP's `Z(q)`, from the line `z = Z(q)`.
    pub symbol: Option<usize>,
    /// The names in its entries that a script has bound.
    pub names: HashMap<String, Binding>,
    /// What the file calls it.
    pub name: Option<String>,
    /// The numbers on a line above it, such as n and k, and that line.
    pub header: Option<(Vec<usize>, usize)>,
    pub blocks: Vec<Block>,
    pub from_script: bool,
    /// It was printed by this command of a session.
    pub output: Option<Output>,
    /// A later statement may refer to it.
    pub kept: bool,
    /// It follows a question in a script without prompts.
    pub asked: Option<Asked>,
    /// The file lists its columns.
    pub transposed: bool,
    /// The block that a script joins to it.
    pub identity: Option<Identity>,
    /// The line of a text beside it that speaks of an identity block.
    pub identity_mention: Option<usize>,
    /// The code's length and dimension.
    pub size: Option<Size>,
    /// A size in a title or comment, which may be that of another code.
    pub mentioned_size: Option<Size>,
    /// The numbers of rows and columns; the entries may then come as one list.
    pub shape: Option<(usize, usize)>,
    /// It is input to an algebra system.
    pub algebraic: bool,
    /// It is in Q-Extension's format.
    pub qext: bool,
    /// It is a check matrix.
    pub dual: bool,
    /// The orders q of the `Z(q)` that it is multiplied by.
    pub scalars: Vec<usize>,
    /// What the user is to be warned of, if it proves to be a code.
    pub warnings: Vec<&'static str>,
}

/// What a command prints in a session.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Output {
    /// Nothing, or nothing that could be taken for a matrix.
    Silent,
    /// The answer to a question, which is no code whatever it looks like.
    Answer,
    /// A matrix of the code with this number; with `checks`, a parity-check matrix.
    Matrix { of: usize, checks: bool },
    /// It may or may not be a matrix.
    Unknown(usize),
}

/// What a worksheet, which is a script with its answers but without prompts, has last asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Asked {
    /// To show a matrix; the next rows are that matrix.
    Matrix,
    /// Anything else; the rows before the next blank line are the answer.
    Question,
    /// No answer is due, but a lone row may still be one.
    Earlier,
}

/// What a script has bound a name to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Binding {
    Element(Field, u8),
    Integer(i64),
    Other,
}

/// The element that stands for x, if the file or the user says so. All who say must agree.
pub(crate) fn root(notes: &Notes, given: &Options, field: Field, line: usize) -> Result<Option<u8>> {
    if field.degree() == 1 {
        let fits = |given: &Polynomial| *given == Polynomial::CONWAY || given.degree(field.p()) == 1;
        let harmless = given.polynomial.as_ref().is_none_or(fits);
        ensure!(harmless, line, "--polynomial is given, but {field:?} is a prime field; check the field");
        return Ok(None);
    }
    let declared = notes.declared.as_ref().filter(|declared| declared.0 == field);
    let defined = notes.polynomial.as_ref().or(declared.and_then(|declared| declared.1.as_ref()));
    let counts = |stated: &&Stated| match stated.certainty {
        // A script's own definition takes precedence over a remark that may be about another field.
        Certainty::Sure if notes.polynomial.is_none() && stated.q.is_none_or(|q| q == field.q()) => true,
        Certainty::Sure | Certainty::Likely => stated.polynomial.root(field).is_ok(),
        Certainty::Doubtful => false,
    };
    let in_text = notes.stated.iter().filter(counts).map(|stated| (&stated.polynomial, stated.line));
    let mut found: Option<(u8, &Polynomial)> = None;
    let on_line = |polynomial| (polynomial, line);
    for (polynomial, line) in
        defined.map(on_line).into_iter().chain(in_text).chain(given.polynomial.iter().map(on_line))
    {
        let root = polynomial.root(field).map_err(|cause| fault!(line, "{cause}"))?;
        if let Some((_, other)) = found.replace((root, polynomial)).filter(|other| other.0 != root) {
            bail!(line, "both the polynomial {other} and {polynomial} are given for {field:?}; keep one");
        }
    }
    match notes.stated.iter().find(|stated| stated.renumbers(field)) {
        Some(Stated { polynomial, line, .. }) if found.is_none() => bail!(
            *line,
            "is {polynomial} the polynomial of the field, and for which matrices? Say so with --polynomial, or \
             write 'field polynomial {polynomial}' above them"
        ),
        _ => Ok(found.map(|found| found.0)),
    }
}
