//! A packed list behaves as a `Vec` does.

use jpxml_walk::packed::PackedVec;
use proptest::prelude::*;

/// Pairs whose numbers are zeros, or lie within any power of two of some place, such as where a sign wraps.
fn pairs() -> impl Strategy<Value = Vec<(u64, u64)>> {
    let place = prop_oneof![Just(0), Just(1 << 63), Just(u64::MAX - 9), any::<u64>()];
    (place, 0..=64_u32).prop_flat_map(|(place, bits)| {
        let near = any::<u64>().prop_map(move |own| place.wrapping_add(own.unbounded_shr(bits)));
        prop::collection::vec((prop_oneof![Just(0), near], 0..3_u64), 0..500)
    })
}

proptest! {
    #[test]
    fn it_keeps_its_items_through_changes(mut plain in pairs(), first in 0..500_usize, kept in 0..500_usize) {
        let mut packed = PackedVec::plain_up_to(first * 7 % 300);
        packed.extend(plain.clone());
        prop_assert!(packed.iter().eq(plain.iter().copied()));
        packed.change_from(first, |pair| pair.1 += 7);
        plain.iter_mut().skip(first).for_each(|pair| pair.1 += 7);
        packed.truncate(kept);
        plain.truncate(kept);
        prop_assert_eq!((packed.last(), packed.is_empty()), (plain.last(), plain.is_empty()));
        packed.extend(plain.clone());
        let twice = plain.repeat(2);
        prop_assert_eq!(&packed.batches(100).collect::<Vec<_>>().concat(), &twice);
        prop_assert!(packed.reversed().into_items().eq(twice.into_iter().rev()));
    }

    #[test]
    fn a_search_does_not_depend_on_the_last(count in 0..500_usize, limits in prop::collection::vec(0..600_usize, 20)) {
        let packed = PackedVec::from_iter(0..count);
        for limit in limits {
            prop_assert_eq!(packed.partition_point(|item| *item < limit), limit.min(count));
        }
    }
}

#[test]
fn a_long_sort_is_stable() {
    let mut plain: Vec<_> = (0..40_000).map(|index| (index * 7919 % 1000, index)).collect();
    let mut packed = PackedVec::from_iter(plain.clone());
    packed.sort_by_key(|pair| pair.0);
    plain.sort_by_key(|pair| pair.0);
    assert!(packed.into_items().eq(plain));
}
