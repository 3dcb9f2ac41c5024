//! The rules of JPX (Part 2, Annex M) that concern the file as a whole.

mod baseline;
mod boxes;
mod codestreams;
mod compatibility;
mod features;
mod filter;
mod layers;
mod nesting;
mod references;
mod requirements;
mod signature;

use jpxml_walk::views::{Family, TopLevel};
use jpxml_walk::{Element, Format, Input, Walker};

pub(crate) use self::boxes::check_box;
use self::features::{Feature, Uses};
use self::references::{BuiltBoxes, Headers};
use self::signature::Hierarchy;
use crate::checker::Checker;
use crate::limits::UNPACKED_BYTES;
use crate::log::{Log, WHOLE_FILE};
use crate::pointers::Targets;
use crate::rules::jpx::*;
use crate::structure::{Count, CountRules, OPTIONAL, SOME};

const COUNTS: CountRules = CountRules { missing: &JPX_BOX_MISSING, repeated: &JPX_BOX_REPEATED };

/// What the rules for single boxes need to know about the file, and what they learn.
pub(crate) struct Jpx {
    /// The numbers of codestreams and of compositing layers, unless boxes of later editions multiply them.
    counts: Option<(u64, u64)>,
    uses: Uses,
    announces_rights: bool,
    has_reproductions: bool,
    built: BuiltBoxes,
    hierarchy: Option<Hierarchy>,
    pub(crate) origin: Origin,
    /// What gzip filters may still unpack to.
    unpacked_left: u64,
}

/// Where the box that is being checked comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    File,
    /// A binary filter in a box of this type, or at the top level, and how many filters enclose it.
    Filter {
        outer: Option<[u8; 4]>,
        depth: u8,
    },
    Reference,
}

/// Boxes that are not in the file as such, and are still to be checked.
pub(crate) struct VirtualBoxes {
    pub(crate) boxes: Vec<u8>,
    /// The offset that their findings get, and what they are.
    pub(crate) source: (u64, &'static str),
    pub(crate) origin: Origin,
}

pub(crate) fn check(targets: &Targets<'_>, top: &TopLevel<'_>, checker: &mut Checker<'_>) -> Jpx {
    let root = &targets.root;
    let is_jpx = checker.family == Family::Jpx;
    checker.log.apply(&SET);
    let single = [Count(&[b"rreq"], OPTIONAL), Count(&[b"dtbl"], OPTIONAL), Count(&[b"comp"], OPTIONAL)];
    COUNTS.check(root, single, checker.log);
    if is_jpx {
        COUNTS.check(root, [Count(&[b"jp2h"], OPTIONAL), Count(&[b"jp2c", b"ftbl", b"j2cx"], SOME)], checker.log);
    }
    let counts = count_entities(root, checker.log);
    let mut uses = Uses::default();
    match counts {
        Some((_, layers)) => uses.set(Feature::SEVERAL_LAYERS, layers > 1),
        None => uses.doubt_all(),
    }

    let built = BuiltBoxes::gather(targets, checker);
    let input = Input::from_bytes(built.bytes());
    let walker = Walker::with_format(&input, Format::Boxes);
    let headers = Headers::new(*root, &built, &walker.root());
    let codestreams = codestreams::check(targets, &headers, counts.is_some(), &mut uses, checker);
    layers::check(&headers, counts.map(|_| &codestreams[..]), is_jpx, checker.log);
    compatibility::check(&headers, top, &codestreams, checker.log);
    drop(walker);
    drop(input);

    Jpx {
        counts,
        uses,
        announces_rights: is_jpx && codestreams.iter().any(|codestream| codestream.announces_rights),
        has_reproductions: false,
        built,
        hierarchy: None,
        origin: Origin::File,
        unpacked_left: UNPACKED_BYTES,
    }
}

fn count_entities(root: &Element<'_>, log: &mut Log) -> Option<(u64, u64)> {
    let (mut codestreams, mut headers, mut layers) = (0, 0, 0);
    for (code, _) in root.typed_boxes() {
        match &code {
            b"jp2c" | b"ftbl" => codestreams += 1,
            b"jpch" => headers += 1,
            b"jplh" => layers += 1,
            b"jclx" | b"j2cx" => {
                log.note("The file has 'jclx' or 'j2cx' boxes, so its codestreams and layers were not counted.");
                return None;
            }
            _ => {}
        }
    }
    if headers != 0 && headers != codestreams {
        let message = format_args!("the number of 'jpch' boxes is {headers}; expected 0 or {codestreams}");
        log.add(&CODESTREAM_HEADER_COUNT, WHOLE_FILE, message);
    }
    // Without layer headers, each codestream is a layer.
    Some((codestreams, if layers == 0 { codestreams } else { layers }))
}

impl Jpx {
    /// What the file says of itself, against all the boxes that have been seen.
    pub(crate) fn check_requirements(&self, root: &Element<'_>, log: &mut Log) {
        if let Some(rreq) = root.boxes(b"rreq").next() {
            requirements::check(&rreq, &self.uses, log);
        }
        if self.announces_rights && self.uses.surely_lacks(Feature::RIGHTS) {
            report!(log, RIGHTS_MISSING, WHOLE_FILE, "the file has no 'jp2i' box; expected one, as ipr is 1 in 'ihdr'");
        }
    }
}
