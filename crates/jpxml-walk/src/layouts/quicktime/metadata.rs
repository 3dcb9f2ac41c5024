//! Item lists, and the texts in user data, with those that 3GPP adds.

use crate::layout::*;
use crate::layouts::part12::FULL_BOX;

const IN_USER_DATA: Place = Place::Inside(&[b"udta"]);
const IN_ITEM: Place = Place::InChildOf(&[b"ilst"]);
const IN_LIST: Place = Place::Inside(&[b"ilst"]);

#[rustfmt::skip]
const TEXT_TYPES: Codes = &[
    b"\xA9ART", b"\xA9alb", b"\xA9aut", b"\xA9cmt", b"\xA9com", b"\xA9cpy", b"\xA9day", b"\xA9des", b"\xA9dir",
    b"\xA9enc", b"\xA9fmt", b"\xA9gen", b"\xA9inf", b"\xA9mak", b"\xA9mod", b"\xA9nam", b"\xA9prd", b"\xA9src",
    b"\xA9swr", b"\xA9too", b"\xA9wrt", b"\xA9xyz", b"\xA9TIM", b"\xA9TSC", b"\xA9TSZ",
];

const ITEM: &[Item] = &[Item::ChildOr(&[b"data", b"mean", b"name", b"itif"], &[payload("content")]), BOXES];

/// Cameras also store bare strings and structures of their own under these types.
fn is_text_list(scope: &Scope<'_>) -> u64 {
    let mut rest = scope.rest;
    while let [high, low, _, _, after @ ..] = rest {
        let Some(next) = after.get(usize::from(u16::from_be_bytes([*high, *low]))..) else { return 0 };
        rest = next;
    }
    rest.is_empty().into()
}

/// Types 21 and 22 are integers as wide as the rest of the box.
const IS_NUMBER: Expr = computed("type is 21 or 22 and 1 to 8 bytes are left", |scope| {
    (matches!(scope.field("type"), 21 | 22) && (1..=8).contains(&scope.rest.len())).into()
});

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"mhdr"], "Metadata header", "QuickTime", &[FULL_BOX, int("next_item_id", 4)])
        .at(Place::Inside(&[b"meta"])),
    boxes(&[b"keys"], "Metadata item keys", "QuickTime", &[
        FULL_BOX,
        int("num_entries", 4),
        counted_boxes(field("num_entries")),
    ]).at(Place::Inside(&[b"meta"])),
    boxes(&[b"mdta", b"udta"], "Metadata key", "QuickTime", &[text("key")]).default_at(Place::Inside(&[b"keys"])),
    boxes(&[b"ilst"], "Metadata item list", "QuickTime", &[BOXES]),
    boxes(&[b"----", b"cprt", b"titl", b"dscp", b"perf", b"auth", b"gnre"], "Metadata item", "QuickTime", ITEM)
        .default_at(IN_LIST),
    boxes(TEXT_TYPES, "Metadata text item", "QuickTime", ITEM).at(IN_LIST),
    boxes(&[b"data"], "Metadata value", "QuickTime", &[
        int("type", 4),
        int("locale", 4),
        either(field("type").is(1), &[text("text")], &[
            either(IS_NUMBER, &[
                either(field("type").is(21), &[signed_of("value", remaining())], &[int_of("value", remaining())]),
            ], &[
                payload("data"),
            ]),
        ]),
    ]).at(IN_ITEM),
    boxes(&[b"mean", b"name"], "Metadata item name", "QuickTime", &[FULL_BOX, text("text")]).at(IN_ITEM),
    boxes(&[b"itif"], "Metadata item information", "QuickTime", &[FULL_BOX, int("item_id", 4)]).at(IN_ITEM),
    boxes(&[b"name"], "Track name", "QuickTime", &[text("text")]).at(IN_USER_DATA),
    boxes(&[b"XMP_"], "XMP", "QuickTime", &[xml("text")]).at(IN_USER_DATA),
    boxes(TEXT_TYPES, "User data text", "QuickTime", &[
        either(computed("the sizes add up", is_text_list), &[
            to_end(&[int("size", 2), int("language", 2), text_of("text", field("size"))]),
        ], &[
            payload("content"),
        ]),
    ]).at(IN_USER_DATA),
    boxes(&[b"titl", b"dscp", b"perf", b"auth", b"gnre"], "Asset information", "3GPP", &[
        FULL_BOX,
        int("language", 2),
        text("text"),
    ]).at(IN_USER_DATA),
];
