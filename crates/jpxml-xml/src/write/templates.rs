//! Text that has been written once, kept so that the next element like it costs little more than a copy.
//!
//! Every template is cut from what the ordinary route wrote, so the two cannot differ in form.

use std::ops::Range;

use jpxml_edit::output::Buffer;
use jpxml_walk::{Element, MarkerContext, Name};

use super::digits::{EIGHT_DIGITS, eight_digits, put_number};

/// Longer markers, such as PLT, are rarely the same twice.
const LONGEST_MARKER: u64 = 512;

/// Where the digits of each `offset` attribute are. Text has its `<` escaped, so every `<` starts a tag.
fn offset_digits(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    const ATTRIBUTE: &[u8] = b" offset=\"";
    memchr::memchr_iter(b'<', text).filter_map(|tag_start| {
        let tag = &text[tag_start..][..memchr::memchr(b'>', &text[tag_start..])?];
        let start = tag.windows(ATTRIBUTE.len()).position(|window| window == ATTRIBUTE)? + ATTRIBUTE.len();
        Some(tag_start + start..tag_start + start + memchr::memchr(b'"', &tag[start..])?)
    })
}

/// A few bytes in an array of fixed size, which is copied without a call.
struct Snippet<const N: usize>([u8; N], usize);

impl<const N: usize> Snippet<N> {
    fn new(text: &[u8]) -> Option<Self> {
        let mut bytes = [0; N];
        bytes.get_mut(..text.len())?.copy_from_slice(text);
        Some(Self(bytes, text.len()))
    }

    #[inline(always)]
    fn put(&self, room: &mut [u8]) -> usize {
        room[..N].copy_from_slice(&self.0);
        self.1
    }
}

/// An integer field, around its offset and its value.
pub(super) struct FieldTemplate {
    key: FieldKey,
    start: Snippet<96>,
    has_offset: bool,
    middle: Snippet<4>,
    has_value: bool,
    end: Snippet<32>,
}

/// The address and size of the name, the length and the depth.
type FieldKey = (usize, usize, (u64, u8), usize);

impl FieldTemplate {
    fn new(key: FieldKey, text: &[u8]) -> Option<Self> {
        let tag_end = memchr::memchr(b'>', text)? + 1;
        let offset = offset_digits(text).next().unwrap_or(tag_end..tag_end);
        let value_end = memchr::memrchr(b'<', text)?.max(tag_end);
        Some(Self {
            key,
            start: Snippet::new(&text[..offset.start])?,
            has_offset: !offset.is_empty(),
            middle: Snippet::new(&text[offset.end..tag_end])?,
            has_value: value_end > tag_end,
            end: Snippet::new(&text[value_end..])?,
        })
    }

    #[inline(always)]
    pub(super) fn write(&self, offset: u64, value: i128, out: &mut Buffer) {
        let room = out.room(224);
        let mut size = self.start.put(room);
        if self.has_offset {
            size += put_number(&mut room[size..], offset);
        }
        size += self.middle.put(&mut room[size..]);
        if self.has_value {
            room[size] = b'-';
            size += usize::from(value < 0);
            size += put_number(&mut room[size..], value.unsigned_abs() as u64);
        }
        size += self.end.put(&mut room[size..]);
        out.advance(size);
    }
}

/// A whole marker segment. The frames of a movie nearly always repeat their headers byte for byte.
#[derive(Default)]
struct MarkerTemplate {
    bytes: Vec<u8>,
    key: Option<(MarkerContext, usize, u64)>,
    /// Empty until the marker has come twice.
    text: Vec<u8>,
    /// Where the last eight digits of each offset are, and how far that offset is from the marker's.
    holes: Vec<(u32, u32)>,
}

/// A small hash table that starts afresh when it fills up. The standard one costs as much as a template saves.
struct Table<T> {
    slots: Vec<Option<(u64, T)>>,
    used: usize,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), used: 0 }
    }
}

impl<T> Table<T> {
    const SIZE: usize = 256;

    /// The slot that has this key, or the free one where it would go.
    #[inline(always)]
    fn slot(&self, key: u64) -> usize {
        let mut slot = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize % Self::SIZE;
        while matches!(self.slots.get(slot), Some(Some((other, _))) if *other != key) {
            slot = (slot + 1) % Self::SIZE;
        }
        slot
    }

