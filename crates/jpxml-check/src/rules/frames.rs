//! The JPEG 2000 frames of a movie.

rule_set! {
    "frames", "Each JPEG 2000 sample of a movie, together with the `codestream` rules.";

    FRAME_WITHOUT_CODESTREAM: Error "frame-without-codestream" "Part 3, 6.1" [PicturesInDoubt]
        "A sample is neither a codestream nor boxes with a `jp2c`.";
    FRAME_NOT_JP2C: Warning "frame-not-jp2c" "Part 3, 6.1"
        "A sample of an MJ2 file is a bare codestream or a whole JP2 file.";
    FRAME_LENGTH_SWAPPED: Warning "frame-length-swapped" "Part 3, 5.2.1"
        "The length of a sample's `jp2c` is little-endian, as QuickTime has written it.";
    FIELD_COUNT_MISMATCH: Warning "field-count-mismatch" "Part 3, 6.1"
        "A sample does not have one codestream for each field that `fiel` gives.";
    FRAME_SIZE_MISMATCH: Error "frame-size-mismatch" "Part 3, 6.1" [SizeMismatch]
        "A frame's width or height differs from that in its sample entry.";
    FRAME_COMPONENTS_MISMATCH: Error "frame-components-mismatch" "Part 3, 6.1"
        "A frame's number of components differs from that in its sample entry.";
    FRAME_DEPTH_MISMATCH: Error "frame-depth-mismatch" "Part 3, 6.1"
        "A frame's bit depth or sign differs from that in its sample entry.";
    FRAME_HEADER_MISMATCH: Warning "frame-header-mismatch" "Part 1, I.5.3.1"
        "A sample is a whole JP2 file whose own `ihdr` differs from its SIZ.";
}
