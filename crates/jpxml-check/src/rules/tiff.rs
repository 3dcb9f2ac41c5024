//! The structure of TIFF and JPEG XR.

rule_set! {
    "tiff-structure",
    "The directories and pointers of TIFF, BigTIFF and JPEG XR. Most values, and image data other than JPEG 2000, go unchecked.";

    BAD_TIFF_HEADER: Error "bad-tiff-header" "TIFF 6.0, section 2"
        "The header is cut short or points to no directory.";
    BAD_IFD_POINTER: Error "bad-ifd-pointer" "TIFF 6.0, section 2"
        "A pointer to a directory leads past the end of the file or into another part.";
    IFD_LOOP: Error "ifd-loop" "TIFF 6.0, section 2"
        "The chain of images returns to an earlier directory.";
    IFD_REACHED_TWICE: Warning "ifd-reached-twice" "TIFF 6.0, section 2"
        "Two pointers lead to one directory.";
    IFD_NOT_ALIGNED: Warning "ifd-not-aligned" "TIFF 6.0, section 2"
        "A directory starts at an odd offset.";
    TAGS_OUT_OF_ORDER: Warning "tags-out-of-order" "TIFF 6.0, section 2"
        "The tags of a directory do not ascend.";
    TAG_REPEATED: Warning "tag-repeated" "TIFF 6.0, section 2"
        "A tag follows an entry with the same tag.";
    UNKNOWN_VALUE_TYPE: Warning "unknown-value-type" "TIFF 6.0, section 2"
        "An entry has a type that is not defined.";
    VALUE_OUTSIDE_FILE: Error "value-outside-file" "TIFF 6.0, section 2"
        "The values of an entry lie past the end of the file.";
    VALUES_OVERLAP: Warning "values-overlap" "TIFF 6.0, section 2"
        "The values of an entry overlap another part, or the values of another tag.";
    TAG_MISSING: Error "tag-missing" "TIFF 6.0, section 8; JPEG XR, Annex A"
        "An image lacks its width, its height or the offsets of its data.";
    BYTE_COUNTS_MISMATCH: Error "byte-counts-mismatch" "TIFF 6.0, sections 8, 15"
        "The offsets and the byte counts of strips or tiles differ in number.";
    BYTE_COUNTS_MISSING: Warning "byte-counts-missing" "TIFF 6.0, sections 8, 15"
        "Strips or tiles have no byte counts, so readers must guess their sizes.";
    EMPTY_IMAGE_SIZE: Error "empty-image-size" "TIFF 6.0, sections 8, 15"
        "The width or length of an image or of its tiles, or RowsPerStrip, is 0.";
    IMAGE_DATA_SHORT: Error "image-data-short" "TIFF 6.0, sections 3, 15"
        "The strips or tiles are too few for the image or, if uncompressed, too small.";
    SEGMENT_SIZE_MISMATCH: Error "segment-size-mismatch" "TIFF 6.0, sections 3, 15" [SizeMismatch]
        "A codestream has another size than its strip or tile. At an edge of the image it may be padded or cropped.";
    DATA_OUTSIDE_FILE: Error "data-outside-file" "TIFF 6.0, section 8; JPEG XR, Annex A"
        "A strip, tile or image plane lies past the end of the file.";
    ALPHA_COUNT_IS_FILE_SIZE: Warning "alpha-count-is-file-size" "JPEG XR, Annex A"
        "The byte count of the alpha plane holds the size of the file.";
}
