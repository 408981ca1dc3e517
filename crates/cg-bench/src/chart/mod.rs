//! Figures as SVG.

mod axis;
mod canvas;
mod draw;
mod pen;

use std::str::FromStr;

use cg_methods::{UnknownName, name};

use crate::table::printable;

/// How values are spread along an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// Evenly.
    #[default]
    Linear,
    /// By their logarithm, with ticks at powers of 2.
    Log2,
    /// By their logarithm, with ticks at powers of 10.
    Log10,
}

impl FromStr for Scale {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        let names = [
            ("linear", Self::Linear),
            ("log2", Self::Log2),
            ("log10", Self::Log10),
        ];
        name::find("scale", text, names)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Lines,
    Steps,
    Bars,
}

/// What the user chose for an axis.
#[derive(Clone, Debug, Default)]
struct AxisOptions {
    label: String,
    scale: Scale,
    range: Option<(f64, f64)>,
    categories: Vec<String>,
}

#[derive(Clone, Debug)]
struct Series {
    name: String,
    points: Vec<(f64, f64)>,
}

/// The figure of a [`Profile`](crate::Profile) or a [`Trace`](crate::Trace). Curves differ in
/// colour, dashes and markers, so they can be told apart in grey print. Points that an axis cannot
/// show, such as NaN, are left out.
#[derive(Clone, Debug)]
#[must_use]
pub struct Chart {
    kind: Kind,
    title: String,
    x: AxisOptions,
    y: AxisOptions,
    series: Vec<Series>,
}

impl Chart {
    fn new(kind: Kind, x_label: &str, y_label: &str) -> Self {
        let axis = |label| AxisOptions {
            label: printable(label),
            ..AxisOptions::default()
        };
        Self {
            kind,
            title: String::new(),
            x: axis(x_label),
            y: axis(y_label),
            series: Vec::new(),
        }
    }

    /// Points joined by straight lines.
    #[doc(hidden)]
    pub fn lines(x_label: &str, y_label: &str) -> Self {
        Self::new(Kind::Lines, x_label, y_label)
    }

    /// Each value holds until the next point.
    #[doc(hidden)]
    pub fn steps(x_label: &str, y_label: &str) -> Self {
        Self::new(Kind::Steps, x_label, y_label)
    }

    /// Bars from zero, grouped at each of the [`categories`](Self::categories).
    #[doc(hidden)]
    pub fn bars(x_label: &str, y_label: &str) -> Self {
        Self::new(Kind::Bars, x_label, y_label)
    }

    /// Puts a title above the figure.
    pub fn title(mut self, title: &str) -> Self {
        self.title = printable(title);
        self
    }

    /// Labels x = 0, 1, 2, ... with these names. A name is broken into lines at each `\n`.
    #[doc(hidden)]
    pub fn categories(mut self, names: impl IntoIterator<Item: ToString>) -> Self {
        self.x.categories = names.into_iter().map(|name| name.to_string()).collect();
        self
    }

    /// Sets the horizontal scale.
    #[doc(hidden)]
    pub fn x_scale(mut self, scale: Scale) -> Self {
        self.x.scale = scale;
        self
    }

    /// Sets the vertical scale.
    #[doc(hidden)]
    pub fn y_scale(mut self, scale: Scale) -> Self {
        self.y.scale = scale;
        self
    }

    /// Sets the ends of the horizontal axis, which otherwise fit the data.
    #[doc(hidden)]
    pub fn x_range(mut self, from: f64, to: f64) -> Self {
        self.x.range = Some((from, to));
        self
    }

    /// Sets the ends of the vertical axis, which otherwise fit the data.
    #[doc(hidden)]
    pub fn y_range(mut self, from: f64, to: f64) -> Self {
        self.y.range = Some((from, to));
        self
    }

    /// Adds a curve, or a bar to each group. Its points come in order of x.
    #[doc(hidden)]
    pub fn series(mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.series.push(Series {
            name: printable(name),
            points: points.into_iter().collect(),
        });
        self
    }

    /// The figure as an SVG document, in which all text is text.
    pub fn to_svg(&self) -> String {
        draw::svg(self)
    }
}
