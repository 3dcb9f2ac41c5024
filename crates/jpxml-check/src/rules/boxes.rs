//! The structure of boxes.

rule_set! {
    "boxes", "Every file that is made of boxes.";

    BOX_TRUNCATED: Error "box-truncated" "Part 1, I.4" [Truncation, PicturesInDoubt]
        "A box runs past the end of the file or of its parent.";
    BAD_BOX_LENGTH: Error "bad-box-length" "Part 1, I.4" [PicturesInDoubt]
        "LBox or XLBox is smaller than the box's own header.";
    OPEN_BOX_NOT_LAST: Error "open-box-not-last" "Part 1, I.4" [PicturesInDoubt]
        "A box of JP2, JPX or JPM has the length 0, and its superbox ends before the file does.";
    BOX_TOO_SHORT: Error "box-too-short" "Part 1, I.4"
        "A box ends before its fields do, or before the entries that it counts.";
    BOX_TOO_LONG: Error "box-too-long" "Part 1, I.4"
        "A box of JP2, JPX or JPM has bytes after its last field.";
    BOX_EXTENDED: Warning "box-extended" "Part 12, 4.2"
        "A box of a movie has bytes after its last field.";
    BOX_COUNT_MISMATCH: Error "box-count-mismatch" "Part 12, 8.5.2, 8.7.2; Part 2, M.11.2"
        "A count of entries differs from the number of boxes after it.";
    NOT_A_BOX: Error "not-a-box" "Part 1, I.4"
        "A superbox of JP2, JPX or JPM holds bytes that are not a box.";
    TRAILING_BYTES: Warning "trailing-bytes" "Part 1, I.4"
        "Bytes that are not a box follow the last box of the file, of a frame or of a movie's box.";
    BOXES_TOO_DEEP: Error "boxes-too-deep" "Part 1, I.4"
        "Boxes are nested more than 64 deep, so the innermost cannot be checked.";
    OPTIONAL_BOX_DAMAGED: Warning "optional-box-damaged" "Part 12, 4.2"
        "User data, a JPIP index or the sample entry of another codec does not fit its layout.";
}
