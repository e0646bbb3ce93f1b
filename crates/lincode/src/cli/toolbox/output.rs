//! Codes, or their number, on stdout.

use std::io::{self, BufWriter, StdoutLock, Write};
use std::ops::ControlFlow;

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lincode_core::Code;
use lincode_formats::{Format, Writer};

pub type Stdout = BufWriter<StdoutLock<'static>>;

pub fn stdout() -> Stdout {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

#[derive(Args)]
#[group(id = "toolbox-output")]
pub struct Output {
    /// How to write the codes
    #[arg(long, value_parser = format_parser(), default_value = "plain")]
    format: Format,
    /// Print only how many codes there would be
    #[arg(long, conflicts_with = "format")]
    count: bool,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let named = |name: String| Format::NAMES.into_iter().find(|known| known.0 == name).unwrap_or_default().1;
    PossibleValuesParser::new(Format::NAMES.map(|(name, _)| name)).map(named)
}

impl Output {
    pub fn start(&self) -> Sink {
        Sink { writer: (!self.count).then(|| Writer::new(stdout(), self.format)), count: 0 }
    }
}

pub struct Sink {
    writer: Option<Writer<Stdout>>,
    count: u64,
}

impl Sink {
    /// Takes a code, and asks for more.
    pub fn write(&mut self, code: &Code) -> Result<ControlFlow<()>> {
        self.count += 1;
        if let Some(writer) = &mut self.writer {
            writer.write(code)?;
        }
        Ok(ControlFlow::Continue(()))
    }

    pub fn finish(self) -> Result<()> {
        match self.writer {
            Some(writer) => drop(writer.finish()?),
            None => writeln!(io::stdout(), "{}", self.count)?,
        }
        tracing::info!("{} codes", self.count);
        Ok(())
    }
}
