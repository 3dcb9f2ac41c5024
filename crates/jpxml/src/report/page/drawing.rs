//! The shapes that the figures share. Their colours are in the style sheet, by class.
//!
//! Nothing here is escaped, so a label is a word of ours or a number, and never text from a file.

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
    svg: String,
    title: &'static str,
}

fn tenths(number: f64) -> f64 {
    (number * 10.0).round() / 10.0
}

impl Canvas {
    pub fn new(title: &'static str, width: f64, height: f64) -> Self {
        let svg = format!("<svg aria-label=\"{title}\" role=\"img\" viewBox=\"0 0 {width} {}\">\n", tenths(height));
        Self { svg, title }
    }

    pub fn rectangle(&mut self, class: &str, corner: [f64; 2], size: [f64; 2]) {
        let ([x, y], [width, height]) = (corner.map(tenths), size.map(tenths));
        self.svg += &format!("<rect class=\"{class}\" height=\"{height}\" width=\"{width}\" x=\"{x}\" y=\"{y}\"/>\n");
    }

    pub fn line(&mut self, class: &str, from: [f64; 2], to: [f64; 2]) {
        let ([x1, y1], [x2, y2]) = (from.map(tenths), to.map(tenths));
        self.svg += &format!("<line class=\"{class}\" x1=\"{x1}\" x2=\"{x2}\" y1=\"{y1}\" y2=\"{y2}\"/>\n");
    }

    pub fn polygon(&mut self, class: &str, points: impl IntoIterator<Item = [f64; 2]>) {
        let points: Vec<_> = points.into_iter().map(|[x, y]| format!("{},{}", tenths(x), tenths(y))).collect();
        self.svg += &format!("<path class=\"{class}\" d=\"M{}Z\"/>\n", points.join(" "));
    }

    pub fn text(&mut self, class: &str, [x, y]: [f64; 2], label: impl std::fmt::Display) {
        self.svg += &format!("<text class=\"{class}\" x=\"{}\" y=\"{}\">\n{label}\n</text>\n", tenths(x), tenths(y));
    }

    pub fn finish(self, caption: String) -> Figure {
        Figure { title: self.title, svg: self.svg + "</svg>", caption }
    }
}

/// A step of 1, 2 or 5 times a power of ten that divides `extent` into at most `count` parts.
pub fn round_step(extent: f64, count: f64) -> f64 {
    let least = (extent / count).max(1.0);
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|step| *step >= least).unwrap_or(10.0 * power)
}
