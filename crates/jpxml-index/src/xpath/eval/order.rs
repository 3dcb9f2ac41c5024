//! Puts nodes in document order: by merging where the parts are sorted, and else by sorting in little memory.

use std::collections::VecDeque;
use std::iter::from_fn;

use smallvec::SmallVec;

use crate::xpath::Outcome;
use crate::xpath::tree::{Node, Rank, TreeElement};
use crate::xpath::value::{Item, Stream};

/// More nodes than this are sorted as keys, which take a tenth of the room, and are then found again.
const MOST_NODES: usize = 4096;

pub(super) fn next_node<E: TreeElement>(stream: &mut Stream<'_, E>) -> Outcome<Option<Node<E>>> {
    stream.next().map(|item| item?.into_node()).transpose()
}

/// Sorted streams, each with the node that it gave last.
pub(super) struct Merge<'p, E: TreeElement> {
    /// In the order of those nodes, which all differ.
    streams: VecDeque<(Node<E>, Stream<'p, E>, u64)>,
    /// The stream whose node has been handed out. It is not read on until the next one is asked for.
    spent: Option<(Stream<'p, E>, u64)>,
    opened: u64,
    /// Whether the later of two streams can be dropped once they meet.
    earlier_covers_later: bool,
}

impl<'p, E: TreeElement + 'p> Merge<'p, E> {
    pub fn new(earlier_covers_later: bool) -> Self {
        Self { streams: VecDeque::new(), spent: None, opened: 0, earlier_covers_later }
    }

    pub fn of_all(mut self, streams: [Stream<'p, E>; 2]) -> Outcome<Stream<'p, E>> {
        for stream in streams {
            self.insert(stream, 0)?;
        }
        Ok(self.of_results(Stream::EMPTY, |_| Ok(Stream::EMPTY)))
    }

    /// Merges the results for sorted inputs. No result comes before its input, so only nested inputs are open at once.
    pub fn of_results(
        mut self,
        mut inputs: Stream<'p, E>,
        results_of: impl Fn(Node<E>) -> Outcome<Stream<'p, E>> + 'p,
    ) -> Stream<'p, E> {
        let mut upcoming = None;
        let mut next = move || {
            if let Some((stream, number)) = self.spent.take() {
                self.insert(stream, number)?;
            }
            loop {
                if upcoming.is_none() {
                    upcoming = next_node(&mut inputs)?;
                }
                let is_due = |input: &mut Node<E>| self.streams.front().is_none_or(|(first, ..)| *input <= *first);
                let Some(input) = upcoming.take_if(is_due) else { break };
                self.opened += 1;
                self.insert(results_of(input)?, self.opened)?;
            }
            let Some((node, stream, number)) = self.streams.pop_front() else { return Ok(None) };
            self.spent = Some((stream, number));
            Ok(Some(Item::Node(node)))
        };
        Stream::lazy(from_fn(move || next().transpose()))
    }

    fn insert(&mut self, mut stream: Stream<'p, E>, number: u64) -> Outcome<()> {
        while let Some(node) = next_node(&mut stream)? {
            match self.streams.binary_search_by(|(other, ..)| other.cmp(&node)) {
                Err(index) => self.streams.insert(index, (node, stream, number)),
                Ok(_) if !self.earlier_covers_later => continue,
                Ok(index) if number < self.streams[index].2 => self.streams[index] = (node, stream, number),
                Ok(_) => {}
            }
            break;
        }
        Ok(())
    }
}

/// The nodes in document order, each once.
pub(super) fn sorted<'p, E: TreeElement + 'p>(mut stream: Stream<'p, E>) -> Outcome<Stream<'p, E>> {
    if let Stream::One(None | Some(Item::Node(_))) = stream {
        return Ok(stream);
    }
    let mut nodes = Vec::new();
    while let Some(node) = next_node(&mut stream)? {
        if nodes.last() != Some(&node) {
            nodes.push(node);
        }
        if nodes.len() > MOST_NODES {
            return sorted_as_keys(nodes, stream);
        }
    }
    nodes.sort_unstable();
    nodes.dedup();
    Ok(Stream::of_items(nodes.into_iter().map(Item::Node).collect()))
}

/// The ranks from the root down, as bytes that sort in document order.
type Key = SmallVec<[u8; 16]>;

fn sorted_as_keys<'p, E: TreeElement + 'p>(first: Vec<Node<E>>, mut rest: Stream<'p, E>) -> Outcome<Stream<'p, E>> {
    let mut trail: Vec<_> = first[0].upwards().last().into_iter().collect();
    let mut keys: Vec<_> = first.iter().map(key_of).collect();
    let tidy = |keys: &mut Vec<Key>| {
        keys.sort_unstable();
        keys.dedup();
        keys.len()
    };
    let mut distinct = keys.len();
    while let Some(node) = next_node(&mut rest)? {
        keys.push(key_of(&node));
        if keys.len() > 2 * distinct.max(MOST_NODES) {
            distinct = tidy(&mut keys);
        }
    }
    tidy(&mut keys);
    Ok(Stream::of_nodes(keys.into_iter().filter_map(move |key| node_of(&key, &mut trail))))
}

/// A rank is a byte for its sort and its length, and then its number.
fn key_of<E: TreeElement>(node: &Node<E>) -> Key {
    let Some(parent) = node.parent() else { return Key::new() };
    let (sort, number) = match node.rank() {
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
fn node_of<E: TreeElement>(mut key: &[u8], trail: &mut Vec<Node<E>>) -> Option<Node<E>> {
    let mut depth = 0;
    while let Some(head) = key.split_off_first() {
        let digits = key.split_off(..usize::from(head & 15))?;
        let number = digits.iter().fold(0, |number, digit| number << 8 | u64::from(*digit));
        let rank = [Rank::Namespace, Rank::Attribute, Rank::Child][usize::from(head >> 4)](number);
        depth += 1;
        if trail.get(depth).is_none_or(|node| node.rank() != rank) {
            trail.truncate(depth);
            trail.push(trail[depth - 1].with_rank(rank)?);
        }
    }
    Some(trail[depth].clone())
}
