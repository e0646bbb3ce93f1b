//! One grammar for the expressions of Magma, GAP, Sage, Python, MATLAB, PARI and Mathematica.

use crate::hexadecimal::integer;

/// Deeper expressions are not read, so that the stack is safe.
const MAX_DEPTH: usize = 100;

/// An expression, and its text.
pub(super) struct Node<'a> {
    pub text: &'a str,
    pub kind: Kind<'a>,
}

pub(super) enum Kind<'a> {
    Integer(i64),
    Name,
    /// A string, without its quotes.
    Text(&'a str),
    /// A JSON object.
    Object,
    /// What stands between brackets that hold no other list. Entries are read later, by the reader of rows.
    Row(&'a str),
    List(Vec<Node<'a>>),
    /// Methods and operators are calls too, with the object as the first argument. An index calls `[]`.
    Call(&'a str, Vec<Node<'a>>),
    /// `name=value` among arguments.
    Keyword(&'a str, Box<Node<'a>>),
}

/// Whether the quote at `at` opens a string. After a value, `'` is MATLAB's transpose.
pub(super) fn opens_string(text: &[u8], at: usize) -> bool {
    let after_value = at > 0 && (text[at - 1].is_ascii_alphanumeric() || b")]}.'_".contains(&text[at - 1]));
    text[at] == b'"' || text[at] == b'\'' && !after_value && text[at + 1..].contains(&b'\'')
}

/// The place after the string that opens at `at`.
pub(super) fn string_end(text: &[u8], at: usize) -> usize {
    let mut i = at + 1;
    while i < text.len() && text[i] != text[at] {
        i += 1 + usize::from(text[i] == b'\\');
    }
    text.len().min(i + 1)
}

/// The expressions, parted by commas, that make up all of `text`.
pub(super) fn parse(text: &str) -> Option<Vec<Node<'_>>> {
    let mut parser = Parser { text, at: 0, depth: 0 };
    let mut nodes = vec![parser.expression(0)?];
    while parser.eat(",") && !parser.rest().trim().is_empty() {
        nodes.push(parser.expression(0)?);
    }
    parser.rest().trim().is_empty().then_some(nodes)
}

/// The members of the list that has `text` between its brackets, and lies `depth` deep.
pub(super) fn members(text: &str, depth: usize) -> Option<Vec<Node<'_>>> {
    let (mut parser, mut items) = (Parser { text, at: 0, depth }, Vec::new());
    while parser.skip() < text.len() {
        items.push(parser.item()?);
        let _ = parser.eat(",") || parser.eat(";");
    }
    Some(items)
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
}

