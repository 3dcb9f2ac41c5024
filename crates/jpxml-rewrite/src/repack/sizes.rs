//! The boxes that state the size of a picture, or of its pixels.

use std::collections::HashMap;

use jpxml_edit::Splice;
use jpxml_edit::boxes::numbers_named;
use jpxml_walk::tracks::Description;
use jpxml_walk::{Element, Name};

/// The width and the height of a picture, before and after.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Resize {
    /// Those of all its fields together.
    pub(super) old: [u64; 2],
    pub(super) new: [u64; 2],
    /// The height of its first field, before and after.
    field_height: [u64; 2],
}

const ACROSS: usize = 0;
const DOWN: usize = 1;

impl Resize {
    pub(super) fn add_field(&mut self, old: [u32; 2], new: [u32; 2]) {
        let [old, new] = [old, new].map(|size| size.map(u64::from));
        if self.old[ACROSS] == 0 {
            *self = Self { old, new, field_height: [old[DOWN], new[DOWN]] };
        } else {
            self.old[DOWN] += old[DOWN];
            self.new[DOWN] += new[DOWN];
        }
    }

    /// The old pixels in a new one, across and down, if both pictures cover the same area.
    pub(super) fn factors(&self) -> [f64; 2] {
        [ACROSS, DOWN].map(|axis| self.old[axis] as f64 / self.new[axis] as f64)
    }

    /// What a number of pixels becomes. The origin of the picture decides how its own size is rounded.
    fn pixels(&self, axis: usize, stated: u64, dropped: u8) -> u64 {
        match self.field_height {
            _ if stated == self.old[axis] => self.new[axis],
            [old, new] if axis == DOWN && stated == old => new,
            _ => stated.div_ceil(1 << dropped),
        }
    }

    /// What a size on the screen becomes, which need not be that in pixels.
    fn scaled(&self, axis: usize, stated: u64, dropped: u8) -> u64 {
        let size = (u128::from(stated) * u128::from(self.new[axis])).checked_div(self.old[axis].into());
        size.map_or(stated >> dropped, |size| size as u64)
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
    for (cell, stored) in tkhd.find("matrix").iter().flat_map(|matrix| numbers_named(matrix, "cell")).skip(6).take(2) {
        splices.push(Splice::number(cell.range(), (i64::from(stored as i32) >> dropped) as u64));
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
        let (top, bottom, power) = (0..dropped).fold((top, bottom, power as i8), |value, _| halved(value));
        splices.push(Splice::number(numerator.range(), top));
        splices.push(Splice::number(denominator.range(), bottom));
        splices.push(Splice::number(exponent.range(), power.cast_unsigned().into()));
    }
}

/// Half of a fraction of two 16-bit numbers, times a power of ten. It is exact where the fields allow that, and
/// otherwise right to one part in 6,000.
fn halved((top, bottom, power): (u64, u64, i8)) -> (u64, u64, i8) {
    let fits = |value: u64| value <= u16::MAX.into();
    if top.is_multiple_of(2) {
        (top / 2, bottom, power)
    } else if fits(bottom * 2) {
        (top, bottom * 2, power)
    } else if power > i8::MIN && bottom.is_multiple_of(5) {
        (top, bottom / 5, power - 1)
    } else if power > i8::MIN && fits(top * 5) {
        (top * 5, bottom, power - 1)
    } else {
        (top.div_ceil(2), bottom, power)
    }
}
