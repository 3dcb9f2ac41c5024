//! Each codestream against its own header and the defaults of the file (Part 2, M.5.2.1 and M.11.6).

use jpxml_walk::Element;
use jpxml_walk::views::Family;

use super::features::{Feature, Uses};
use super::references::Headers;
use crate::checker::Checker;
use crate::codestream::PART_2;
use crate::jp2::{Channels, Header, Members, TRANSFORMS};
use crate::log::Log;
use crate::pointers::{Targets, check_described};
use crate::rules::jpx::*;

/// What the layers and the brands need to know of a codestream.
pub(super) struct Codestream {
    pub(super) is_contiguous: bool,
    /// Rsiz, if it could be read.
    pub(super) capabilities: Option<u64>,
    pub(super) channels: Option<u64>,
    pub(super) announces_rights: bool,
}

/// Unless the codestreams `are_counted`, it is not known which header describes which.
pub(super) fn check(
    targets: &Targets<'_>,
    headers: &Headers<'_>,
    are_counted: bool,
    uses: &mut Uses,
    checker: &mut Checker<'_>,
) -> Vec<Codestream> {
    let is_jpx = checker.family == Family::Jpx;
    let defaults = if are_counted { headers.defaults } else { Members::default() };
    let default_header = Header::of(&defaults);
    let default_channels = Channels::read(&defaults);
    // Under another brand, the rules of JP2 have checked them.
    let mut are_defaults_checked = !is_jpx;
    let mut own_headers = targets.root.boxes(b"jpch").filter(|_| are_counted);
    let mut codestreams = Vec::new();
    for (code, holder) in targets.root.typed_boxes().filter(|(code, _)| matches!(code, b"jp2c" | b"ftbl" | b"j2cx")) {
        let jpch = own_headers.next();
        let own = jpch.map(|jpch| headers.members(&jpch)).unwrap_or_default();
        let header = default_header.overridden_by(&own);
        if is_jpx && are_counted && own.ihdr.or(defaults.ihdr).is_none() {
            let offset = jpch.unwrap_or(holder).offset();
            let message = format_args!("no 'ihdr' describes the codestream; expected one in 'jpch' or 'jp2h'");
            checker.log.add(&JPX_BOX_MISSING, offset, message);
        }
        check_own_header(&own, &header, checker.log);
        let capabilities = check_codestream(&code, &holder, &header, targets, uses, checker);

        // Writers differ on whether `ihdr` counts the components before or after these transformations.
        let is_transformed = capabilities.is_some_and(|rsiz| rsiz & PART_2 != 0 && rsiz & TRANSFORMS != 0);
        let components = if is_transformed { None } else { header.component_count() };
        let channels = Channels::read(&own).or(default_channels);
        let overrides = own.ihdr.or(own.pclr).or(own.cmap).is_some();
        if overrides || !are_defaults_checked {
            channels.check(components, Family::Jpx, checker.log);
            are_defaults_checked |= !overrides;
        }
        codestreams.push(Codestream {
            is_contiguous: &code == b"jp2c",
            capabilities,
            channels: channels.count(components),
            announces_rights: header.announces_rights(),
        });
    }
    codestreams
}

fn check_own_header(own: &Members<'_>, header: &Header<'_>, log: &mut Log) {
    if own.bpcc.is_some() {
        header.check_depths(log);
    } else if let Some(ihdr) = own.ihdr
        && header.varies_in_depth()
    {
        report!(log, JPX_BOX_MISSING, ihdr.offset, "the 'jpch' box has no 'bpcc' box; expected one, as depth is 255");
    }
    if let Some(jp2i) = own.jp2i
        && header.image.is_some()
        && !header.announces_rights()
    {
        let message = format_args!("'jpch' has a 'jp2i' box; expected none unless ipr is 1 in 'ihdr'");
        log.add(&RIGHTS_NOT_ANNOUNCED, jp2i.offset, message);
    }
}

/// Gives Rsiz.
fn check_codestream<'a>(
    code: &[u8; 4],
    holder: &Element<'a>,
    header: &Header<'_>,
    targets: &Targets<'a>,
    uses: &mut Uses,
    checker: &mut Checker<'_>,
) -> Option<u64> {
    let capabilities = match code {
        // The rules of JP2 have checked it.
        b"jp2c" if checker.family.is_plain() => holder.number_at("SIZ/Rsiz"),
        b"jp2c" => check_described(holder, header, checker),
        b"ftbl" => holder.boxes(b"flst").next().and_then(|flst| {
            uses.add_fragments(&flst);
            targets.check_codestream(&flst, header, checker)
        }),
        b"j2cx" => {
            for (code, child) in holder.typed_boxes() {
                check_codestream(&code, &child, header, targets, uses, checker);
            }
            return None;
        }
        _ => return None,
    };
    uses.set(Feature::CONTIGUOUS, code == b"jp2c");
    uses.add_codestream(capabilities, header.other_coder());
    capabilities
}
