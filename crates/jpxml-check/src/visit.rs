//! Applies the rule sets to a codestream or a file of boxes, and takes each box to the rules for its type.

use jpxml_walk::views::{Family, TopLevel, format_name};
use jpxml_walk::{Budget, Element, Event, Format, Input, Kind, Walker};

use crate::checker::{Checker, Options};
use crate::codestream::{self, Enclosure};
use crate::jpx::{Jpx, VirtualBoxes};
use crate::log::Log;
use crate::pointers::Targets;
use crate::structure::Zone;
use crate::{coded, items, jp2, jpm, jpx, movie, rules, structure, xml};

/// Gives the name of the format.
pub(crate) fn check_image_or_movie<'a>(walker: &'a Walker<'a>, options: Options<'_>, log: &mut Log) -> &'static str {
    let format = if walker.format() == Format::Codestream {
        codestream::check(&walker.root(), Enclosure::Open, log);
        format_name(walker)
    } else {
        check_boxes(&walker.root(), options, log).name()
    };
    coded::check_stills(walker, options, log);
    format
}

fn check_boxes(root: &Element<'_>, options: Options<'_>, log: &mut Log) -> Family {
    let top = TopLevel::of(root);
    let family = top.family();
    let is_mj2 = family == Family::Mj2 || family != Family::IsoBmff && top.lists(Family::Mj2);
    let mut checker = Checker { log, family, is_mj2, budget: Budget::for_file(root.size()), options };
    let targets = Targets::new(*root);
    checker.log.apply(&rules::boxes::SET);
    if family != Family::IsoBmff {
        jp2::check_start(root, &top, family, checker.log);
    }
    if family.is_plain() || family == Family::Mj2 && top.lists(Family::Jp2) {
        jp2::check_image(root, if family == Family::Jph { family } else { Family::Jp2 }, checker.log);
    }
    if family.is_movie() || top.has_movie || is_mj2 {
        movie::check(root, &top, &mut checker);
    }
    items::check(root, &mut checker);
    let mut jpx = None;
    if family == Family::Jpm {
        jpm::check(&targets, &mut checker);
    } else if family == Family::Jpx || family.is_plain() && (top.has_jpx_boxes || top.lists(Family::Jpx)) {
        jpx = Some(jpx::check(&targets, &top, &mut checker));
    }
    let mut visitor = Visitor { checker, jpx };
    visitor.visit_children(root, if family.is_movie() { Zone::Movie } else { Zone::Image });
    if let Some(jpx) = visitor.jpx {
        jpx.check_requirements(root, visitor.checker.log);
    }
    family
}

struct Visitor<'l> {
    checker: Checker<'l>,
    /// Present if the rules of JPX apply.
    jpx: Option<Jpx>,
}

impl Visitor<'_> {
    /// Reports the damage below an element, and applies the rules that need only a box and its parent.
    fn visit_children(&mut self, parent: &Element<'_>, zone: Zone) {
        for event in parent.events() {
            match event {
                Event::Defect(defect) => structure::report(&defect, parent, zone, self.checker.log),
                Event::Element(child) if child.kind() == Kind::Box => self.visit_box(&child, parent, zone),
                Event::Element(child) if !child.is_leaf() => self.visit_children(&child, zone),
                _ => {}
            }
        }
    }

    fn visit_box(&mut self, element: &Element<'_>, parent: &Element<'_>, zone: Zone) {
        let Some(code) = element.box_type() else { return };
        let family = self.checker.family;
        if self.checker.is_mj2 && (zone == Zone::Movie || parent.kind() == Kind::Root) {
            movie::check_mj2_box(element, parent, self.checker.log);
        }
        let zone = zone.inside(&code, parent);
        if zone == Zone::Image {
            structure::check_open_end(element, self.checker.log);
            jp2::check_box(element, parent, family, self.checker.log);
            if let Some(detached) = jpx::check_box(element, parent, self.jpx.as_mut(), &mut self.checker) {
                self.visit_detached(&detached);
            }
        }
        match &code {
            // Frames and codestreams are reached by way of what describes them.
            b"mdat" | b"jp2c" => return,
            b"xml " | b"jp2i" | b"uuid" | b"XMP_" => xml::check_box(element, parent, family, self.checker.log),
            _ => {}
        }
        self.visit_children(element, zone);
    }

    fn visit_detached(&mut self, detached: &VirtualBoxes) {
        let Some(jpx) = &mut self.jpx else { return };
        let outer_origin = std::mem::replace(&mut jpx.origin, detached.origin);
        let outer_source = self.checker.log.source;
        self.checker.log.source = outer_source.or(Some(detached.source));
        let input = Input::from_bytes(&detached.boxes);
        self.visit_children(&Walker::with_format(&input, Format::Boxes).root(), Zone::Image);
        self.checker.log.source = outer_source;
        if let Some(jpx) = &mut self.jpx {
            jpx.origin = outer_origin;
        }
    }
}