/// The operators, from those that bind least.
const OPERATORS: [&str; 5] = ["== != <> <= >= eq ne in", "+ -", ".* meet mod * / @ %", "** ^", "!"];

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip(&mut self) -> usize {
        self.at = self.text.len() - self.rest().trim_start().len();
        self.at
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().trim_start().starts_with(token);
        if found {
            self.at = self.skip() + token.len();
        }
        found
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest();
        let end = rest.find(|c: char| !c.is_alphanumeric() && !"_$".contains(c)).unwrap_or(rest.len());
        self.at += end;
        &rest[..end]
    }

    fn node(&self, start: usize, kind: Kind<'a>) -> Node<'a> {
        Node { text: &self.text[start..self.at], kind }
    }

    fn deepen(&mut self) -> Option<()> {
        self.depth += 1;
        (self.depth <= MAX_DEPTH).then_some(())
    }

    fn expression(&mut self, least: u8) -> Option<Node<'a>> {
        let (start, depth) = (self.skip(), self.depth);
        self.deepen()?;
        let mut left = match ["-", "~", "#"].into_iter().find(|sign| self.eat(sign)) {
            Some(sign) => {
                let operand = self.expression(3)?;
                self.node(start, Kind::Call(sign, vec![operand]))
            }
            None => self.postfixed()?,
        };
        loop {
            let rest = self.rest().trim_start();
            let levels = (1..)
                .zip(OPERATORS)
                .flat_map(|(binds, names)| names.split(' ').map(move |name| (name, binds)));
            let is_next = |&(name, _): &(&str, u8)| {
                rest.starts_with(name)
                    && (!name.starts_with(char::is_alphabetic) || rest[name.len()..].starts_with(' '))
            };
            let next = levels.filter(is_next).max_by_key(|(name, _)| name.len());
            let Some((name, binds)) = next.filter(|&(_, binds)| binds > least) else { break };
            self.eat(name);
            self.deepen()?;
            let right = self.expression(binds)?;
            left = self.node(start, Kind::Call(name, vec![left, right]));
        }
        self.depth = depth;
        Some(left)
    }

    fn postfixed(&mut self) -> Option<Node<'a>> {
        let start = self.at;
        let mut node = self.atom()?;
        loop {
            let (rest, name) = (self.rest(), matches!(node.kind, Kind::Name).then_some(node.text));
            let kind = if self.eat("(") {
                let arguments = self.arguments(")")?;
                match name {
                    Some(name) => Kind::Call(name, arguments),
                    None => Kind::Call("()", [node].into_iter().chain(arguments).collect()),
                }
            } else if let Some(name) = name.filter(|name| takes_angles(name) && self.eat("<")) {
                Kind::Call(name, self.arguments(">")?)
            } else if let Some(name) = name.filter(|name| is_mathematica(name) && self.eat("[")) {
                Kind::Call(name, self.arguments("]")?)
            } else if let Some(name) = name.filter(|_| rest.starts_with('{')) {
                Kind::Call(name, vec![self.atom()?])
            } else if rest.starts_with(['[', '{']) {
                self.at = self.closing()?;
                Kind::Call("[]", vec![node])
            } else if self.eat(".'") || self.eat("'") || self.eat("~") {
                Kind::Call("'", vec![node])
            } else if rest.starts_with('.') && !rest.starts_with(".*") {
                self.at += 1;
                let method = Some(self.word()).filter(|method| !method.is_empty())?;
                let arguments = if self.eat("(") { self.arguments(")")? } else { Vec::new() };
                Kind::Call(method, [node].into_iter().chain(arguments).collect())
            } else {
                return Some(node);
            };
            self.deepen()?;
            node = self.node(start, kind);
        }
    }

    fn arguments(&mut self, close: &str) -> Option<Vec<Node<'a>>> {
        let mut nodes = Vec::new();
        // MATLAB's ranges and Magma's parameters are parted by colons.
        let colon = |parser: &mut Self| {
            close == ")" && !parser.rest().trim_start().starts_with(":=") && parser.eat(":")
        };
        while !self.eat(close) {
            if colon(self) {
                self.eat(",");
                continue;
            }
            let start = self.skip();
            let name = self.word();
            if !name.is_empty() && !self.eat("==") && (self.eat("=") || self.eat(":=") || self.eat("->")) {
                let value = self.expression(0)?;
                nodes.push(self.node(start, Kind::Keyword(name, value.into())));
            } else {
                self.at = start;
                nodes.push(self.expression(0)?);
            }
            let parted = self.eat(",")
                || colon(self)
                || close == ">" && self.eat("|")
                || close == "]" && self.eat(";");
            (parted || self.rest().trim_start().starts_with(close)).then_some(())?;
        }
        Some(nodes)
    }

    /// The place after the bracket that closes the one here.
    fn closing(&self) -> Option<usize> {
        let (bytes, mut i, mut open) = (self.text.as_bytes(), self.at, 0);
        loop {
            match bytes.get(i)? {
                b'(' | b'[' | b'{' => open += 1,
                b')' | b']' | b'}' if open == 1 => return Some(i + 1),
                b')' | b']' | b'}' => open -= 1,
                b'"' => i = string_end(bytes, i) - 1,
                _ => {}
            }
            i += 1;
        }
    }

    fn atom(&mut self) -> Option<Node<'a>> {
        // Python marks a string that it formats, and Magma a list of integers.
        self.at += usize::from(["f\"", "r\"", "\\["].iter().any(|mark| self.rest().starts_with(mark)));
        let (start, rest) = (self.at, self.rest());
        let first = *rest.as_bytes().first()?;
        let kind = if matches!(first, b'"' | b'\'') {
            self.at = string_end(self.text.as_bytes(), start);
            Kind::Text(self.text.get(start + 1..self.at - 1)?)
        } else if matches!(first, b'(' | b'[' | b'{') {
            let end = self.closing()?;
            let close = [")", "]", "}"]["([{".find(char::from(first))?];
            let inner = self.text[start + 1..end].strip_suffix(close)?;
            let nested = inner.contains(['[', '{']) || regex!(r"^\s*(?:vector)?\([^()]*,").is_match(inner);
            let is_tuple = || regex!(r"^[^(),]*(?:\([^(),]*\)[^(),]*)*,").is_match(inner);
            self.at = end;
            if first == b'{' && inner.trim_start().starts_with('"') {
                Kind::Object
            } else if first == b'[' && inner.trim_matches(['*', ' ', '\n']).is_empty() {
                Kind::List(Vec::new())
            } else if !nested && (first != b'(' || is_tuple()) {
                Kind::Row(inner)
            } else {
                // Magma's `[* ... *]` is a list too.
                let starred = inner.strip_prefix('*').and_then(|inner| inner.strip_suffix('*'));
                let mut items = members(starred.filter(|_| first == b'[').unwrap_or(inner), self.depth)?;
                if first == b'(' && items.len() == 1 && !inner.trim_end().ends_with(',') {
                    items.pop()?.kind
                } else {
                    Kind::List(items)
                }
            }
        } else {
            match self.word() {
                "" => return None,
                word if first.is_ascii_digit() => Kind::Integer(integer(word)?.try_into().ok()?),
                _ => Kind::Name,
            }
        };
        Some(self.node(start, kind))
    }

    /// A member of a list. Rows may stand side by side without commas, as numpy prints them.
    fn item(&mut self) -> Option<Node<'a>> {
        if self.rest().starts_with('[') && self.text[self.closing()?..].starts_with('[') {
            self.deepen()?;
            let row = self.atom().filter(|node| matches!(node.kind, Kind::Row(_)));
            self.depth -= 1;
            return row;
        }
        self.expression(0)
    }
}

/// Whether Magma writes the arguments of `name` between angle brackets.
pub(super) fn takes_angles(name: &str) -> bool {
    name.ends_with("Code") || ["ext", "sub", "ExtensionField"].contains(&name)
}

/// Whether `name[...]` is a call, and not an index.
fn is_mathematica(name: &str) -> bool {
    regex!("^[A-Z][a-z]{2,}(?:[A-Z][a-z]+)*$").is_match(name)
}
