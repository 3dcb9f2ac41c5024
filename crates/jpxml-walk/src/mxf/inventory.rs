//! What one walk over a whole file finds, whatever its partition packs and index tables say.

use std::collections::BTreeMap;

use super::{Class, Holds, Packets, Partition, Segment, samples};
use crate::{Element, Walker};

/// The partitions, the index table segments and the streams of a file.
pub struct Inventory {
    /// The offset that pointers count from.
    pub origin: u64,
    /// In file order.
    pub partitions: Vec<MeasuredPartition>,
    /// In file order.
    pub segments: Vec<Segment>,
    /// By their IDs.
    pub streams: BTreeMap<u32, Stream>,
}

/// A partition, with its true sizes.
#[derive(Clone, Copy, Debug)]
pub struct MeasuredPartition {
    /// Its pack.
    pub pack: Partition,
    /// Its header metadata.
    pub header: Extent,
    /// Its index table segments.
    pub index: Extent,
    /// Where its essence starts in its stream, if it has any.
    pub body_offset: Option<u64>,
}

/// The size of some packets, without the fill after them and with it.
#[derive(Clone, Copy, Debug, Default)]
#[expect(missing_docs)]
pub struct Extent {
    pub bare: u64,
    pub filled: u64,
}

/// The essence of all the partitions with one stream ID.
#[derive(Debug, Default)]
pub struct Stream {
    /// Its size.
    pub size: u64,
    /// Where each packet starts, or each frame of a clip. A frame may come with several, so each has only the low half
    /// of its offset, under the high half.
    starts: BTreeMap<u32, Vec<u32>>,
    /// Where the pictures of each track start, by its ID.
    pub pictures: BTreeMap<u32, Vec<u64>>,
    /// The number of its essence elements.
    pub elements: u64,
    /// Whether it has clip-wrapped JPEG 2000.
    pub has_clip: bool,
}

impl Stream {
    /// Whether we know where its edit units can start. In a clip of sound or of another codec, we do not.
    pub fn is_divided(&self) -> bool {
        self.has_clip || self.elements > 1
    }

    /// Whether an index entry can lead to an offset: whether a packet or a frame of a clip starts there.
    pub fn has_start_at(&self, offset: u64) -> bool {
        self.starts.get(&((offset >> 32) as u32)).is_some_and(|low| low.binary_search(&(offset as u32)).is_ok())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Pack,
    Header,
    Index,
    Essence,
}

impl Inventory {
    /// Walks the file.
    pub fn of<'a>(walker: &'a Walker<'a>) -> Self {
        let origin = Partition::origin(walker);
        let mut inventory = Self { origin, partitions: Vec::new(), segments: Vec::new(), streams: BTreeMap::new() };
        let mut section = Section::Pack;
        for event in Packets::counting(walker) {
            let crate::Event::Element(element) = event else { continue };
            if let Some(pack) = Partition::of(&element) {
                let [header, index] = Default::default();
                inventory.partitions.push(MeasuredPartition { pack, header, index, body_offset: None });
                section = Section::Pack;
                continue;
            }
            let class = element.klv().map_or(Class::Other, |klv| klv.class);
            let Some(found) = inventory.partitions.last_mut().filter(|_| class != Class::RandomIndex) else {
                section = Section::Pack;
                continue;
            };
            let is_past_metadata =
                found.header.filled >= found.pack.header_size && found.index.filled >= found.pack.index_size;
            section = match class {
                Class::Primer => Section::Header,
                Class::Index => Section::Index,
                _ if class.is_in_stream() => Section::Essence,
                // Only the byte counts can tell an unknown packet of the essence from one of the header.
                Class::Other if is_past_metadata && found.pack.stream != 0 => Section::Essence,
                _ => section,
            };
            inventory.segments.extend(Segment::of(&element));
            match section {
                Section::Pack => {}
                Section::Header => found.header.add(&element, class),
                Section::Index => found.index.add(&element, class),
                Section::Essence => {
                    let stream = inventory.streams.entry(found.pack.stream).or_default();
                    found.body_offset.get_or_insert(stream.size);
                    stream.add(&element, class);
                }
            }
        }
        inventory
    }
}

impl Extent {
    fn add(&mut self, element: &Element<'_>, class: Class) {
        self.filled += element.size();
        if class != Class::Fill {
            self.bare = self.filled;
        }
    }
}

impl Stream {
    fn add(&mut self, element: &Element<'_>, class: Class) {
        let essence = element.essence();
        self.elements += u64::from(matches!(class, Class::Essence | Class::Encrypted));
        match essence {
            Some(essence) if essence.holds == Holds::Clip => {
                // The stream of a clip is counted without its key and its length.
                let body = element.body_range();
                for sample in samples(element) {
                    self.add_start(self.size + (sample.offset() - body.start), Some(essence.track));
                }
                self.has_clip = true;
                self.size += body.end - body.start;
            }
            _ => {
                let picture_of = essence.filter(|own| own.holds != Holds::Chunk).map(|own| own.track);
                self.add_start(self.size, picture_of);
                self.size += element.size();
            }
        }
    }

    fn add_start(&mut self, offset: u64, picture_of: Option<u32>) {
        self.starts.entry((offset >> 32) as u32).or_default().push(offset as u32);
        if let Some(track) = picture_of {
            self.pictures.entry(track).or_default().push(offset);
        }
    }
}
