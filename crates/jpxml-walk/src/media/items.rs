//! The items of a `meta` box: what they are, and where (Part 12, 8.11).

use std::collections::BTreeMap;
use std::ops::Range;

use crate::{Element, FourCc, Name};

/// One entry of `iinf`.
#[derive(Clone, Copy, Debug)]
pub struct ItemInfo<'a> {
    /// The item's ID.
    pub id: u64,
    /// Its type, which the first versions of the box lack.
    pub kind: Option<FourCc>,
    /// The box.
    pub infe: Element<'a>,
}

impl ItemInfo<'_> {
    /// Whether the item is a JPEG 2000 codestream (Part 16).
    pub fn is_jpeg2000(&self) -> bool {
        self.kind == Some(FourCc(*b"j2k1"))
    }

    /// Whether its media type is one of XML, as that of XMP is (RFC 7303).
    pub(super) fn is_xml(&self) -> bool {
        let media_type = self.infe.find("content_type").and_then(|field| field.value()).map(|value| value.to_string());
        media_type.is_some_and(|name| name.ends_with("+xml") || name.ends_with("/xml"))
    }
}

/// The items that a `meta` box describes.
pub fn item_infos<'a>(meta: &Element<'a>) -> impl Iterator<Item = ItemInfo<'a>> + use<'a> {
    let entries = meta.boxes(b"iinf").flat_map(|iinf| iinf.boxes(b"infe"));
    entries.filter_map(|infe| Some(ItemInfo { id: infe.number_at("item_id")?, kind: infe.code_at("item_type"), infe }))
}

/// Where one item is.
#[derive(Clone, Debug, Default)]
pub struct ItemLocation<'a> {
    /// The item's ID.
    pub id: u64,
    /// The offset of its entry.
    pub entry: u64,
    /// What its offsets count from: 0 is the file, 1 the body of `idat`, and 2 another item.
    pub construction_method: u64,
    /// The entry of `dref` that names its file; zero is this file.
    pub data_reference: u64,
    /// What is added to the offset of each extent.
    pub base_offset: Option<Element<'a>>,
    /// Its pieces.
    pub extents: Vec<ItemExtent<'a>>,
}

/// One piece of an item. A field whose width is zero is absent, and counts as zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct ItemExtent<'a> {
    /// Its offset.
    pub offset: Option<Element<'a>>,
    /// Its length.
    pub length: Option<Element<'a>>,
}

impl ItemLocation<'_> {
    /// The offset of an extent with the base added, and its length.
    pub fn place_of(&self, extent: &ItemExtent<'_>) -> (u64, u64) {
        let number = |field: Option<Element<'_>>| field.and_then(|field| field.number()).unwrap_or(0);
        (number(self.base_offset).saturating_add(number(extent.offset)), number(extent.length))
    }

    /// The bytes of an extent whose offset counts from the start of `home`. A length of zero takes all that there is.
    pub(crate) fn range_of(&self, extent: &ItemExtent<'_>, home: &Range<u64>) -> Range<u64> {
        let (offset, size) = self.place_of(extent);
        let start = home.start.saturating_add(offset);
        start..if size == 0 { home.end.max(start) } else { start.saturating_add(size) }
    }
}

/// The entries of an `iloc` box.
pub fn item_locations<'a>(iloc: &Element<'a>) -> Vec<ItemLocation<'a>> {
    let mut items: Vec<ItemLocation<'a>> = Vec::new();
    for field in iloc.children() {
        let (Name::Word(name), Some(number)) = (field.name(), field.number()) else { continue };
        match (name, items.last_mut()) {
            ("item_id", _) => items.push(ItemLocation { id: number, entry: field.offset(), ..ItemLocation::default() }),
            ("construction_method", Some(item)) => item.construction_method = number,
            ("data_reference", Some(item)) => item.data_reference = number,
            ("base_offset", Some(item)) => item.base_offset = Some(field),
            ("extent_count", Some(item)) if number > 0 => item.extents.push(ItemExtent::default()),
            ("extent_offset", Some(item)) => match item.extents.last_mut() {
                Some(ItemExtent { offset: offset @ None, length: None }) => *offset = Some(field),
                _ => item.extents.push(ItemExtent { offset: Some(field), length: None }),
            },
            ("extent_length", Some(item)) => match item.extents.last_mut() {
                Some(ItemExtent { length: length @ None, .. }) => *length = Some(field),
                _ => item.extents.push(ItemExtent { offset: None, length: Some(field) }),
            },
            _ => {}
        }
    }
    items
}

/// What the offsets of an item count from.
#[derive(Clone, Copy, Debug)]
pub enum ItemHome<'a> {
    /// The start of this file.
    File,
    /// The body of this `idat` box.
    Data(Element<'a>),
    /// Another file, or another item.
    Elsewhere,
}

/// Tells where the items of a `meta` box are.
pub fn item_homes<'a>(meta: &Element<'a>) -> impl Fn(&ItemLocation<'_>) -> ItemHome<'a> + use<'a> {
    let idat = meta.find("idat");
    let entries = meta.find("dinf/dref").into_iter().flat_map(|dref| dref.children()).filter(|child| !child.is_leaf());
    // The lowest flag of a data entry says that it stands for this file.
    let is_this_file: Vec<bool> =
        entries.map(|entry| entry.body().get(3).is_some_and(|flags| flags & 1 == 1)).collect();
    move |item| {
        let is_here = item.data_reference == 0 || is_this_file.get(item.data_reference as usize - 1) == Some(&true);
        match (item.construction_method, idat) {
            (0, _) if is_here => ItemHome::File,
            (1, Some(idat)) => ItemHome::Data(idat),
            _ => ItemHome::Elsewhere,
        }
    }
}

/// The extents of an item of this file, taken together.
pub struct ItemSpan {
    /// The offset of its entry in `iloc`.
    pub entry: u64,
    /// From the lowest start of its extents to their highest end.
    pub span: Range<u64>,
    is_contiguous: bool,
    /// The end of the file or of `idat`.
    pub limit: u64,
}

impl ItemSpan {
    /// The item's bytes, if they are all there and in one piece.
    pub fn range(&self) -> Option<Range<u64>> {
        (self.is_contiguous && self.span.end <= self.limit).then(|| self.span.clone())
    }
}

/// By item ID. Items in other files, or made from other items, are left out.
pub fn item_spans(meta: &Element<'_>) -> BTreeMap<u64, ItemSpan> {
    let mut spans = BTreeMap::new();
    let Some(iloc) = meta.find("iloc") else { return spans };
    let has_lengths = iloc.number_at("length_size") != Some(0);
    let is_whole = |extent: &&ItemExtent<'_>| if has_lengths { extent.length } else { extent.offset }.is_some();
    let home_of = item_homes(meta);
    for item in item_locations(&iloc) {
        let home = match home_of(&item) {
            ItemHome::File => meta.walker.root().range(),
            ItemHome::Data(idat) => idat.body_range(),
            // It is in an `idat` that is not there.
            ItemHome::Elsewhere if item.construction_method == 1 => 0..0,
            ItemHome::Elsewhere => continue,
        };
        for Range { start, end } in item.extents.iter().filter(is_whole).map(|extent| item.range_of(extent, &home)) {
            let empty = ItemSpan { entry: item.entry, span: start..start, is_contiguous: true, limit: home.end };
            let own = spans.entry(item.id).or_insert(empty);
            own.is_contiguous &= own.span.end == start;
            own.span = own.span.start.min(start)..own.span.end.max(end);
        }
    }
    spans
}
