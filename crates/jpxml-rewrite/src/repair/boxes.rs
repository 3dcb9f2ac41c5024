//! The types and the lengths of boxes, and stray bytes after them.

use std::ops::Range;

use jpxml_check::causes::{DamagedType, Framing, WrongLength, damaged_types};
use jpxml_edit::Splice;
use jpxml_walk::encode::wide_box_header;
use jpxml_walk::scan::Finder;
use jpxml_walk::setting::Setting;
use jpxml_walk::{BoxHeader, Input, Walker};

use super::plan::{Plan, counted};

pub(super) fn mend_types<'a>(walker: &'a Walker<'a>) -> Plan {
    let mut plan = Plan::default();
    for DamagedType { offset, stored, meant } in damaged_types(&walker.root()) {
        plan.change(Splice::patch(offset, meant.0), "the type of a box", format!("{stored:?}"), format!("{meant:?}"));
    }
    plan
}

pub(super) fn length_of(header: &BoxHeader) -> String {
    format!("the length of {:?}", header.code)
}

/// Makes a box end at `end`, and says whether that takes a longer header, which moves its body by 8 bytes.
pub(super) fn set_end(file: &[u8], header: &BoxHeader, end: u64, plan: &mut Plan) -> bool {
    let start = header.offset;
    let size = end - start;
    if header.size == 16 || size <= u32::MAX.into() {
        if header.length != size {
            plan.list(start, length_of(header), header.length, size);
            plan.splices.push(Splice::number(header.length_field(), size));
        }
        return false;
    }
    // Writers leave an empty box before `mdat` for this very purpose.
    let before = start.checked_sub(8).and_then(|offset| BoxHeader::at(file, offset));
    let room = before.filter(|before| before.length == 8 && matches!(&before.code.0, b"wide" | b"free" | b"skip"));
    let wide = wide_box_header(&header.code.0, size - 8);
    plan.list(start, format_args!("{}, which takes 64 bits", length_of(header)), header.length, size + 8);
    plan.splices.push(Splice::new(room.map_or(start, |room| room.offset)..header.body_start(), wide));
    room.is_none()
}

/// Also gives the bytes by which the header of `mdat` grows. Pointers can follow that only once `moov` can be read.
pub(super) fn mend<'a>(walker: &'a Walker<'a>, framing: &Framing) -> (Plan, Option<Range<u64>>) {
    let input = walker.input();
    let file_size = input.bytes().len() as u64;
    let mut plan = Plan::default();
    let mut widened = None;
    let mut end = framing.end;
    for wrong @ WrongLength { header, end: box_end, is_cut } in &framing.wrong {
        let BoxHeader { code, offset, .. } = *header;
        if *is_cut && matches!(&code.0, b"jp2h" | b"ftyp" | b"jP  ") {
            return (Plan::declined("the file ends before its image starts"), None);
        }
        let would_drop_image = || code == b"moov" && holds_image(input, *box_end..file_size);
        if *is_cut && (!matches!(&code.0, b"jp2c" | b"mdat" | b"moov") || would_drop_image()) {
            if !framing.has_codestream && framing.moov.is_none() || holds_image(input, offset..file_size) {
                let fault = format!("{code:?} at offset {offset} passes the end of the file");
                plan.notes.push(format!("{fault}, and nothing shows where it ends"));
                continue;
            }
            plan.remove(offset..file_size, format_args!("a {code:?} box that is cut short"));
            let size = counted(file_size - offset, "byte");
            plan.losses.push(format!("the {code:?} box at the end, of which there were {size}"));
            plan.loses_frames |= code == b"moof";
            end = file_size;
            continue;
        }
        if set_end(input.bytes(), header, *box_end, &mut plan) && code == b"mdat" {
            widened = Some(header.body_start()..header.body_start() + 8);
        }
        if framing.covers_damage(wrong)
            && let Some(change) = plan.changes.last_mut()
        {
            change.what += ", which takes in the damaged fragment after it";
        }
        if *is_cut && code == b"moov" {
            plan.remove(*box_end..file_size, "the part of 'moov' that is cut short");
            plan.losses.push("the end of 'moov', with any track that was described there".into());
            end = file_size;
        }
    }
    if end < file_size {
        match reason_to_keep(walker, framing) {
            Some(reason) => {
                plan.notes.push(format!("the bytes from offset {end} on are no box, and stay, as {reason}"));
                // Stray bytes are only a warning, so the result may be valid. The frames of a movie are counted later.
                if framing.moov.is_none() && framing.has_codestream && holds_image(input, end..file_size) {
                    plan.losses.push(format!("the whole pictures after offset {end}, which are there but in no box"));
                }
            }
            None => plan.remove_stray(input, end..file_size, "after the last box"),
        }
    }
    (plan, widened)
}

/// Why the bytes after the last box may be more than stray.
fn reason_to_keep<'a>(walker: &'a Walker<'a>, framing: &Framing) -> Option<String> {
    let input = walker.input();
    let file_size = input.bytes().len() as u64;
    let is_whole =
        if framing.moov.is_some() { framing.has_media } else { framing.has_codestream && !framing.has_media };
    let mut chunks = walker.movie().traks.iter().flat_map(|track| track.chunks(input));
    // The start of a header is what a cut leaves between two boxes.
    if file_size - framing.end < 16 && (framing.moov.is_some() || framing.has_codestream) {
        None
    } else if !is_whole
        || chunks.any(|chunk| chunk.offset < file_size && chunk.offset.saturating_add(chunk.size) > framing.end)
    {
        Some("the file may need them".into())
    } else if holds_image(input, framing.end..file_size) {
        Some(format!("they hold another image, which `jpxml extract {}` takes out", Setting("scan")))
    } else {
        None
    }
}

/// Whether a whole picture lies in a range, or may.
pub(super) fn holds_image(input: &Input<'_>, range: Range<u64>) -> bool {
    let mut finder = Finder::new(input, range);
    finder.next().is_some() || finder.is_exhausted()
}
