//! Takes each box to the rules for its type.

use jpxml_walk::{Element, Event, Format, Input, Kind, Walker};

use crate::checker::Checker;
use crate::field::box_type;
use crate::jpx::{Detached, Jpx};
use crate::structure::Zone;
use crate::{jp2, jpx, movie, structure, xml};

pub(crate) struct Visitor<'l> {
    pub(crate) checker: Checker<'l>,
    /// Present if the rules of JPX apply.
    pub(crate) jpx: Option<Jpx>,
}

impl Visitor<'_> {
    /// Reports the damage below an element, and applies the rules that need only a box and its parent.
    pub(crate) fn visit_children(&mut self, parent: &Element<'_>, zone: Zone) {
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
        let Some(code) = box_type(element) else { return };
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

    fn visit_detached(&mut self, detached: &Detached) {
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
