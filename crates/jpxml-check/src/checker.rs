//! Chooses the rule sets for a file, and takes each box to the rules for its type.

use jpxml_walk::{Element, Error, Event, Expand, Format, Input, Kind, Walker};

use crate::codestream::{self, Holder};
use crate::family::{Family, Outline};
use crate::field::box_type;
use crate::jpx::Jpx;
use crate::limits::Budget;
use crate::log::Log;
use crate::pointers::Targets;
use crate::structure::Zone;
use crate::{Report, items, jp2, jpm, jpx, movie, rules, structure, tiff, xml};

/// Checks a file against the rules for its format.
///
/// The frames of a long movie are checked on the current rayon pool; the report is the same for any number of
/// threads. It fails only if the input is in another format or shrinks while it is read: damage is a finding.
///
/// ```
/// use jpxml_check::{Severity, check};
/// use jpxml_walk::Input;
///
/// let report = check(&Input::from_bytes(b"\0\0\0\x20ftypisom\0\0\0\0"))?;
/// let cut = report.findings.iter().find(|finding| finding.code == "box-truncated").unwrap();
/// assert_eq!((cut.severity, cut.path.as_str(), cut.offset), (Severity::Error, "/jpxml/ftyp[1]", 0));
/// # Ok::<(), jpxml_walk::Error>(())
/// ```
pub fn check(input: &Input<'_>) -> Result<Report, Error> {
    let walker = Walker::new(input)?.expand(Expand::FRAMES);
    let (root, mut log) = (walker.root(), Log::default());
    let format = match walker.format() {
        Format::Codestream => {
            codestream::check(&root, Holder::Open, &mut log);
            "codestream"
        }
        format @ (Format::Tiff | Format::JpegXr) => {
            tiff::check(&root, &mut log);
            if format == Format::Tiff { "tiff" } else { "jpeg-xr" }
        }
        _ => check_boxes(&root, &mut log).name(),
    };
    let report = log.into_report(format, &walker);
    input.verify()?;
    Ok(report)
}

/// What the rules for one file of boxes share.
pub(crate) struct Checker<'l> {
    pub(crate) log: &'l mut Log,
    pub(crate) family: Family,
    /// Whether the rules of Part 3 apply: to MJ2, and to a still image that lists its brand.
    pub(crate) is_mj2: bool,
    pub(crate) budget: Budget,
    /// Present if the rules of JPX apply.
    pub(crate) jpx: Option<Jpx>,
}

fn check_boxes(root: &Element<'_>, log: &mut Log) -> Family {
    let outline = Outline::of(root);
    let family = outline.family();
    let is_mj2 = family == Family::Mj2 || family != Family::IsoBmff && outline.lists(Family::Mj2);
    let mut checker = Checker { log, family, is_mj2, budget: Budget::for_file(root.size()), jpx: None };
    let targets = Targets::new(*root);
    checker.log.apply(&rules::boxes::SET);
    if family != Family::IsoBmff {
        jp2::check_start(root, &outline, family, checker.log);
    }
    if family.is_plain() || family == Family::Mj2 && outline.lists(Family::Jp2) {
        jp2::check_image(root, if family == Family::Jph { family } else { Family::Jp2 }, checker.log);
    }
    if family.is_movie() || outline.has_movie || is_mj2 {
        movie::check(root, &outline, &mut checker);
    }
    items::check(root, &mut checker);
    if family == Family::Jpm {
        jpm::check(&targets, &mut checker);
    } else if family == Family::Jpx || family.is_plain() && (outline.has_jpx_boxes || outline.lists(Family::Jpx)) {
        checker.jpx = Some(jpx::check(&targets, &outline, &mut checker));
    }
    checker.visit_children(root, if family.is_movie() { Zone::Movie } else { Zone::Image });
    if let Some(jpx) = checker.jpx {
        jpx.check_requirements(root, checker.log);
    }
    family
}

impl Checker<'_> {
    /// Whether `bytes` that a pointer leads to may be read. If not, the report says so.
    pub(crate) fn may_read(&mut self, bytes: u64) -> bool {
        let is_allowed = self.budget.spend(bytes);
        if !is_allowed {
            self.log.note("Pointers cover the file many times over. What the later ones lead to was not checked.");
        }
        is_allowed
    }

    /// Reports the damage below an element, and applies the rules that need only a box and its parent.
    pub(crate) fn visit_children(&mut self, parent: &Element<'_>, zone: Zone) {
        for event in parent.events() {
            match event {
                Event::Defect(defect) => structure::report(&defect, parent, zone, self.log),
                Event::Element(child) if child.kind() == Kind::Box => self.visit_box(&child, parent, zone),
                Event::Element(child) if !child.is_leaf() => self.visit_children(&child, zone),
                _ => {}
            }
        }
    }

    fn visit_box(&mut self, element: &Element<'_>, parent: &Element<'_>, zone: Zone) {
        let Some(code) = box_type(element) else { return };
        if self.is_mj2 && (zone == Zone::Movie || parent.kind() == Kind::Root) {
            movie::check_mj2_box(element, parent, self.log);
        }
        let zone = zone.inside(&code, parent);
        if zone == Zone::Image {
            structure::check_open_end(element, self.log);
            jp2::check_box(element, parent, self.family, self.log);
            jpx::check_box(element, parent, self);
        }
        match &code {
            // Frames and codestreams are reached by way of what describes them.
            b"mdat" | b"jp2c" => return,
            b"xml " | b"jp2i" | b"uuid" | b"XMP_" => xml::check_box(element, parent, self.family, self.log),
            _ => {}
        }
        self.visit_children(element, zone);
    }
}
