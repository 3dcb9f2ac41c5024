//! The boxes that state the size of a picture, or of its pixels.

use std::collections::HashMap;

use jpxml_edit::Splice;
use jpxml_walk::tracks::Description;
use jpxml_walk::{Element, Name};

/// The width and the height of a picture, before and after.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Resize {
    /// Those of its first codestream.
    field: [Change; 2],
    /// Those of all its fields together.
    frame: [Change; 2],
}

#[derive(Clone, Copy, Debug, Default)]
struct Change {
    old: u64,
    new: u64,
}

const ACROSS: usize = 0;
const DOWN: usize = 1;

impl Resize {
    pub(super) fn add_field(&mut self, old: [u32; 2], new: [u32; 2]) {
        let [across, down] = [ACROSS, DOWN].map(|axis| Change { old: old[axis].into(), new: new[axis].into() });
        if self.field[ACROSS].old == 0 {
            self.field = [across, down];
            self.frame[ACROSS] = across;
        }
        self.frame[DOWN].old += down.old;
        self.frame[DOWN].new += down.new;
    }

    /// The width and the height before, and those after.
    pub(super) fn sizes(&self) -> [[u64; 2]; 2] {
        [self.frame.map(|side| side.old), self.frame.map(|side| side.new)]
    }

    /// The old pixels in a new one, across and down, if both pictures cover the same area.
    pub(super) fn factors(&self) -> [f64; 2] {
        self.frame.map(|side| side.old as f64 / side.new as f64)
    }

    /// What a number of pixels becomes. The origin of the picture decides how its own size is rounded.
    fn pixels(&self, axis: usize, stated: u64, dropped: u8) -> u64 {
        let known = [self.frame[axis], self.field[axis]].into_iter().find(|change| change.old == stated);
        known.map_or(stated.div_ceil(1 << dropped), |change| change.new)
    }

    /// What a size on the screen becomes, which need not be that in pixels.
    fn scaled(&self, axis: usize, stated: u64, dropped: u8) -> u64 {
        let Change { old, new } = self.frame[axis];
        (u128::from(stated) * u128::from(new)).checked_div(old.into()).map_or(stated >> dropped, |size| size as u64)
    }
}

/// `resizes` has the first picture of each sample entry, by the offset of that, and the still.
pub(super) fn follow_in_file(root: &Element<'_>, resizes: &HashMap<Option<u64>, Resize>, dropped: u8) -> Vec<Splice> {
    let mut splices = Vec::new();
    if let Some(still) = resizes.get(&None) {
        follow_in_boxes(root, still, dropped, &mut splices);
    }
    let walker = root.walker();
    for track in walker.movie().traks.iter().filter(|track| track.is_jpeg2000()) {
        let resize_of = |entry: &Description| resizes.get(&Some(entry.offset())).copied();
        let first = track.entries.iter().find_map(resize_of).unwrap_or_default();
        if let Some(trak) = track.element(walker) {
            follow_in_boxes(&trak, &first, dropped, &mut splices);
        }
        for description in &track.entries {
            let entry = description.element(walker);
            let resize = resize_of(description).unwrap_or(first);
            set_sides(&entry, &mut splices, |axis, stated| resize.pixels(axis, stated, dropped));
            follow_in_boxes(&entry, &resize, dropped, &mut splices);
        }
    }
    splices
}

/// Follows the children of `parent` that describe its picture.
pub(super) fn follow_in_boxes(parent: &Element<'_>, resize: &Resize, dropped: u8, splices: &mut Vec<Splice>) {
    for child in parent.children() {
        let Name::Box(code) = child.name() else { continue };
        match &code.0 {
            b"jp2h" | b"j2kH" | b"jpch" | b"jplh" | b"res " | b"tapt" => {
                follow_in_boxes(&child, resize, dropped, splices)
            }
            b"ihdr" => set_sides(&child, splices, |axis, stated| resize.pixels(axis, stated, dropped)),
            b"tkhd" | b"clef" | b"prof" | b"enof" => {
                set_sides(&child, splices, |axis, stated| resize.scaled(axis, stated, dropped));
                follow_translation(&child, dropped, splices);
            }
            b"clap" => follow_clean_aperture(&child, dropped, splices),
            b"resc" | b"resd" => follow_resolution(&child, dropped, splices),
            _ => {}
        }
    }
}

/// A field with its value, as it is stored.
fn field<'a>(owner: &Element<'a>, name: &str) -> Option<(Element<'a>, u64)> {
    owner.find(name).and_then(|field| Some((field, field.number()?)))
}

fn set_sides(owner: &Element<'_>, splices: &mut Vec<Splice>, new: impl Fn(usize, u64) -> u64) {
    for (axis, name) in [(ACROSS, "width"), (DOWN, "height")] {
        if let Some((field, stated)) = field(owner, name) {
            splices.push(Splice::number(field.range(), new(axis, stated)));
        }
    }
}

/// The matrix of a turned track moves it back by its own size.
fn follow_translation(tkhd: &Element<'_>, dropped: u8, splices: &mut Vec<Splice>) {
    for cell in tkhd.find("matrix").iter().flat_map(Element::children).skip(6).take(2) {
        if let Some(stored) = cell.number() {
            splices.push(Splice::number(cell.range(), (i64::from(stored as i32) >> dropped) as u64));
        }
    }
}

fn follow_clean_aperture(clap: &Element<'_>, dropped: u8, splices: &mut Vec<Splice>) {
    for name in ["width", "height", "hori_offset", "vert_offset"] {
        let Some((numerator, top)) = field(clap, &format!("{name}_num")) else { continue };
        let Some((denominator, mut bottom)) = field(clap, &format!("{name}_den")) else { continue };
        let mut top = top as i32;
        for _ in 0..dropped {
            if top % 2 != 0 && 2 * bottom <= i32::MAX as u64 { bottom *= 2 } else { top /= 2 }
        }
        splices.push(Splice::number(numerator.range(), top.cast_unsigned().into()));
        splices.push(Splice::number(denominator.range(), bottom));
    }
}

/// The picture keeps its size in metres.
fn follow_resolution(owner: &Element<'_>, dropped: u8, splices: &mut Vec<Splice>) {
    for axis in ["vert", "hori"] {
        let fields = ["num", "den", "exp"].map(|part| field(owner, &format!("{axis}_{part}")));
        let [Some((numerator, top)), Some((denominator, bottom)), Some((exponent, power))] = fields else { continue };
        let mut value = Resolution { top, bottom, power: power as i8 };
        for _ in 0..dropped {
            value.halve();
        }
        splices.push(Splice::number(numerator.range(), value.top));
        splices.push(Splice::number(denominator.range(), value.bottom));
        splices.push(Splice::number(exponent.range(), value.power.cast_unsigned().into()));
    }
}

/// A fraction of two 16-bit numbers, times a power of ten.
struct Resolution {
    top: u64,
    bottom: u64,
    power: i8,
}

impl Resolution {
    /// Exactly where the fields allow that, and otherwise to one part in 6,000.
    fn halve(&mut self) {
        let fits = |value: u64| value <= u16::MAX.into();
        if self.top.is_multiple_of(2) {
            self.top /= 2;
        } else if fits(self.bottom * 2) {
            self.bottom *= 2;
        } else if self.power > i8::MIN && self.bottom.is_multiple_of(5) {
            self.bottom /= 5;
            self.power -= 1;
        } else if self.power > i8::MIN && fits(self.top * 5) {
            self.top *= 5;
            self.power -= 1;
        } else {
            self.top = self.top.div_ceil(2);
        }
    }
}
