//! What a baseline reader needs, which shows the first layer alone (Part 2, M.9.2).

use jpxml_walk::Element;
use jpxml_walk::views::Number;

use super::codestreams::Codestream;
use super::features::{self, Feature};
use super::references::{self, Headers};
use crate::codestream::{HAS_CAP, PART_2};
use crate::jp2::colour::{ANY_ICC, RESTRICTED_ICC};
use crate::jp2::{Header, Member, Members, TRANSFORMS};
use crate::pointers::whole_pointers;

/// What the file would need to be baseline, each as the end of a message.
pub(super) fn lacks(headers: &Headers<'_>, first: Option<&Codestream>) -> Vec<&'static str> {
    let mut lacks = Vec::new();
    if !headers.file_header_precedes(&[b"jp2c", b"ftbl", b"mdat", b"jpch", b"jplh"]) {
        lacks.push("a 'jp2h' box before every codestream and its headers");
    }
    let jpch = headers.nth(b"jpch", 0);
    let jplh = headers.nth(b"jplh", 0);
    if overrides(&jpch, &headers.defaults) || overrides(&jplh, &headers.defaults) {
        lacks.push("no box of 'jp2h' again in the first 'jpch' or 'jplh'");
    }
    if Header::of(&headers.defaults).overridden_by(&jpch).other_coder().is_some() {
        lacks.push("JPEG 2000 compression in the first codestream");
    }
    let mut registered = jplh.creg.into_iter().flat_map(|creg| creg.rows(["cds_num"])).enumerate();
    if registered.any(|(index, [number])| index > 0 || number.value != 0) {
        lacks.push("the first codestream alone in the first layer");
    }
    if let Some(group) = jplh.colour_group.or(headers.defaults.colour_group).filter(Member::is_read) {
        if !group.colours().any(is_baseline_colour) {
            lacks.push("an ICC profile or a baseline colourspace for the first layer");
        }
        if !group.colours().filter_map(|colr| colr.field("approx")).any(|approximation| approximation.value <= 3) {
            lacks.push("a 'colr' box with an APPROX of at most 3 for the first layer");
        }
    }
    let Some(holder) = headers.first(&[b"jp2c", b"ftbl"]) else { return lacks };
    if first.and_then(|codestream| codestream.capabilities).is_some_and(|rsiz| needs_more(rsiz, &holder)) {
        lacks.push("no extension in the first codestream but one irreversible decorrelation and non-linearity");
    }
    let flst = holder.boxes(b"flst").next();
    if flst.is_some_and(|flst| features::of_fragments(&flst) != Feature::FRAGMENTS_IN_ORDER) {
        lacks.push("the fragments of the first codestream in this file and in order");
    } else if !are_references_early(headers, [(b"jpch", &jpch), (b"jplh", &jplh)], &holder) {
        lacks.push("the cross-references of the first layer in this file, in order and before its codestream");
    }
    lacks
}

fn overrides(own: &Members<'_>, defaults: &Members<'_>) -> bool {
    own.for_display().iter().zip(defaults.for_display()).any(|(own, default)| own.is_some() && default.is_some())
}

fn is_baseline_colour(colr: Member<'_>) -> bool {
    /// CIELab, sRGB, greyscale, sYCC, CIEJab, e-sRGB, ROMM-RGB and e-sYCC.
    const SPACES: [u64; 8] = [14, 16, 17, 18, 19, 20, 21, 24];
    colr.field("method").is_some_and(|method| matches!(method.value, RESTRICTED_ICC | ANY_ICC))
        || colr.field("enum_colour").is_some_and(|space| SPACES.contains(&space.value))
}

/// Whether a codestream needs more than the extensions of M.9.2.3.
fn needs_more(rsiz: u64, holder: &Element<'_>) -> bool {
    const ARRAY_DECORRELATION: u64 = 1;
    const REVERSIBLE: u64 = 1 << 16;
    if rsiz & PART_2 == 0 {
        return rsiz & HAS_CAP != 0;
    }
    let is_beyond = |Number { name, value, .. }| match name {
        "Qmcc" | "Nmco" => value != 1,
        "Xmcc" => value & 3 != ARRAY_DECORRELATION,
        "Tmcc" => value & REVERSIBLE != 0,
        _ => false,
    };
    let transformations = holder.children().filter(|marker| marker.name() == "MCC" || marker.name() == "MCO");
    rsiz & !(PART_2 | TRANSFORMS) != 0 || transformations.flat_map(|marker| marker.numbers()).any(is_beyond)
}

/// Whether what the first headers refer to for display comes before the codestream in `holder` (M.9.2.6).
fn are_references_early(headers: &Headers<'_>, firsts: [(&[u8; 4], &Members<'_>); 2], holder: &Element<'_>) -> bool {
    let first_fragment = holder.boxes(b"flst").flat_map(|flst| whole_pointers(&flst)).next();
    let media = first_fragment
        .and_then(|first| headers.root.boxes(b"mdat").find(|mdat| mdat.range().contains(&first.range().start)));
    let limit = media.unwrap_or(*holder).offset();
    for (code, members) in firsts {
        let needed = members.for_display().map(|member| member.map(|member| member.offset));
        let crefs = headers.first(&[code]).into_iter().flat_map(|header| header.boxes(b"cref"));
        for (_, flst) in crefs.filter(|cref| needed.contains(&Some(cref.offset()))).filter_map(references::parts) {
            let is_late = whole_pointers(&flst).any(|pointer| pointer.range().end > limit);
            if is_late || features::of_fragments(&flst) != Feature::FRAGMENTS_IN_ORDER {
                return false;
            }
        }
    }
    true
}
