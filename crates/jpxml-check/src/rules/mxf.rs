//! The structure of MXF, and its frames against their descriptor.

rule_set! {
    "mxf", "MXF files. Their JPEG 2000 frames also get the `codestream` and `coded-data` rules.";

    KLV_TRUNCATED: Error "klv-truncated" "ST 377-1, 6.3" [Truncation]
        "The file ends inside a KLV packet.";
    BAD_KLV_LENGTH: Error "bad-klv-length" "ST 377-1, 6.3"
        "The length of a KLV packet passes the next key.";
    NOT_KLV: Error "not-klv" "ST 377-1, 6.3"
        "Bytes between the packets, or after them, are no packet.";
    BYTES_AFTER_RANDOM_INDEX: Warning "bytes-after-random-index" "ST 377-1, 12"
        "Bytes follow the random index pack, which readers then do not find.";
    KEY_DAMAGED: Error "key-damaged" "ST 377-1, 6.3"
        "The key of the header partition is damaged, or the first four bytes of another.";
    BAD_PACK_LENGTH: Error "bad-pack-length" "ST 377-1, 7.1, 9.2, 9.3"
        "A pack ends before its fields do, the primer has bytes after them, or an item runs past the end of its set.";
    BAD_PROPERTY_LENGTH: Warning "bad-property-length" "ST 377-1, 4.3"
        "A property has another length than its type, or a pack has bytes after its fields.";
    ZERO_TAG: Error "zero-tag" "ST 377-1, 9.2"
        "An item of a set has the tag 0, as where the set is zeroed.";
    HEADER_PARTITION_MISSING: Error "header-partition-missing" "ST 377-1, 6.2"
        "The file does not start with a header partition that has a primer and a `Preface`.";
    FOOTER_MISSING: Error "footer-missing" "ST 377-1, 7.4"
        "There is no footer partition, though a pack points to one or none is closed: the file is cut short or was never closed.";
    FOOTER_OMITTED: Warning "footer-omitted" "ST 377-1, 7.4"
        "There is no footer partition, in a file whose header is closed and points to none.";
    METADATA_OPEN: Warning "metadata-open" "ST 377-1, 6.2.3"
        "No partition with header metadata is closed, so its values may not be final.";
    BAD_PARTITION_POINTER: Error "bad-partition-pointer" "ST 377-1, 7.1"
        "`ThisPartition` or `FooterPartition` is not the offset of that partition, or `PreviousPartition` that of an earlier one.";
    PARTITION_SKIPPED: Warning "partition-skipped" "ST 377-1, 7.1"
        "`PreviousPartition` leads to another partition than the one before.";
    BYTE_COUNT_MISMATCH: Error "byte-count-mismatch" "ST 377-1, 7.1"
        "`HeaderByteCount` or `IndexByteCount` is not the size of those packets, with or without their fill.";
    BODY_OFFSET_MISMATCH: Error "body-offset-mismatch" "ST 377-1, 7.1"
        "`BodyOffset` is not the size of the frame-wrapped essence before the partition.";
    RANDOM_INDEX_MISMATCH: Error "random-index-mismatch" "ST 377-1, 12"
        "An entry of the random index pack leads to no partition, or the pack misstates its own length.";
    RANDOM_INDEX_INCOMPLETE: Warning "random-index-incomplete" "ST 377-1, 12"
        "The random index pack leaves out a partition, or gives one another stream.";
    DANGLING_REFERENCE: Error "dangling-reference" "ST 377-1, 9.3"
        "The way from the `Preface` to a track or a descriptor leads to an `InstanceID` that no set in its partition has.";
    WRONG_SET: Error "wrong-set" "ST 377-1, Annex A, Annex B"
        "The content storage, a package, a track, or the descriptor of JPEG 2000 essence has an unknown key.";
    UNKNOWN_SEGMENT: Warning "unknown-segment" "ST 377-1, Annex B"
        "A track refers to a set with an unknown key in place of its sequence.";
    DANGLING_OPTIONAL_REFERENCE: Warning "dangling-optional-reference" "ST 377-1, 9.3"
        "Any other reference does, as in the subtitle files of asdcplib.";
    BROKEN_TRACK_LINK: Warning "broken-track-link" "ST 377-1, 9.4, 9.5, Annex B"
        "A track of pictures or sound is in no clip of the material package, or has another kind or ID than its descriptor says, or a stream that no partition has. FFmpeg does not play it.";
    SEQUENCE_LENGTH_MISMATCH: Warning "sequence-length-mismatch" "ST 377-1, B.9"
        "A sequence has another length than its clips together.";
    INDEX_MISMATCH: Error "index-mismatch" "ST 377-1, 11"
        "An index entry does not lead to the start of its edit unit.";
    INDEX_INCOMPLETE: Warning "index-incomplete" "ST 377-1, 11"
        "The index tables of a stream leave out some of its frames.";
    CLIP_INDEX_SHIFTED: Warning "clip-index-shifted" "ST 377-1, 11.1.4"
        "The offsets in the index of a clip count its key and its length, where they should start at its value.";
    FRAMES_LOST: Error "frames-lost" "ST 377-1, 11"
        "Frames that the index or the duration calls for lay in the damage, or after the end of a file that is cut short.";
    FRAMES_MISSING: Error "frames-missing" "ST 377-1, Annex B"
        "A picture track has fewer frames than its duration says.";
    DURATION_TOO_SHORT: Warning "duration-too-short" "ST 377-1, Annex B"
        "A picture track has more frames than its duration says, or its descriptor gives another length.";
    SOUND_DURATION_MISMATCH: Warning "sound-duration-mismatch" "ST 377-1, Annex B; ST 382"
        "A track of uncompressed sound has bytes for another length than its duration, by more than a frame.";
    TIMECODE_MISMATCH: Warning "timecode-mismatch" "ST 385"
        "The first system item has another timecode than both the source package and the material package, or a timecode has the base 0 or starts before midnight.";
    PROPERTY_MISSING: Warning "property-missing" "ST 377-1, Annexes B and F; ST 382; ST 422"
        "A track of pictures or sound, its descriptor or its sub-descriptor lacks a required property.";
    SUB_DESCRIPTOR_MISSING: Warning "sub-descriptor-missing" "ST 422"
        "JPEG 2000 has no sub-descriptor, as where FFmpeg 5 has written it.";
    ESSENCE_WITHOUT_TRACK: Warning "essence-without-track" "ST 379-1"
        "No track has the number that is in the key of JPEG 2000 essence.";
    ESSENCE_WITHOUT_CODESTREAM: Error "essence-without-codestream" "ST 422"
        "A JPEG 2000 frame starts with neither SOC nor a JP2 file with a codestream.";
    ESSENCE_IN_BOXES: Warning "essence-in-boxes" "ST 422"
        "A frame is a whole JP2 file, as FFmpeg writes it, and not a bare codestream.";
    COMMENT_ENDS_WITH_NUL: Warning "comment-ends-with-nul" "Part 1, A.9.2"
        "The text of a COM in a frame ends with NUL, as Colorfront writes it.";
    STORED_SIZE_MISMATCH: Error "stored-size-mismatch" "ST 377-1, Annex G; ST 422"
        "A frame has none of the stored, sampled and display sizes of its descriptor.";
    STORED_SIZE_ROUNDED: Warning "stored-size-rounded" "ST 377-1, Annex G; ST 422"
        "The descriptor has a frame's size only rounded up to a multiple of 16, as FFmpeg writes it.";
    DESCRIPTOR_MISMATCH: Warning "descriptor-mismatch" "ST 422"
        "The descriptor gives other depths or sub-sampling than a frame, or its sub-descriptor another SIZ, COD, QCD or layout.";
    LABEL_MISMATCH: Warning "label-mismatch" "ST 422"
        "`PictureCompression` names another codec or profile than a frame has, or `ContainerFormat` another codec or number of fields.";
}
