//! The items of a `meta` box.

rule_set! {
    "items", "The items of HEIF and other files with `iloc` in their top `meta` box.";

    ITEM_OUTSIDE_FILE: Error "item-outside-file" "Part 12, 8.11.3"
        "The data of an item lies past the end of the file or of `idat`.";
    UNKNOWN_PRIMARY_ITEM: Error "unknown-primary-item" "Part 12, 8.11.4"
        "`pitm` names an item that `iinf` does not have.";
    UNKNOWN_LOCATED_ITEM: Error "unknown-located-item" "Part 12, 8.11.3, 8.11.6"
        "`iloc` gives the place of an item that `iinf` does not have, so no reader finds its data.";
    BAD_PROPERTY_INDEX: Error "bad-property-index" "ISO/IEC 23008-12, 9.3"
        "`ipma` names a property that `ipco` does not have.";
}
