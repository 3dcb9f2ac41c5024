//! Resolves the location paths of a whole document in one pass over the file.

use jpxml_walk::{Children, Element, Walker};

use crate::location::Positions;

/// Resolves paths of the form `/jpxml/a[1]/b[2]`. Each search goes on from where the last one ended.
pub struct Resolver<'a> {
    root: Element<'a>,
    levels: Vec<Level<'a>>,
}

/// One step of the last path, and the siblings after it.
struct Level<'a> {
    found: (Element<'a>, u64),
    rest: Children<'a>,
    positions: Positions,
}

impl<'a> Resolver<'a> {
    /// A resolver for the tree of this walker.
    pub fn new(walker: &'a Walker<'a>) -> Self {
        Self { root: walker.root(), levels: Vec::new() }
    }

    /// The names and positions of a path of that form; `None` for any other XPath.
    pub fn steps(path: &str) -> Option<Vec<(&str, u64)>> {
        let steps = path.strip_prefix("/jpxml/")?.split('/').map(|step| {
            let (name, position) = step.strip_suffix(']')?.split_once('[')?;
            let is_name = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._".contains(&byte));
            Some((is_name.then_some(name)?, position.parse().ok()?))
        });
        steps.collect()
    }

    /// The element that the steps lead to.
    pub fn resolve(&mut self, steps: &[(&str, u64)]) -> Option<Element<'a>> {
        let mut parent = self.root;
        for (depth, &(name, position)) in steps.iter().enumerate() {
            let is_wanted = |(element, at): &(Element<'_>, u64)| *at == position && element.name() == name;
            if self.levels.get(depth).is_none_or(|level| !is_wanted(&level.found)) {
                let earlier = self.levels.drain(depth..).next();
                let search = |mut rest: Children<'a>, mut positions: Positions| {
                    let found = rest.by_ref().map(|child| (child, positions.next(child.name()))).find(is_wanted)?;
                    Some(Level { found, rest, positions })
                };
                let onward = earlier.and_then(|level| search(level.rest, level.positions));
                self.levels.push(onward.or_else(|| search(parent.children(), Positions::default()))?);
            }
            parent = self.levels[depth].found.0;
        }
        Some(parent)
    }
}
