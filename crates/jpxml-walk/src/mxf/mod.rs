//! MXF (SMPTE ST 377-1): KLV packets, the header metadata, and the frames in the essence.

mod catalog;
mod descriptor;
mod edit_unit;
mod essence;
mod framing;
mod index;
mod index_table;
mod indexed_units;
mod inventory;
mod key;
mod labels;
mod material;
mod metadata;
mod packets;
mod partitions;
mod sets;
mod source_track;

pub use self::catalog::Catalog;
pub use self::descriptor::Descriptor;
pub use self::edit_unit::EditUnit;
pub use self::essence::{Essence, Holds};
pub(crate) use self::essence::{Samples, TwoFields, samples, second_field};
pub(crate) use self::framing::SMPTE;
pub use self::framing::is_mxf;
pub use self::index::Segment;
pub(crate) use self::index_table::IndexTable;
pub(crate) use self::indexed_units::IndexedUnits;
pub use self::inventory::{Extent, Inventory, MeasuredPartition, Start, Stream};
pub use self::key::{Class, Header, KEY_SIZE, Key, read_ber, write_ber};
pub use self::labels::{Wrapping, label};
pub use self::metadata::{header_sets, label_of, number_of, rational_of, value_of, values_of};
pub use self::packets::{Klv, Packets};
pub use self::partitions::{Partition, PartitionKind, random_index};
pub(crate) use self::sets::{PrimerCache, Properties};
pub use self::sets::{Tagged, instance_id};
pub use self::source_track::{SourceTrack, quotient};
