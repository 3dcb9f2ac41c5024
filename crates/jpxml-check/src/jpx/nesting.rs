//! Which boxes of JPX may be in which, and how often (Part 2, M.11).

use jpxml_walk::views::Number;
use jpxml_walk::{Element, FourCc};

use super::{COUNTS, references};
use crate::log::Log;
use crate::require::Require;
use crate::rules::jpx::*;
use crate::structure::{Count, ONE, OPTIONAL, SOME, any_of};

/// `holder` is the type of the box that `element` is in, or `None` at the top level.
pub(super) fn check_place(code: &[u8; 4], element: &Element<'_>, outer: Option<[u8; 4]>, log: &mut Log) {
    let is_in_place = check_type_in(code, element.offset(), outer, log);
    let meant = references::meant_type(code, element);
    if is_in_place && meant != *code {
        check_type_in(&meant, element.offset(), outer, log);
    }
}

/// Reports a box of a type that `holder` may not have, and says whether it may.
fn check_type_in(code: &[u8; 4], offset: u64, outer: Option<[u8; 4]>, log: &mut Log) -> bool {
    // The rules of JP2 report its own boxes at the top level, unless they are unpacked from a filter.
    let is_left_to_jp2 = log.source.is_none();
    let (may_be_top, parents): (bool, &[&[u8; 4]]) = match code {
        b"jP  " | b"ftyp" | b"rreq" | b"dtbl" | b"jp2h" | b"comp" => (true, &[]),
        b"jp2c" | b"ftbl" => (true, &[b"j2cx"]),
        b"jpch" | b"jplh" => (true, &[b"jclx"]),
        b"ihdr" | b"bpcc" | b"pclr" | b"cmap" => (is_left_to_jp2, &[b"jp2h", b"jpch"]),
        b"colr" => (is_left_to_jp2, &[b"jp2h", b"cgrp"]),
        b"cdef" => (is_left_to_jp2, &[b"jp2h", b"jplh"]),
        b"roid" => (true, &[b"jp2h", b"jpch", b"asoc", b"grp "]),
        b"cgrp" | b"opct" | b"creg" => (false, &[b"jplh"]),
        b"cref" => (false, &[b"jpch", b"jplh", b"asoc", b"grp "]),
        b"flst" => (false, &[b"ftbl", b"cref"]),
        b"copt" => (false, &[b"comp"]),
        b"inst" => (false, &[b"comp", b"jclx"]),
        b"gtso" => (false, &[b"drep"]),
        _ => return true,
    };
    let place = match outer {
        None if may_be_top => return true,
        Some(outer) if parents.contains(&&outer) => return true,
        None => "the top level of the file".into(),
        Some(outer) => format!("the {:?} box", FourCc(outer)),
    };
    let code = FourCc(*code);
    match parents {
        [] | [b"j2cx" | b"jclx"] => {
            report!(log, JPX_BOX_MISPLACED, offset, "{code:?} is in {place}; expected it at the top level");
        }
        _ => report!(log, JPX_BOX_MISPLACED, offset, "{code:?} is in {place}; expected it in {}", any_of(parents)),
    }
    false
}

pub(super) fn check_children(code: &[u8; 4], element: &Element<'_>, log: &mut Log) {
    match code {
        b"ftbl" | b"cref" => COUNTS.check(element, [Count(&[b"flst"], ONE)], log),
        b"jpch" => check_single(element, [&[b"ihdr"], &[b"bpcc"], &[b"pclr"], &[b"cmap"]], log),
        b"jplh" => check_single(element, [&[b"cgrp"], &[b"opct", b"cdef"], &[b"creg"], &[b"res "]], log),
        b"cgrp" => COUNTS.check(element, [Count(&[b"colr"], SOME)], log),
        b"drep" => COUNTS.check(element, [Count(&[b"gtso"], OPTIONAL)], log),
        b"dtbl" => {
            for (code, entry) in element.typed_boxes().filter(|(code, _)| code != b"url ") {
                report!(log, JPX_BOX_MISPLACED, entry.offset(), "{:?} is in 'dtbl'; expected 'url '", FourCc(code));
            }
        }
        b"comp" => {
            COUNTS.check(element, [Count(&[b"copt"], ONE), Count(&[b"inst"], SOME)], log);
            if let Some((place @ 1.., (_, copt))) =
                element.typed_boxes().enumerate().find(|(_, (own, _))| own == b"copt")
            {
                report!(log, JPX_BOX_MISPLACED, copt.offset(), "'copt' is box {} of 'comp'; expected box 1", place + 1);
            }
        }
        b"asoc" if element.missing() == 0 => {
            let value = element.typed_boxes().take(2).count() as u64;
            let count = Number { name: "the number of boxes in 'asoc'", value, offset: element.offset() };
            count.require(log, &LONE_ASSOCIATION, 2..=u64::MAX);
        }
        _ => {}
    }
}

/// A header may have one box of each group, stored in it or referred to.
fn check_single(header: &Element<'_>, groups: [&'static [&[u8; 4]]; 4], log: &mut Log) {
    COUNTS.check_as(header, references::meant_type, groups.map(|codes| Count(codes, OPTIONAL)), log);
}
