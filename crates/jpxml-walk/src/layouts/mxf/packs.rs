//! The packets of MXF whose fields come in a fixed order.

use super::values::{BATCH, COUNT, IDENTIFIERS};
use crate::layout::mxf::PackLayout;
use crate::layout::*;
use crate::mxf::read_ber;

/// Each field of a triplet follows its own BER length.
const BER: Item = include(&[
    define("size", computed("the number in the next BER length", |scope| read_ber(scope.rest).map_or(0, |ber| ber.1))),
    hex_of(
        "ber",
        computed("the size of that length", |scope| read_ber(scope.rest).map_or(u64::MAX, |ber| ber.0.into())),
    ),
]);
const SIZE: Expr = field("size");

#[rustfmt::skip]
pub(crate) const PACKS: &[PackLayout] = &[
    PackLayout { title: "Partition pack", source: "ST 377-1, 7.1", keys: &[
        ("HeaderPartitionPack", 0x0D01_0201_0102_0000),
        ("HeaderPartitionOpenIncomplete", 0x0D01_0201_0102_0100),
        ("HeaderPartitionClosedIncomplete", 0x0D01_0201_0102_0200),
        ("HeaderPartitionOpenComplete", 0x0D01_0201_0102_0300),
        ("HeaderPartitionClosedComplete", 0x0D01_0201_0102_0400),
        ("BodyPartitionPack", 0x0D01_0201_0103_0000),
        ("BodyPartitionOpenIncomplete", 0x0D01_0201_0103_0100),
        ("BodyPartitionClosedIncomplete", 0x0D01_0201_0103_0200),
        ("BodyPartitionOpenComplete", 0x0D01_0201_0103_0300),
        ("BodyPartitionClosedComplete", 0x0D01_0201_0103_0400),
        ("GenericStreamPartition", 0x0D01_0201_0103_1100),
        ("FooterPartitionPack", 0x0D01_0201_0104_0000),
        ("FooterPartitionClosedIncomplete", 0x0D01_0201_0104_0200),
        ("FooterPartitionClosedComplete", 0x0D01_0201_0104_0400),
    ], items: &[
        int("MajorVersion", 2),
        int("MinorVersion", 2),
        int("KAGSize", 4),
        int("ThisPartition", 8).role(Role::Relative),
        int("PreviousPartition", 8).role(Role::Relative),
        int("FooterPartition", 8).role(Role::Relative),
        int("HeaderByteCount", 8).role(Role::Relative),
        int("IndexByteCount", 8).role(Role::Relative),
        int("IndexStreamID", 4),
        int("BodyOffset", 8).role(Role::Relative),
        int("EssenceStreamID", 4),
        hex("OperationalPattern", 16),
        group("EssenceContainers", IDENTIFIERS.items),
    ] },
    PackLayout { title: "Primer pack", source: "ST 377-1, 9.2", keys: &[("PrimerPack", 0x0D01_0201_0105_0100)], items: &[
        group("LocalTagEntries", &[BATCH, repeat(COUNT, &[hex("LocalTag", 2), hex("UID", 16)])]).sized(remaining()),
    ] },
    PackLayout { title: "Random index pack", source: "ST 377-1, 12", keys: &[("RandomIndexPack", 0x0D01_0201_0111_0100)], items: &[
        repeat(computed("bytes left / 12", |scope| scope.rest.len() as u64 / 12), &[
            int("EssenceStreamID", 4),
            int("ByteOffset", 8).role(Role::Relative),
        ]),
        int("Length", 4),
    ] },
    PackLayout { title: "Encrypted triplet", source: "ST 429-6", keys: &[("EncryptedTriplet", 0x0D01_0301_027E_0100)], items: &[
        BER, hex_of("CryptographicContextLink", SIZE),
        BER, int_of("PlaintextOffset", SIZE),
        BER, hex_of("SourceKey", SIZE),
        BER, int_of("SourceLength", SIZE),
        BER, payload_of("EncryptedSourceValue", SIZE),
        when(remaining(), &[BER, hex_of("EncryptedTrackFileID", SIZE)]),
        when(remaining(), &[BER, int_of("TripletSequenceNumber", SIZE)]),
        when(remaining(), &[BER, hex_of("MIC", SIZE)]),
    ] },
];
