//! The colour, dashes and marker of each series.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::canvas::{Area, DrawResult, Point, UNIT};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their yellow.
const COLOURS: [RGBColor; 8] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(0, 0, 0),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(120, 120, 120),
];

/// The lengths of a dash and a gap.
const DASHES: [Option<(i32, i32)>; 3] = [None, Some((8, 3)), Some((3, 3))];

/// Outlines, in tenths of a pixel.
const MARKERS: [&[Point]; 5] = [
    &[
        (40, 0),
        (28, 28),
        (0, 40),
        (-28, 28),
        (-40, 0),
        (-28, -28),
        (0, -40),
        (28, -28),
    ],
    &[(33, 33), (-33, 33), (-33, -33), (33, -33)],
    &[(0, -48), (44, 32), (-44, 32)],
    &[(0, -48), (40, 0), (0, 48), (-40, 0)],
    &[(0, 48), (44, -32), (-44, -32)],
];

/// The pen of the series with this index.
#[derive(Clone, Copy)]
pub(super) struct Pen(pub usize);

impl Pen {
    fn colour(self) -> RGBColor {
        COLOURS[self.0 % COLOURS.len()]
    }

    pub fn line(self, area: &Area, points: Vec<Point>) -> DrawResult {
        let style = self.colour().stroke_width(16 * UNIT as u32 / 10);
        match DASHES[self.0 % DASHES.len()] {
            Some((dash, gap)) if points.len() > 1 => area.draw(&DashedPathElement::new(
                points,
                dash * UNIT,
                gap * UNIT,
                style,
            )),
            _ => area.draw(&PathElement::new(points, style)),
        }
    }

    pub fn marker(self, area: &Area, (x, y): Point) -> DrawResult {
        let outline = MARKERS[self.0 % MARKERS.len()].iter();
        let corners = outline.map(|(dx, dy)| (x + dx * UNIT / 10, y + dy * UNIT / 10));
        area.draw(&Polygon::new(corners.collect::<Vec<_>>(), self.colour()))
    }

    /// Every second series is paler, for grey print.
    pub fn bar(self, area: &Area, corners: [Point; 2]) -> DrawResult {
        let opacity = if self.0.is_multiple_of(2) { 1.0 } else { 0.45 };
        area.draw(&Rectangle::new(
            corners,
            self.colour().mix(opacity).filled(),
        ))
    }
}
