//! Puts nodes in document order: by merging where the parts are sorted, and else by sorting in little memory.

use std::collections::VecDeque;

use smallvec::SmallVec;

use crate::xpath::error::Result;
use crate::xpath::sequence::{Item, Sequence};
use crate::xpath::tree::{Node, Rank};

/// More nodes than this are sorted as keys, which take a tenth of the room, and are then found again.
const MOST_NODES: usize = 4096;

/// Sorted sequences, in the order of the nodes that they gave last, which all differ. Each has that node and a number.
type Open<'p, 'a> = VecDeque<(Node<'a>, Sequence<'p, 'a>, u64)>;

/// Merges the results for sorted inputs. No result comes before its input, so only nested inputs are open at once.
///
/// With `earlier_covers_later`, the later of two results is dropped once they meet.
pub(super) fn merged<'p, 'a>(
    mut inputs: Sequence<'p, 'a>,
    earlier_covers_later: bool,
    results_of: impl Fn(Node<'a>) -> Result<Sequence<'p, 'a>> + 'p,
) -> Sequence<'p, 'a> {
    let insert = move |open: &mut Open<'p, 'a>, mut results: Sequence<'p, 'a>, number| -> Result<()> {
        while let Some(node) = results.next_node()? {
            match open.binary_search_by(|(other, ..)| other.cmp(&node)) {
                Err(index) => open.insert(index, (node, results, number)),
                Ok(_) if !earlier_covers_later => continue,
                Ok(index) if number < open[index].2 => open[index] = (node, results, number),
                Ok(_) => {}
            }
            break;
        }
        Ok(())
    };
    let (mut open, mut opened, mut upcoming) = (Open::new(), 0, None);
    // The results whose node has been handed out. They are not read on until the next one is asked for.
    let mut spent = None;
    Sequence::from_fn(move || {
        if let Some((results, number)) = spent.take() {
            insert(&mut open, results, number)?;
        }
        loop {
            if upcoming.is_none() {
                upcoming = inputs.next_node()?;
            }
            let is_due = |input: &mut Node<'a>| open.front().is_none_or(|(first, ..)| *input <= *first);
            let Some(input) = upcoming.take_if(is_due) else { break };
            opened += 1;
            insert(&mut open, results_of(input)?, opened)?;
        }
        let Some((node, results, number)) = open.pop_front() else { return Ok(None) };
        spent = Some((results, number));
        Ok(Some(node))
    })
}

/// The nodes in document order, each once.
pub(super) fn sorted<'p, 'a>(mut sequence: Sequence<'p, 'a>) -> Result<Sequence<'p, 'a>> {
    if let Sequence::One(None | Some(Item::Node(_))) = sequence {
        return Ok(sequence);
    }
    let mut nodes = Vec::new();
    while let Some(node) = sequence.next_node()? {
        if nodes.last() != Some(&node) {
            nodes.push(node);
        }
        if nodes.len() > MOST_NODES {
            return sorted_as_keys(nodes, sequence);
        }
    }
    nodes.sort_unstable();
    nodes.dedup();
    Ok(Sequence::of_items(nodes.into_iter().map(Item::Node).collect()))
}

/// The ranks from the root down, as bytes that sort in document order.
type Key = SmallVec<[u8; 16]>;

fn sorted_as_keys<'p, 'a>(first: Vec<Node<'a>>, mut rest: Sequence<'p, 'a>) -> Result<Sequence<'p, 'a>> {
    let mut trail: Vec<_> = first[0].upwards().last().into_iter().collect();
    let mut keys: Vec<_> = first.iter().map(key_of).collect();
    let tidy = |keys: &mut Vec<Key>| {
        keys.sort_unstable();
        keys.dedup();
        keys.len()
    };
    let mut distinct = keys.len();
    while let Some(node) = rest.next_node()? {
        keys.push(key_of(&node));
        if keys.len() > 2 * distinct.max(MOST_NODES) {
            distinct = tidy(&mut keys);
        }
    }
    tidy(&mut keys);
    Ok(Sequence::of_nodes(keys.into_iter().filter_map(move |key| node_of(&key, &mut trail))))
}

/// A rank is a byte for its sort and its length, and then its number.
fn key_of(node: &Node<'_>) -> Key {
    let Some(parent) = node.parent.as_ref() else { return Key::new() };
    let (sort, number) = match node.rank {
        Rank::Namespace(index) => (0, index),
        Rank::Attribute(index) => (1, index),
        Rank::Child(slot) => (2, slot),
    };
    let digits = &number.to_be_bytes()[number.leading_zeros() as usize / 8..];
    let mut key = key_of(parent);
    key.push(sort << 4 | digits.len() as u8);
    key.extend_from_slice(digits);
    key
}

/// `trail` goes from the document down to the node that was found last.
fn node_of<'a>(mut key: &[u8], trail: &mut Vec<Node<'a>>) -> Option<Node<'a>> {
    let mut depth = 0;
    while let Some(head) = key.split_off_first() {
        let digits = key.split_off(..usize::from(head & 15))?;
        let number = digits.iter().fold(0, |number, digit| number << 8 | u64::from(*digit));
        let rank = [Rank::Namespace, Rank::Attribute, Rank::Child][usize::from(head >> 4)](number);
        depth += 1;
        if trail.get(depth).is_none_or(|node| node.rank != rank) {
            trail.truncate(depth);
            trail.push(trail[depth - 1].with_rank(rank)?);
        }
    }
    Some(trail[depth].clone())
}
