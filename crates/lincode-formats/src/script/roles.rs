//! What the functions of the algebra systems do, by name.

use crate::words::is_among;

/// What a function does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Field,
    Ring,
    Space,
    Vector,
    Matrix,
    Code,
    CheckCode,
    /// Gives the same rows.
    Same,
    /// Gives other rows with the same span over the field.
    Rebase,
    Checks,
    Transpose,
    Dual,
    LeftKernel,
    Append,
    /// Asks about its arguments, and changes nothing.
    Question,
    /// Changes nothing, but gives words or a matrix from which another code could be made.
    Derived,
    Unknown,
}

const ROLES: [(Role, &str); 14] = [
    (Role::Field, "GF FiniteField GaloisField ext extension ExtensionField AlgebraicExtension"),
    (Role::Ring, "Zmod Integers IntegerRing IntegerModRing ZmodnZ ZmodpZ ResidueClassRing"),
    (Role::Space, "MatrixSpace KMatrixSpace RMatrixSpace MatrixAlgebra MatrixRing VectorSpace RSpace KSpace"),
    (Role::Vector, "vector Vector Codeword"),
    (
        Role::Matrix,
        "matrix Matrix Mat mat ImmutableMatrix array asarray gf change_ring ChangeRing ! () mod Mod %",
    ),
    (Role::Code, "LinearCode GeneratorMatCode sub subspace"),
    (Role::CheckCode, "CheckMatCode from_parity_check_matrix LinearCodeFromCheckMatrix"),
    (
        Role::Same,
        "print Print Display display disp show pretty_print View MatrixForm TableForm InputForm str copy \
        deepcopy ShallowCopy StructuralCopy logical double uint8 int8 sparse full tolist astype ConvertToMatrixRep ~",
    ),
    (
        Role::Rebase,
        "generator_matrix GeneratorMatrix GeneratorMat gen_mat systematic_generator_matrix echelon_form \
        EchelonForm rref row_reduce row_space RowSpace basis_matrix BasisMatrix echelonize TriangulizeMat",
    ),
    (Role::Checks, "parity_check_matrix ParityCheckMatrix CheckMat check_mat"),
    (Role::Transpose, "' T transpose Transpose TransposedMat mattranspose"),
    (Role::Dual, "Dual DualCode dual_code right_kernel right_kernel_matrix NullspaceOfTranspose null_space"),
    (Role::LeftKernel, "kernel left_kernel Kernel KernelMatrix NullspaceMatrix NullspaceMat left_null_space"),
    (Role::Append, "Add Append append"),
];

/// The functions that ask about a code or only show it, in lower case and without underscores.
const QUESTIONS: &str = "== != <= >= <> eq ne in notin subset # len nrows ncols shape ndim ndims numel nnz matsize \
    spectrum cardinality random randomelement basering basefield coefficientring alphabet field leftactingdomain \
    redundancy rate setimmutable printf fprintf sprintf format printarray latex parent type typeof class divisor \
    genus characteristic pivots informationset allinformationsets support det determinant density tuttepolynomial \
    zetapolynomial zetafunction chinenpolynomial characteristicpolynomial spy imagesc imshow write dlmwrite csvwrite \
    writematrix mmwrite tocsv printto codeweightenumerator weightcodeword gfweight gfrank matrank rankmat \
    dimensionsmat mindist wordlength automorphismgroupgens loadpackage count encoder decoder randi any all arrayequal";

const DERIVING: &str = "list elements asssortedlist assortedlist enumerator codewords words minimumwords minimumword \
    minimumweightwords constantwords basis gens generators rows columns row column sum max min encode decode \
    decodeword decodetocode decodetomessage syndrome syndromes syndrometable syndtable standardarray cosetleaders \
    gen2par standardform rowreduce redundancymatrix ambientspace";

pub(super) fn role(name: &str) -> Role {
    if let Some((role, _)) = ROLES.iter().find(|(_, names)| is_among(name, names)) {
        return *role;
    }
    let folded = name.to_lowercase().replace('_', "");
    let among = |names: &str| is_among(&folded, names);
    // The last word tells, as in `MinimumDistance` and `covering_radius`, but not in `resize` or `SubcodeOfWeight`.
    let asks = regex!(
        r"^(?i:is|has_|save|number_?of)\w*$|(?i:distance|dist|weights?|distribution|enumerator|dimensions?|length|rank|size|order|radius|group|bound)$"
    );
    let acts = regex!(
        r"(?i)^(?:re|set|sub|increase|decrease|change|reduce|add|remove|sort|with)|(?:of|by|to)_?(?:weight|length|dim)"
    );
    if among(QUESTIONS) || asks.is_match(name) && (!acts.is_match(name) || folded.starts_with("relative")) {
        Role::Question
    } else if among(DERIVING) {
        Role::Derived
    } else {
        Role::Unknown
    }
}

/// Whether the expression `text` looks as if it makes another code, and is not just about this one.
pub(super) fn may_derive(text: &str) -> bool {
    let text = regex!(r#""[^"]*""#).replace_all(text, "");
    regex!(r"(?i)punctur|shorten|extend|sub(?:code|mat|field)|augment|expurgat|kernel|null|stack|join|cat\b|delete|remove|insert|append|\bpop|matrix_from|generator|code\(|[\[(,] *\d* *:|\.\.")
        .is_match(&text)
}

/// Whether `name` is one that a code or its generator matrix goes by.
pub(super) fn names_generator(name: &str) -> bool {
    regex!(r"^(?:G|[CM](?:$|[\d_])|g\d*$|(?i:gen|mat|code(?:$|[^w])))").is_match(name)
}
