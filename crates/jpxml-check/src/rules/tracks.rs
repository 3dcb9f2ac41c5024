//! What a track plays, and the facts that it states twice.

rule_set! {
    "tracks", "The tracks of movies and of MXF, whatever their codecs.";

    EDIT_OUTSIDE_MEDIA: Warning "edit-outside-media" "Part 12, 8.6.6; ST 377-1, B.16"
        "An edit, or a clip of the material package, asks for pictures or sound that the track does not have, or no edit asks for any.";
    TIME_GAP: Warning "time-gap" "Part 12, 8.6.1.3, 8.8.12"
        "A sample of pictures or sound starts more than half a sample after the one before it has ended.";
    TIME_BACKWARDS: Warning "time-backwards" "Part 12, 8.6.1, 8.8.12"
        "One starts more than half a sample before that, so that samples overlap and players drop some.";
    RATE_MISMATCH: Warning "rate-mismatch" "Part 12, 12.2.3; ST 377-1, 11.2.3, F.2"
        "The descriptor, the index, the system items or the material package has another rate than the track, or a sample entry of sound than its tables. Or an `EditRate` is no rate.";
    TIMECODE_RATE_MISMATCH: Warning "timecode-rate-mismatch" "ST 12-1"
        "A timecode does not keep step with the pictures, or drops frames at a rate that has no such counting.";
    BAD_DISPLAY_SIZE: Warning "bad-display-size" "Part 12, 12.1.4; ST 377-1, Annex G"
        "The part of a picture that is to be shown does not lie inside the picture, or an aspect ratio is no ratio.";
    SOUND_FORMAT_MISMATCH: Warning "sound-format-mismatch" "QuickTime, audio channel layout; ST 377-4; ST 382"
        "The number of channels differs from that in their layout or their labels, or from what the bytes of a sample hold.";
}
