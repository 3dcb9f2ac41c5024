//! The shapes that the figures share. Their colours are in the style sheet, by class.

use svg::Node;
use svg::node::element::{Definitions, Element, Line, Path, Pattern, Rectangle, Text};

/// The width of a figure that spans the page.
pub const FULL_WIDTH: f64 = 880.0;
/// That of one of three in a row.
pub const THIRD_WIDTH: f64 = 280.0;

pub struct Figure {
    pub title: &'static str,
    pub svg: String,
    pub caption: String,
}

pub struct Canvas {
    root: Element,
    title: &'static str,
}

fn tenths(number: f64) -> f64 {
    (number * 10.0).round() / 10.0
}

impl Canvas {
    pub fn new(title: &'static str, width: f64, height: f64) -> Self {
        let mut root = Element::new("svg");
        root.assign("viewBox", (0, 0, width, tenths(height)));
        root.assign("role", "img");
        root.assign("aria-label", title);
        Self { root, title }
    }

    pub fn rectangle(&mut self, class: &str, [x, y]: [f64; 2], [width, height]: [f64; 2]) {
        let placed = Rectangle::new().set("class", class).set("x", tenths(x)).set("y", tenths(y));
        self.root.append(placed.set("width", tenths(width)).set("height", tenths(height)));
    }

    pub fn line(&mut self, class: &str, from: [f64; 2], to: [f64; 2]) {
        let started = Line::new().set("class", class).set("x1", tenths(from[0])).set("y1", tenths(from[1]));
        self.root.append(started.set("x2", tenths(to[0])).set("y2", tenths(to[1])));
    }

    pub fn polygon(&mut self, class: &str, points: impl IntoIterator<Item = [f64; 2]>) {
        let points: Vec<_> = points.into_iter().map(|[x, y]| format!("{},{}", tenths(x), tenths(y))).collect();
        self.root.append(Path::new().set("class", class).set("d", format!("M{}Z", points.join(" "))));
    }

    pub fn text(&mut self, class: &str, [x, y]: [f64; 2], text: impl Into<String>) {
        self.root.append(Text::new(text).set("class", class).set("x", tenths(x)).set("y", tenths(y)));
    }

    pub fn finish(self, caption: String) -> Figure {
        Figure { title: self.title, svg: self.root.to_string(), caption }
    }
}

/// The hatchings that the style sheet fills with, so that areas differ in more than colour.
pub fn patterns() -> String {
    let hatchings = [
        ("rising", "#cfe6dd", "#1d7a5f", "M-1,1l2,-2M0,6l6,-6M5,7l2,-2"),
        ("level", "#f6e3bd", "#9a6700", "M0,3h6"),
        ("dots", "#f3f4f6", "#8b949e", "M2,3h1.5"),
        ("crossed", "#fbd9d6", "#b3261e", "M0,0l6,6M0,6l6,-6"),
    ];
    let mut definitions = Definitions::new();
    for (id, ground, ink, strokes) in hatchings {
        let pattern =
            Pattern::new().set("id", id).set("width", 6).set("height", 6).set("patternUnits", "userSpaceOnUse");
        let grounded = pattern.add(Rectangle::new().set("width", 6).set("height", 6).set("fill", ground));
        definitions.append(grounded.add(Path::new().set("d", strokes).set("stroke", ink).set("stroke-width", 1.2)));
    }
    let mut root = Element::new("svg");
    root.assign("class", "patterns");
    root.assign("aria-hidden", "true");
    root.append(definitions);
    root.to_string()
}

/// A step of 1, 2 or 5 times a power of ten that divides `extent` into at most `count` parts.
pub fn round_step(extent: f64, count: f64) -> f64 {
    let least = (extent / count).max(1.0);
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|step| *step >= least).unwrap_or(10.0 * power)
}
