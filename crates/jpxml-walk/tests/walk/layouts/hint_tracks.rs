//! RTP hint tracks.

use jpxml_testkit::*;

use super::*;

#[test]
fn sample_entries() {
    let children = [boxed(b"tims", 90_000_u32), boxed(b"tsro", -1_i32), boxed(b"snro", 2_i32)];
    for code in [b"rtp ", b"srtp", b"rrtp"] {
        assert_entry(
            b"hint",
            code,
            bytes![[2_u16, 1], 1450_u32, children],
            "track_version=2 compatible_version=1 max_packet_size=1450 tims(time_scale=90000) \
             tsro(offset=-1) snro(offset=2)",
        );
    }
    assert_box(boxed(b"rtpo", -3_i32), "rtpo(offset=-3)");
    assert_full_box(
        b"srpp",
        bytes![b"ACM1AF81SHM2ANUL", boxed(b"schi", b"")],
        "encryption_rtp='ACM1' encryption_rtcp='AF81' integrity_rtp='SHM2' integrity_rtcp='ANUL' schi",
    );
}

#[test]
fn session_descriptions() {
    assert_inside(
        b"hnti",
        [boxed(b"rtp ", b"sdp b=AS:50\r\n"), boxed(b"sdp ", b"m=video")],
        r#"rtp_(format='sdp ' text="b=AS:50\r\n") sdp_(text="m=video")"#,
    );
}

#[test]
fn statistics() {
    let statistic = |codes: &[&[u8; 4]], body: Vec<u8>, fields: &str| {
        for code in codes {
            assert_inside(b"hinf", boxed(code, &body), &format!("{}({fields})", code.escape_ascii()));
        }
    };
    statistic(&[b"trpy", b"tpyl", b"dmed", b"dimm", b"drep"], bytes![5_u64], "bytes_sent=5");
    statistic(&[b"totl", b"tpay", b"pmax"], bytes![5_u32], "bytes_sent=5");
    statistic(&[b"nump"], bytes![5_u64], "packets_sent=5");
    statistic(&[b"npck"], bytes![5_u32], "packets_sent=5");
    statistic(&[b"tmin", b"tmax"], bytes![-5_i32], "time=-5");
    statistic(&[b"dmax"], bytes![66_u32], "time=66");
    statistic(&[b"maxr"], bytes![[1000_u32, 5]], "period=1000 bytes_sent=5");
    statistic(&[b"payt"], bytes![96_u32, b"\x08jpeg2000"], r#"payload_id=96 count=8 rtpmap="jpeg2000""#);
}
