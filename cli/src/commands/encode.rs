//! `yangcbor encode`: from JSON or YAML to a payload, with no Wireshark.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use dissector::encode::{EncodeOptions, Keys, encode};
use dissector::{Class, Format};

use crate::commands::decode;
use crate::ending::write_whole;
use crate::input::{self, Input, data_file, pipes};
use crate::outcome::Outcome;
use crate::{catalogues, terminal};

/// Encode the JSON that `decode` prints, or the same as YAML
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo '{\"ietf-system:hostname\": \"up\"}' | yangcbor encode --format hex
  yangcbor encode --schema models/ edit.yaml > edit.cbor
  yangcbor encode --schema models/ --keys name --stand-ins datastore.json > datastore.cbor")]
pub struct Arguments {
    /// The data; - is standard input
    #[arg(default_value = pipes::STANDARD_INPUT)]
    file: PathBuf,

    /// What stands for a node [default: what --kind demands, or else sid]
    #[arg(long, value_parser = keys())]
    keys: Option<Keys>,

    /// Write an address, a time or the like as a tag, where its text comes back unchanged
    #[arg(long)]
    stand_ins: bool,

    /// The kind of payload, where it is not the one that the shape of the data implies
    #[arg(long, value_parser = decode::kinds())]
    kind: Option<Format>,

    /// With YIDs, put a lone root in its module's map too
    #[arg(long)]
    module_form: bool,

    #[arg(long, value_enum, default_value_t = Output::Binary)]
    format: Output,

    /// The file to write; Windows PowerShell's `>` would change the bytes [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write the payload, and exit with 0, in spite of findings
    #[arg(long)]
    allow_invalid: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Output {
    Binary,
    Hex,
}

fn keys() -> impl TypedValueParser<Value = Keys> {
    let names = PossibleValuesParser::new(Keys::NAMED.map(|(_, name)| name));
    names.try_map(|name| Keys::from_name(&name).ok_or("unknown"))
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let output = arguments.output.as_ref().filter(|path| *path != "-");
    ensure!(
        arguments.format == Output::Hex || output.is_some() || !io::stdout().is_terminal(),
        "binary is not written to a terminal; use --output, or --format hex"
    );
    let library = catalogues::load(schemas)?;
    let mut options = EncodeOptions::new(&library);
    options.keys = arguments.keys;
    options.format = arguments.kind;
    options.uses_standins = arguments.stand_ins;
    options.keeps_yid_module = arguments.module_form;

    let name = || input::name(&arguments.file);
    let input = Input::open(&arguments.file).with_context(name)?;
    let data = data_file::one_payload(input, &options).with_context(name)?;
    let encoded = encode(data.json.as_bytes(), &options)
        .map_err(|cause| anyhow!(cause))
        .with_context(name)?;
    for note in &data.notes {
        terminal::say("note", note);
    }
    if matches!(encoded.format, Format::Instances | Format::YidPatch) {
        for line in data.bare_lines {
            let doubt = "a value is left out, and so is null, which in an edit deletes";
            terminal::say("note", format!("line {line}: {doubt}"));
        }
    }
    for problem in &encoded.problems {
        terminal::say(if problem.is_note() { "note" } else { "warning" }, problem);
    }
    if encoded
        .problems
        .iter()
        .any(|problem| may_be_of_schemas(problem.class))
    {
        decode::say_errors(library.all_defects());
    }
    if !encoded.is_valid() && !arguments.allow_invalid {
        terminal::say(
            "error",
            "nothing is written; --allow-invalid writes it all the same",
        );
        return Ok(Outcome::Findings);
    }
    if encoded.bytes.is_empty() {
        terminal::say("note", "the data has no item, so the payload is empty");
    }
    if encoded.format == Format::Voucher {
        terminal::say("note", "this is not signed, which a voucher must be");
    }
    let bytes = match arguments.format {
        Output::Hex => format!("{}\n", hex::encode(&encoded.bytes)).into_bytes(),
        Output::Binary => encoded.bytes,
    };
    match output {
        Some(path) => {
            write_whole(path, |out| Ok(out.write_all(&bytes)?))
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        None => terminal::print(&bytes)?,
    }
    Ok(Outcome::Clean)
}

/// Whether a broken schema file may be the cause of a problem of this class.
fn may_be_of_schemas(class: Class) -> bool {
    matches!(
        class,
        Class::UnknownSid | Class::UnknownName | Class::UnknownModule | Class::SchemaError
    )
}
