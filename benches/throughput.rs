//! Throughput of each part of jpxml, in memory. Every group starts with a baseline to compare the rest with.

use std::hint::black_box;
use std::io::sink;
use std::time::Duration;

use base64_simd::AsOut;
use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, Throughput};
use jpxml::walk::Element;
use jpxml::{Expand, Frames, FromXml, Input, Level, Location, ToXml, Walker, XPath};
use jpxml_testkit::{boxed, frame, movie, movie_with_sound, noise};

const SMALL_FRAMES: usize = 10_000;

/// A group whose throughput is in bytes of `input`, starting with the time it takes to copy them.
fn group<'c>(criterion: &'c mut Criterion, name: &str, input: &Input<'_>) -> BenchmarkGroup<'c, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Bytes(input.bytes().len() as u64));
    let mut buffer = vec![0; 256 << 10];
    group.bench_function("baseline: copy", |bencher| {
        bencher.iter(|| {
            input
                .bytes()
                .chunks(buffer.len())
                .for_each(|block| black_box(&mut buffer[..block.len()]).copy_from_slice(block))
        });
    });
    group
}

fn document(file: &Input<'_>, converter: ToXml<'_>) -> Vec<u8> {
    let mut document = Vec::new();
    converter.write(file, &mut document).unwrap();
    document
}

fn count_elements(element: Element<'_>) -> usize {
    1 + element.children().map(count_elements).sum::<usize>()
}

fn walker(criterion: &mut Criterion, many: &Input<'_>) {
    let mut group = group(criterion, "walker", many);
    for (name, expand) in [("boxes", Expand::NONE), ("frames", Expand::FRAMES)] {
        group.bench_function(name, |bencher| {
            bencher.iter(|| count_elements(Walker::new(many).unwrap().expand(expand).root()))
        });
    }
}

fn writer(criterion: &mut Criterion, name: &str, file: &Input<'_>, expand: Expand) {
    let mut group = group(criterion, name, file);
    for level in [Level::Skeleton, Level::FatSkeleton, Level::Fat] {
        group.bench_function(level.name(), |bencher| {
            bencher.iter(|| ToXml::new().level(level).expand(expand).write(file, sink()).unwrap())
        });
    }
}

/// A file that is all payload, so that nothing but base64 is measured.
fn base64(criterion: &mut Criterion) {
    let file = boxed(b"mdat", noise(1 << 20, 1).repeat(64));
    let (file, fat) = (Input::from_bytes(&file), ToXml::new().level(Level::Fat));
    let text = document(&file, fat);
    let mut group = group(criterion, "base64", &file);
    group.bench_function("encode", |bencher| bencher.iter(|| fat.write(&file, sink()).unwrap()));
    group.bench_function("decode", |bencher| {
        bencher.iter(|| FromXml::new().write(&Input::from_bytes(&text), sink()).unwrap())
    });
}

/// Each kernel by itself on one thread, so that a processor with AVX-512 also gives the figure for AVX2.
fn base64_kernels(criterion: &mut Criterion) {
    let bytes = noise(384 << 10, 1);
    let text = base64_turbo::STANDARD.encode(&bytes).into_bytes();
    let mut out = vec![0; text.len() + 64];
    let mut group = group(criterion, "base64 kernels", &Input::from_bytes(&bytes));
    group.bench_function("portable, encode", |bencher| {
        bencher.iter(|| base64_simd::STANDARD.encode(&bytes, out[..].as_out()).len())
    });
    group.bench_function("portable, decode", |bencher| {
        bencher.iter(|| base64_simd::STANDARD.decode(&text, out[..].as_out()).unwrap().len())
    });
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    if is_x86_feature_detected!("avx2") {
        group.bench_function("AVX2, encode", |bencher| {
            // SAFETY: the processor has AVX2, and `out` has room for the text.
            bencher.iter(|| unsafe { base64_turbo::STANDARD.encode_avx2(&bytes, black_box(&mut out)) })
        });
        group.bench_function("AVX2, decode", |bencher| {
            // SAFETY: as above, and the bytes take less room than their text.
            bencher.iter(|| unsafe { base64_turbo::STANDARD.decode_avx2(&text, black_box(&mut out)) }.unwrap())
        });
    }
}

fn inverse(criterion: &mut Criterion, large: &Input<'_>) {
    let mut group = group(criterion, "inverse", large);
    let fat = document(large, ToXml::new().level(Level::Fat));
    let fat_frames = document(large, ToXml::new().level(Level::Fat).expand(Expand::FRAMES));
    let skeleton = document(large, ToXml::new());
    let edited = String::from_utf8_lossy(&skeleton).replace("<mdat ", "<free type='box'/><mdat ").into_bytes();
    let (alone, with_source) = (FromXml::new(), FromXml::new().source(large));
    let cases = [
        ("fat", alone, fat),
        ("fat with frames", alone, fat_frames),
        ("fat-skeleton", with_source, skeleton),
        ("edited", with_source, edited),
    ];
    for (name, converter, text) in cases {
        group.bench_function(name, |bencher| {
            bencher.iter(|| converter.write(&Input::from_bytes(&text), sink()).unwrap())
        });
    }
}

fn index(criterion: &mut Criterion, many: &Input<'_>) {
    let mut group = group(criterion, "index", many);
    let walker = || Walker::new(many).unwrap().expand(Expand::FRAMES);
    for (name, expression) in [
        ("last frame by path", format!("/jpxml/mdat/sample[{SMALL_FRAMES}]//Xsiz")),
        ("every frame by path", "sum(//sample//Psot)".into()),
    ] {
        let path = XPath::parse(&expression).unwrap();
        group.bench_function(name, |bencher| bencher.iter(|| path.query(&walker()).unwrap()));
    }
    group.bench_function("path of an offset", |bencher| {
        bencher.iter(|| Location::at(&walker(), many.bytes().len() as u64 * 9 / 10))
    });
    group.bench_function("last frame by number", |bencher| {
        let last = SMALL_FRAMES as u64;
        bencher.iter(|| {
            Frames::of(&walker(), None)
                .unwrap()
                .range(last..=last)
                .for_each(|(_, fields)| fields[0].write_to(sink()).unwrap())
        });
    });
}

fn check(criterion: &mut Criterion, many: &Input<'_>) {
    let quick = jpxml::check::Check::new().quick(true);
    group(criterion, "check", many).bench_function("every frame", |bencher| bencher.iter(|| quick.run(many).unwrap()));
}

fn main() {
    let (large, many) = (movie_with_sound(&vec![frame(260_000, 1); 400]), movie(&vec![frame(4000, 2); SMALL_FRAMES]));
    let (large, many) = (Input::from_bytes(&large), Input::from_bytes(&many));
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_millis(1500));
    let criterion = &mut brief.configure_from_args();
    walker(criterion, &many);
    writer(criterion, "writer, large frames", &large, Expand::CODESTREAM);
    writer(criterion, "writer, many frames expanded", &many, Expand::FRAMES);
    base64(criterion);
    base64_kernels(criterion);
    inverse(criterion, &large);
    index(criterion, &many);
    check(criterion, &many);
    criterion.final_summary();
}
