//! The packets of a codestream.

rule_set! {
    "coded-data", "The packets of every codestream, unless the check is quick.";

    BAD_PACKET_HEADER: Error "bad-packet-header" "Part 1, B.10"
        "A packet header has bits that no encoder can write.";
    MISSING_EPH: Error "missing-eph" "Part 1, A.8.2"
        "COD announces EPH, and a packet header does not end with one.";
    PACKET_OVERRUN: Error "packet-overrun" "Part 1, B.11"
        "A packet runs past the end of its tile-part, or its header past the end of PPM or PPT.";
    BYTES_AFTER_PACKETS: Error "bytes-after-packets" "Part 1, B.11"
        "A tile has coded data after its last packet. The damage is usually in an earlier packet header.";
    SURPLUS_TILE_PART: Warning "surplus-tile-part" "Part 1, B.12.3"
        "A whole tile-part follows the last packet that POC calls for, as OpenJPEG can write it.";
    PACKET_LENGTH_MISMATCH: Error "packet-length-mismatch" "Part 1, A.7.2, A.7.3"
        "PLT or PLM gives a packet another length than its header does.";
    WRONG_SOP_NUMBER: Warning "wrong-sop-number" "Part 1, A.8.1"
        "Nsop is not the number of its packet in the tile. Grok can write that, and Kakadu refuses it.";
    MARKER_IN_CODED_DATA: Error "marker-in-coded-data" "Part 1, A.1"
        "A codeword segment has FF before a byte over 8F.";
    BAD_HT_SUFFIX: Error "bad-ht-suffix" "Part 15, 7.1.1"
        "The first cleanup segment of an HT code-block ends with a suffix length that it cannot have.";
    CODED_DATA_ZEROED: Error "coded-data-zeroed" "Part 1, Annex D"
        "Packet bodies have 4,000 or more zeros in a row.";
    ZEROS_IN_CODED_DATA: Warning "zeros-in-coded-data" "Part 1, Annex D"
        "Packet bodies have 256 or more zeros in a row.";
    PACKETS_ABSENT: Warning "packets-absent" "Part 1, B.9"
        "The last packets of a tile are left out.";
}
