//! The boxes of JPX (Part 2, Annex M).

rule_set! {
    "jpx", "Files that have the brand `jpx `, list it, or have boxes that JPX adds.";

    MISSING_RREQ: Error "missing-rreq" "Part 2, M.11.1"
        "A file with the brand `jpx ` has no reader requirements box.";
    RREQ_OUT_OF_ORDER: Warning "rreq-out-of-order" "Part 2, M.11.1"
        "`rreq` does not follow `ftyp` at once.";
    BAD_RREQ_MASK: Warning "bad-rreq-mask" "Part 2, M.6.2, M.11.1"
        "The masks are not 1, 2, 4 or 8 bytes long, or an expression has a term that no feature meets.";
    RREQ_FEATURE_UNUSED: Warning "rreq-feature-unused" "Part 2, M.11.1"
        "`rreq` lists a feature that the file does not use.";
    RREQ_FEATURE_UNLISTED: Warning "rreq-feature-unlisted" "Part 2, M.11.1"
        "The file uses a feature that changes how it is displayed, and `rreq` does not list it.";
    COMPATIBILITY_UNMET: Warning "compatibility-unmet" "Part 2, M.3.6, M.8, M.9.2"
        "The compatibility list has `jp2 `, `jpx ` or `jpxb`, and the file lacks what such a reader needs.";
    JPX_BOX_MISSING: Error "jpx-box-missing" "Part 2, M.11"
        "A required box is absent.";
    JPX_BOX_REPEATED: Error "jpx-box-repeated" "Part 2, M.11"
        "A box that may occur once occurs again, or `opct` and `cdef` are in one layer header.";
    JPX_BOX_MISPLACED: Error "jpx-box-misplaced" "Part 2, M.11"
        "A box is in a parent that may not have it, `copt` is not first in `comp`, or an entry of `dtbl` is not `url `.";
    CODESTREAM_HEADER_COUNT: Error "codestream-header-count" "Part 2, M.11.6"
        "There are codestream headers, but not one for each codestream.";
    LAYER_WITHOUT_CODESTREAM: Error "layer-without-codestream" "Part 2, M.5.1.1, M.11.7.7"
        "Without `creg`, there are more layer headers than codestreams.";
    LAYER_HEADER_MISSING: Warning "layer-header-missing" "Part 2, M.5.1.1, M.11.7"
        "Without `creg`, there are layer headers, but fewer than codestreams.";
    RIGHTS_NOT_ANNOUNCED: Error "rights-not-announced" "Part 2, M.11.6"
        "A codestream header has `jp2i`, and the `ihdr` of its codestream says that there is none.";
    RIGHTS_MISSING: Warning "rights-missing" "Part 2, M.11.5.1"
        "An `ihdr` announces rights, and the file has no `jp2i`.";
    COLOUR_METHOD_REPEATED: Warning "colour-method-repeated" "Part 2, M.11.7.1"
        "A colour group has a second enumerated or restricted ICC specification.";
    UNKNOWN_COLOURSPACE: Warning "unknown-colourspace" "Part 2, M.11.7.3.1"
        "EnumCS is not one that JPX has.";
    BAD_FRAGMENT_REFERENCE: Error "bad-fragment-reference" "Part 2, M.11.2, M.11.3.1"
        "A pointer names an entry of `dtbl` that does not exist.";
    FRAGMENT_OUTSIDE_FILE: Error "fragment-outside-file" "Part 2, M.11.3.1"
        "A fragment lies past the end of the file.";
    FRAGMENT_MISPLACED: Error "fragment-misplaced" "Part 2, M.4, M.11.3.1, M.11.20"
        "A fragment is not within one box, is in `bfil` or `free`, or is part of a JPX codestream and not in `mdat`.";
    BAD_CROSS_REFERENCE: Error "bad-cross-reference" "Part 2, M.11.4"
        "`cref` stands for another `cref`, or leads to the header of its box and not to the contents.";
    BAD_NUMBER_LIST: Error "bad-number-list" "Part 2, M.11.12"
        "`nlst` names a codestream or a compositing layer that does not exist.";
    UNKNOWN_NUMBER_KIND: Warning "unknown-number-kind" "Part 2, M.11.12"
        "`nlst` has a reserved value.";
    BAD_REGISTRATION: Error "bad-registration" "Part 2, M.11.7.7"
        "`creg` names no codestream or one that does not exist, or only some layers have a `creg`.";
    BAD_JPX_VALUE: Error "bad-jpx-value" "Part 2, M.11.7.6, M.11.10.1, M.11.17"
        "`opct` has an unknown type or a key that does not fit its layer, `copt` an empty area, or DSA not 40 bytes.";
    UNEXPECTED_JPX_VALUE: Warning "unexpected-jpx-value" "Part 2, M.11.3.1, M.11.10.2, M.11.16, M.11.17"
        "`flst`, `inst`, `roid` or `chck` has a value that is reserved or out of range, or `inst` a TICK without LIFE.";
    LONE_ASSOCIATION: Warning "lone-association" "Part 2, M.11.11"
        "`asoc` has fewer than two boxes.";
    BAD_LABEL: Warning "bad-label" "Part 2, M.11.13"
        "A label is not UTF-8, or has a control character or one of `/;?:#`.";
    CHECKSUM_MISMATCH: Error "checksum-mismatch" "Part 2, M.11.17"
        "The MD5 or SHA-1 in `chck` is not that of its source.";
    BAD_CHECKSUM_SOURCE: Error "bad-checksum-source" "Part 2, M.11.17"
        "The source of `chck` is of an unknown type, or is not whole boxes of the file at the level of the `chck`.";
    BAD_FILTER_DATA: Error "bad-filter-data" "Part 2, M.11.14"
        "The data of a gzip `bfil` cannot be unpacked.";
}
