//! MXF (SMPTE ST 377-1): KLV packets, the header metadata, and the frames in the essence.

mod catalog;
mod descriptor;
mod edit_units;
mod essence;
mod framing;
mod index;
mod inventory;
mod key;
mod labels;
mod metadata;
mod packets;
mod partitions;
mod sets;
mod system;

pub use self::catalog::{Catalog, SourceTrack};
pub use self::descriptor::Descriptor;
pub(crate) use self::edit_units::EditUnits;
pub use self::essence::{Essence, Holds};
pub(crate) use self::essence::{Samples, TwoFields, samples, second_field};
pub(crate) use self::framing::SMPTE;
pub use self::framing::is_mxf;
pub use self::index::Segment;
pub use self::inventory::{Extent, Inventory, MeasuredPartition, Start, Stream};
pub use self::key::{Class, Header, KEY_SIZE, Key, read_ber, write_ber};
pub use self::labels::{Wrapping, label};
pub use self::metadata::{header_sets, label_of, number_of, value_of, values_of};
pub use self::packets::{Klv, Packets};
pub use self::partitions::{Partition, PartitionKind, random_index};
pub(crate) use self::sets::{PrimerCache, Properties};
pub use self::sets::{Tagged, instance_id};
pub use self::system::system_timecode;
pub(crate) use self::system::{package_rate, stamp_timecode};