    #[inline(always)]
    fn get(&mut self, key: u64) -> Option<&mut T> {
        let slot = self.slot(key);
        self.slots.get_mut(slot)?.as_mut().map(|(_, value)| value)
    }

    fn insert(&mut self, key: u64, value: T) {
        if self.used == Self::SIZE / 2 {
            *self = Self::default();
        }
        self.slots.resize_with(Self::SIZE, || None);
        let slot = self.slot(key);
        self.used += usize::from(self.slots[slot].replace((key, value)).is_none());
    }
}

/// The templates of one thread.
#[derive(Default)]
pub(super) struct Templates {
    fields: Table<Box<FieldTemplate>>,
    /// By their first six bytes, which tell apart the markers of one frame.
    markers: Table<MarkerTemplate>,
}

/// What [`Templates::write_marker`] did.
pub(super) enum Replay {
    Written,
    /// Write it the ordinary way, and pass the text to [`Templates::keep_marker`].
    Wanted,
    Unwanted,
}

#[inline(always)]
fn field_key(element: &Element<'_>, depth: usize) -> Option<(u64, FieldKey)> {
    let Name::Word(name) = element.name() else { return None };
    let hash = name.as_ptr().addr() as u64 ^ element.size() << 48 ^ (depth as u64) << 56;
    Some((hash, (name.as_ptr().addr(), name.len(), element.stated_length(), depth)))
}

#[inline(always)]
fn marker_hash(bytes: &[u8]) -> u64 {
    bytes.iter().take(6).fold(0, |hash, byte| hash << 8 | u64::from(*byte))
}

impl Templates {
    /// The template for a plain integer field.
    #[inline(always)]
    pub(super) fn field(&mut self, element: &Element<'_>, depth: usize) -> Option<&FieldTemplate> {
        let (hash, key) = field_key(element, depth)?;
        self.fields.get(hash).map(|template| &**template).filter(|template| template.key == key)
    }

    pub(super) fn keep_field(&mut self, element: &Element<'_>, depth: usize, text: &[u8]) {
        if let Some((hash, key)) = field_key(element, depth)
            && let Some(template) = FieldTemplate::new(key, text)
        {
            self.fields.insert(hash, Box::new(template));
        }
    }

    /// Writes a marker from its template, if the same bytes have been written at the same depth before.
    #[inline]
    pub(super) fn write_marker(&mut self, marker: &Element<'_>, depth: usize, out: &mut Buffer) -> Replay {
        let (bytes, offset) = (marker.bytes(), marker.offset());
        let (high, low) = (offset / EIGHT_DIGITS, offset % EIGHT_DIGITS);
        // Every offset in it must have at least eight digits, and the same ones before those.
        if marker.size() > LONGEST_MARKER || offset < EIGHT_DIGITS / 10 || low + marker.size() >= EIGHT_DIGITS {
            return Replay::Unwanted;
        }
        let Some(template) = self.markers.get(marker_hash(bytes)) else {
            self.markers.insert(marker_hash(bytes), MarkerTemplate::default());
            return Replay::Unwanted;
        };
        let key = marker.marker_context().map(|context| (context, depth, high));
        if template.key != key || template.bytes != bytes {
            template.key = key;
            bytes.clone_into(&mut template.bytes);
            template.text.clear();
            return Replay::Unwanted;
        }
        if template.text.is_empty() {
            return Replay::Wanted;
        }
        let room = out.room(template.text.len());
        room.copy_from_slice(&template.text);
        for &(at, distance) in &template.holes {
            room[at as usize..][..8].copy_from_slice(&eight_digits(low + u64::from(distance)).to_le_bytes());
        }
        out.advance(template.text.len());
        Replay::Written
    }

    pub(super) fn keep_marker(&mut self, marker: &Element<'_>, text: &[u8]) {
        let hole = |digits: Range<usize>| {
            let offset = text[digits.clone()].iter().fold(0, |number, digit| number * 10 + u64::from(digit - b'0'));
            (digits.end as u32 - 8, offset.wrapping_sub(marker.offset()) as u32)
        };
        if let Some(template) = self.markers.get(marker_hash(marker.bytes())) {
            template.holes = offset_digits(text).map(hole).collect();
            text.clone_into(&mut template.text);
        }
    }
}
