//! What the text around a matrix says about it.

use std::collections::HashMap;

use lincode_core::Field;

use crate::Polynomial;
use crate::collector::Asked;
use crate::entry::Binding;
use crate::heading::Size;
use crate::identity::Identity;
use crate::modulus::Stated;
use crate::prose::TitleField;
use crate::script::Output;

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
