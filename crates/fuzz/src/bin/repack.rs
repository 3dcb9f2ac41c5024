//! No file makes a repack panic, a valid file stays valid, and a second repack has nothing left to do.
#![no_main]

use std::num::NonZeroU16;

use jpxml::rewrite::{Division, Error, Order};
use jpxml::{Input, Repack};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = Input::from_bytes(bytes);
    // The sum chooses the options, so that any sample file is a seed.
    let choice = bytes.iter().map(|byte| usize::from(*byte)).sum::<usize>();
    let has = |bit: u8| choice >> bit & 1 == 1;
    let mut repack = Repack::new().tlm(has(0)).plt(has(1)).sop(has(2)).eph(has(3));
    if let Some(order) = [Order::Lrcp, Order::Rlcp, Order::Rpcl, Order::Pcrl, Order::Cprl].get(choice % 7) {
        repack = repack.order(*order);
    }
    if let Some(division) = [Division::None, Division::Resolution, Division::Layer, Division::Component].get(choice % 9)
    {
        repack = repack.tile_parts(*division);
    }
    if has(4) {
        repack = repack.layers(NonZeroU16::MIN);
    }
    let mut once = Vec::new();
    match repack.reduce(has(5).into()).write(&file, &mut once) {
        Ok(_) => {}
        Err(Error::InvalidResult(finding)) => panic!("{finding}"),
        Err(_) => return,
    }
    let result = Input::from_bytes(&once);
    if jpxml::check(&file).unwrap().is_valid() {
        assert!(jpxml::check(&result).unwrap().is_valid());
        let mut twice = Vec::new();
        assert!(repack.write(&result, &mut twice).is_err() || twice == once);
    }
});
