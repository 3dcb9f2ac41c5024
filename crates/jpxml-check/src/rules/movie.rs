//! The structure of a movie.

rule_set! {
    "movie", "MJ2 and other ISO base media files, whatever their codecs.";

    FILE_TYPE_NOT_FIRST: Warning "file-type-not-first" "Part 12, 4.3"
        "A file with `moov` does not start with `ftyp`.";
    BRAND_OMITTED: Warning "brand-omitted" "Part 3, 4.3"
        "An MJ2 file names a profile in place of `mjp2`, or has a still image and does not list its brand.";
    VIDEO_TRACK_MISSING: Error "video-track-missing" "Part 3, 4.4"
        "An MJ2 file has no Motion JPEG 2000 video track.";
    MOVIE_BOX_MISSING: Error "movie-box-missing" "Part 3, 5.2.3; Part 12, 6.2.3"
        "A required box is absent.";
    MOVIE_BOX_REPEATED: Error "movie-box-repeated" "Part 3, 5.2.3; Part 12, 6.2.3" [PicturesInDoubt]
        "A box that may occur once occurs again.";
    MOVIE_BOX_MISPLACED: Warning "movie-box-misplaced" "Part 3, 5.2.1, 5.2.3"
        "A box of an MJ2 file is in a container that may not have it, or has the length 0 and is not the last.";
    MEDIA_HEADER_MISSING: Warning "media-header-missing" "Part 12, 8.4.5"
        "A track has no media header, such as `vmhd`. In an MJ2 file that is `movie-box-missing`.";
    BAD_TRACK_ID: Error "bad-track-id" "Part 3, 5.1.4; Part 12, 8.3.2"
        "A track's ID is 0 or that of another track.";
    BAD_NEXT_TRACK_ID: Warning "bad-next-track-id" "Part 3, 5.1.4; Part 12, 8.2.2"
        "The next track ID is not above those in use.";
    HINTED_TRACK_MISSING: Warning "hinted-track-missing" "Part 3, 5.1.1"
        "A hint track refers to a track that is not in the file.";
    TIMECODE_TRACK_MISSING: Warning "timecode-track-missing" "QuickTime, track reference atom"
        "A track refers to a timecode track that is not in the file.";
    BAD_MATRIX: Warning "bad-matrix" "Part 3, 5.1.5"
        "In a matrix of an MJ2 file, u, v and w are not 0, 0 and 1.";
    DEGENERATE_MATRIX: Warning "degenerate-matrix" "Part 3, 5.1.5; Part 12, 6.2.2"
        "The matrix of a video track or of the movie leaves the picture no area.";
    BAD_GRAPHICS_MODE: Warning "bad-graphics-mode" "Part 3, 5.1.5"
        "The graphics mode of an MJ2 track is unknown, or asks for another kind of alpha than `cdef` has.";
    BAD_TIME_SCALE: Error "bad-time-scale" "Part 12, 8.2.2, 8.4.2"
        "A time scale is 0.";
    DURATION_MISMATCH: Warning "duration-mismatch" "Part 12, 8.2.2, 8.3.2, 8.4.2"
        "The duration in `mdhd`, `tkhd` or `mvhd` is more than a sample away from what the tables add up to.";
    BAD_DATA_REFERENCE: Error "bad-data-reference" "Part 12, 8.5.2"
        "A sample entry names an entry of `dref` that does not exist.";
    BAD_DESCRIPTION_INDEX: Error "bad-description-index" "Part 12, 8.7.4, 8.8.7" [PicturesInDoubt]
        "Samples name a sample entry that does not exist.";
    BAD_KEY_INDEX: Error "bad-key-index" "QuickTime, metadata item list atom"
        "An item of `ilst` names an entry of `keys` that does not exist.";
    BAD_CHUNK_RUN: Error "bad-chunk-run" "Part 12, 8.7.4" [PicturesInDoubt]
        "The first chunks in `stsc` do not ascend from 1 within the chunks that exist.";
    SAMPLE_COUNT_MISMATCH: Error "sample-count-mismatch" "Part 12, 8.6.1.2, 8.7.3, 8.7.4" [PicturesInDoubt]
        "`stts`, or `stsc` with the chunk offsets, counts other samples than the table of sizes.";
    COMPOSITION_COUNT_MISMATCH: Warning "composition-count-mismatch" "Part 12, 8.6.1.3"
        "`ctts` counts other samples than the table of sizes.";
    SOUND_SIZE_MISMATCH: Warning "sound-size-mismatch" "Part 12, 8.7.3"
        "`stsz` gives sound samples another size than their sample entry does, which is the one that players use.";
    BAD_SAMPLE_SIZE: Error "bad-sample-size" "QuickTime, timecode and sound sample data"
        "A timecode sample is no whole 32-bit number, or a sample of uncompressed sound ends inside an instant.";
    BAD_SIZE_FIELD: Error "bad-size-field" "Part 12, 8.7.3"
        "The entries of `stz2` are not 4, 8 or 16 bits wide.";
    BAD_SYNC_SAMPLE: Error "bad-sync-sample" "Part 12, 8.6.2"
        "The numbers in `stss` do not ascend within the samples that exist.";
    SAMPLE_OUTSIDE_FILE: Error "sample-outside-file" "Part 12, 8.7.5, 8.8.8" [PicturesInDoubt]
        "Samples lie past the end of the file.";
    SAMPLE_OUTSIDE_MDAT: Warning "sample-outside-mdat" "Part 3, 5.1.3; Part 12, 8.1.1" [PicturesInDoubt]
        "Samples are in the file but not inside an `mdat` box.";
    SAMPLES_OVERLAP: Warning "samples-overlap" "Part 12, 8.7.5"
        "Samples share bytes.";
    UNKNOWN_FRAGMENT_TRACK: Error "unknown-fragment-track" "Part 12, 8.8.3, 8.8.7" [PicturesInDoubt]
        "A track fragment names a track that has no `trak` or no `trex`.";
    FRAGMENTS_OUT_OF_ORDER: Warning "fragments-out-of-order" "Part 3, 5.2.3; Part 12, 8.8.5"
        "The sequence numbers of movie fragments do not ascend.";
    FRAGMENT_DAMAGED: Error "fragment-damaged" "Part 12, 8.8.4"
        "Bytes that are no box hide a later `moof`. Or fragments are missing, and the file has whole frames that no `moof` lists.";
    FRAGMENTS_MISSING: Warning "fragments-missing" "Part 12, 8.8.2, 8.8.5"
        "The sequence numbers skip some, and no `tfdt` shows that the time runs on. Or `mehd` is longer than every track.";
}
