//! MXF (SMPTE ST 377-1): KLV packets, the header metadata, and the frames in the essence.

mod catalog;
mod essence;
mod frames;
mod index;
mod key;
mod outline;
mod packets;
mod partitions;
mod parts;
mod seek;
mod sets;

pub use self::catalog::{Catalog, Descriptor, Track, Wrapping, header_sets, number_of, value_of, values_of};
pub use self::essence::{Essence, Holds, samples};
pub(crate) use self::essence::{Samples, TwoFields, second_field};
pub use self::frames::{Frame, frames_from};
pub use self::index::Segment;
pub use self::key::{Class, Header, KEY_SIZE, Key, read_ber, write_ber};
pub use self::outline::{Extent, Found, Outline, Start, Stream};
pub(crate) use self::packets::SMPTE;
pub use self::packets::is_mxf;
pub use self::partitions::{Partition, PartitionKind, random_index};
pub use self::parts::{Klv, Parts};
pub(crate) use self::sets::{PrimerCache, Properties};
pub use self::sets::{Tagged, instance_id};
