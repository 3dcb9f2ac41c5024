//! Faults of the whole file, each of which would otherwise show as many.

rule_set! {
    "causes", "Every file. It is named in a report only with a finding, which then stands in place of all others.";

    LINE_ENDS_CONVERTED: Error "line-ends-converted" "Part 1, I.5.1"
        "The line ends in the signature have changed, as in a text-mode transfer.";
    PREFIX_BEFORE_FILE: Error "prefix-before-file" "Part 1, I.5.1"
        "Other bytes, such as a MacBinary header, come before the file.";
    MOVIE_START_LOST: Error "movie-start-lost" "Part 12, 4.2"
        "The first bytes are no box, as after a bad sector, and the file ends with a whole `moov`.";
    WRONG_MDAT_LENGTH: Error "wrong-mdat-length" "Part 12, 8.1.1"
        "The length of `mdat` is 0, wrong or wrapped at 4 GiB, and a whole `moov` or `moof` follows the media.";
    CHUNK_OFFSETS_WRAPPED: Error "chunk-offsets-wrapped" "Part 12, 8.7.5"
        "The offsets in `stco` start again from 0 at 4 GiB.";
    NDPI_OVER_4_GIB: Error "ndpi-over-4-gib" "TIFF 6.0, section 2"
        "An NDPI slide over 4 GiB has offsets that do not fit in TIFF.";
}
