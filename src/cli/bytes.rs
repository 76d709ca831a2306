//! `seck disasm --bytes`: a binary, with the offset and the meaning of each part.

use std::io::{self, BufWriter, Write};

use seck::Limits;
use seck_spec::binary::{self, Layout, Part};
use seck_spec::text::{excerpt, plural};

use super::input::Input;
use super::{Outcome, printed};

const BYTES_TO_A_LINE: usize = 16;

/// A source file is shown as the binary that `asm` would make. A damaged binary is shown as far as it can be read.
pub fn show(input: &Input) -> Outcome {
    let (mut bytes, mut reporter) = input.read(false)?;
    if !input.is_binary(&bytes) {
        let opened = input.open_bytes(&bytes, reporter, seck_compiler::compile_with)?;
        input.includes.interface.check(&opened.module, &opened.reporter)?;
        bytes = binary::encode(&opened.module);
        reporter = opened.reporter;
    }
    let layout = binary::layout(&bytes, &Limits::default());
    printed(write(&mut BufWriter::new(io::stdout().lock()), &bytes, &layout))?;
    reporter.check(layout.error.map_or(Ok(()), Err))
}

fn write(out: &mut impl Write, bytes: &[u8], layout: &Layout) -> io::Result<()> {
    let Layout { parts, module, error } = layout;
    let offset_of = |nth: usize| parts.get(nth).map_or(bytes.len(), |&(offset, _)| offset);
    let mut section = 0;
    for (nth, &(offset, part)) in parts.iter().enumerate() {
        let own = &bytes[offset..offset_of(nth + 1)];
        let meaning = match part {
            _ if error.is_some() && nth + 1 == parts.len() => "the error is in what follows".into(),
            Part::Magic => "magic number".into(),
            Part::Version => format!("version {}", own[0]),
            Part::Section(number) => {
                section = number;
                let is_boundary = |&(_, part): &(usize, Part)| matches!(part, Part::Section(_) | Part::End);
                let end = parts[nth + 1..].iter().find(|part| is_boundary(part)).map(|&(end, _)| end);
                let size = end.map_or(String::new(), |end| format!(", {}", plural(end - offset - own.len(), "byte")));
                format!("section {number:02x}: {}{size}", binary::section_name(number).unwrap_or("unknown"))
            }
            Part::Contents if matches!(parts.get(nth + 1), Some((_, Part::Item(_)))) => "  count".into(),
            Part::Contents => String::new(),
            Part::Item(item) => match binary::item_name(module, section, item) {
                Some(name) => format!("  {item}: {}", excerpt(name)),
                None => format!("  {item}"),
            },
            Part::End => "end".into(),
        };
        for (row, chunk) in own.chunks(BYTES_TO_A_LINE).enumerate() {
            let digits: String = chunk.iter().map(|byte| format!(" {byte:02x}")).collect();
            let meaning = if row == 0 { &*meaning } else { "" };
            let line = format!("{:>6} {digits:<1$}  {meaning}", offset + row * BYTES_TO_A_LINE, 3 * BYTES_TO_A_LINE);
            writeln!(out, "{}", line.trim_end())?;
        }
    }
    out.flush()
}
