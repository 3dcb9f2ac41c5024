//! The tables that say more about samples than their time and place.

use super::{BY_VERSION, FULL_BOX};
use crate::layout::*;

const ENTRIES: Expr = field("num_entries");
const AUXILIARY_TYPE: Item = when(field("flag").has(1), &[fourcc("type"), int("type_parameter", 4)]);

/// Version 0 leaves the size of an entry to its grouping type, and nearly all of those have one size.
const UNSTATED_SIZE: Expr = computed("an equal share of the rest, else all of it", |scope| {
    scope.equal_share(scope.field("num_entries")).unwrap_or(scope.rest.len() as u64)
});

/// Part 14 shows the entries of Part 8 as boxes.
const GROUP_ENTRY: Item = Item::ChildOr(&[b"prot", b"attr"], &[hex_of("data", field("entry size"))]);

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"stss"], "Sync samples", "A.83", &[
        FULL_BOX,
        int("num_entries", 4),
        repeat(ENTRIES, &[int("sample_number", 4)]),
    ]),
    boxes(&[b"stsh"], "Shadow sync samples", "A.84", &[
        FULL_BOX,
        int("num_entries", 4),
        repeat(ENTRIES, &[int("shadowed_sample_number", 4), int("sync_sample_number", 4)]),
    ]),
    boxes(&[b"stdp"], "Degradation priority", "A.79", &[FULL_BOX, to_end(&[int("priority", 2)])]),
    boxes(&[b"sdtp"], "Independent and disposable samples", "A.85", &[
        FULL_BOX,
        to_end(&[
            bits("reserved", 2),
            bits("sample_depends_on", 2),
            bits("sample_is_depends_on", 2),
            bits("sample_has_redundancy", 2),
        ]),
    ]),
    boxes(&[b"padb"], "Padding bits", "A.97", &[
        FULL_BOX,
        int("num_entries", 4),
        repeat(ENTRIES.plus(1).over(2), &[bits("pad1", 4), bits("pad2", 4)]),
    ]),
    boxes(&[b"subs"], "Sub-sample information", "A.98", &[
        FULL_BOX,
        int("num_entries", 4),
        repeat(ENTRIES, &[
            int("sample_delta", 4),
            int("num_subsample", 2),
            repeat(field("num_subsample"), &[
                int_of("subsample_size", field("version").is(1).pick(4, 2)).role(Role::Relative),
                int("subsample_priority", 1),
                int("discardable", 1),
                int("reserved", 4),
            ]),
        ]),
    ]),
    boxes(&[b"sbgp"], "Sample to group", "A.109", &[
        FULL_BOX,
        fourcc("type"),
        when(field("version").is(1), &[int("type_parameter", 4)]),
        int("num_entries", 4),
        repeat(ENTRIES, &[int("sample_count", 4), int("group_description_index", 4)]),
    ]),
    boxes(&[b"sgpd"], "Sample group description", "A.110", &[
        FULL_BOX,
        fourcc("type"),
        when(field("version"), &[int("default_length", 4)]),
        when(field("version").at_least(2), &[int("default_description_index", 4)]),
        int("num_entries", 4),
        either(field("version"), &[
            repeat(ENTRIES, &[
                either(field("default_length"), &[define("entry size", field("default_length"))], &[
                    int("description_length", 4),
                    define("entry size", field("description_length")),
                ]),
                GROUP_ENTRY,
            ]),
        ], &[
            define("entry size", UNSTATED_SIZE),
            when(ENTRIES, &[to_end(&[GROUP_ENTRY])]),
        ]),
    ]),
    boxes(&[b"saiz"], "Sample auxiliary information sizes", "Part 12", &[
        FULL_BOX,
        AUXILIARY_TYPE,
        int("default_sample_info_size", 1),
        int("num_entries", 4),
        when(field("default_sample_info_size").is(0), &[repeat(ENTRIES, &[int("sample_info_size", 1)])]),
    ]),
    boxes(&[b"saio"], "Sample auxiliary information offsets", "Part 12", &[
        FULL_BOX,
        AUXILIARY_TYPE,
        int("num_entries", 4),
        repeat(ENTRIES, &[int_of("offset", BY_VERSION).role(Role::Relative)]),
    ]),
];
