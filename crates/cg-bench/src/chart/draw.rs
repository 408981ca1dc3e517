//! Lays a chart out, and draws it through plotters.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::canvas::{Area, DrawResult, Point, UNIT};
use super::pen::Pen;
use super::{Chart, Kind, Series};
use crate::table::printable;

const FONT: &str = "Helvetica, Arial, sans-serif";
const FRAME_WIDTH: i32 = 480 * UNIT;
const FRAME_HEIGHT: i32 = 330 * UNIT;
const LINE_HEIGHT: i32 = 19 * UNIT;
/// An upper estimate of the width of a letter, since there is no font to measure.
const LETTER_WIDTH: i32 = 8 * UNIT + UNIT / 2;
const MAX_NAME_LENGTH: usize = 80;
const MARKERS_PER_CURVE: usize = 6;

pub(super) fn svg(chart: &Chart) -> String {
    let frame = Frame::new(chart);
    let names = chart
        .series
        .iter()
        .map(|series| shortened(&series.name).chars().count());
    let width = frame.right() + 62 * UNIT + LETTER_WIDTH * names.max().unwrap_or(0) as i32;
    let below = frame.bottom() + (frame.tick_lines() + 2) * LINE_HEIGHT;
    let height = below.max(frame.top + (chart.series.len() as i32 + 1) * LINE_HEIGHT);

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
    // Writing to a string cannot fail.
    let _ = frame.draw(&area).and_then(|()| area.present());
    drop(area);
    let size = |unit: i32| format!(r#"width="{}" height="{}""#, width / unit, height / unit);
    svg.replacen(
        &size(1),
        &format!(r#"{} stroke-linejoin="round""#, size(UNIT)),
        1,
    )
}

fn shortened(name: &str) -> String {
    match name.char_indices().nth(MAX_NAME_LENGTH) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.to_owned(),
    }
}

fn font(size: i32, horizontal: HPos) -> TextStyle<'static> {
    // Plotters divides a font's size by 1.24.
    let font = (FONT, 1.24 * f64::from(size * UNIT)).into_font();
    TextStyle::from(font).pos(Pos::new(horizontal, VPos::Center))
}

/// The box that holds the data.
struct Frame<'a> {
    chart: &'a Chart,
    x: Axis,
    y: Axis,
    left: i32,
    top: i32,
}

impl<'a> Frame<'a> {
    fn new(chart: &'a Chart) -> Self {
        let points = || chart.series.iter().flat_map(|series| &series.points);
        let base = (chart.kind == Kind::Bars).then_some(0.0);
        let y = Axis::fit(&chart.y, points().map(|point| point.1).chain(base));
        let widest = y.ticks.iter().map(|(_, label)| label.chars().count()).max();
        Self {
            chart,
            x: Axis::fit(&chart.x, points().map(|point| point.0)),
            y,
            left: 2 * LINE_HEIGHT + LETTER_WIDTH * widest.unwrap_or(0) as i32,
            top: if chart.title.is_empty() {
                LINE_HEIGHT
            } else {
                2 * LINE_HEIGHT
            },
        }
    }

    fn right(&self) -> i32 {
        self.left + FRAME_WIDTH
    }

    fn bottom(&self) -> i32 {
        self.top + FRAME_HEIGHT
    }

    fn tick_lines(&self) -> i32 {
        let lines = self.x.ticks.iter().map(|(_, label)| label.lines().count());
        lines.max().unwrap_or(1) as i32
    }

    /// The point at these fractions of the two axes.
    fn at(&self, x: f64, y: f64) -> Point {
        let along = |share: f64, length: i32| (share * f64::from(length)).round() as i32;
        (
            self.left + along(x, FRAME_WIDTH),
            self.bottom() - along(y, FRAME_HEIGHT),
        )
    }

    fn draw(&self, area: &Area) -> DrawResult {
        area.fill(&WHITE)?;
        self.axes(area)?;
        // The first series is drawn last, on top.
        for (index, series) in self.chart.series.iter().enumerate().rev() {
            match self.chart.kind {
                Kind::Bars => self.bars(area, series, Pen(index))?,
                _ => self.curve(area, series, Pen(index))?,
            }
        }
        self.legend(area)
    }

    fn axes(&self, area: &Area) -> DrawResult {
        let grid = RGBColor(226, 226, 226).stroke_width(UNIT as u32);
        let has_categories = !self.chart.x.categories.is_empty();
        for (position, label) in &self.x.ticks {
            let (x, y) = self.at(self.x.fraction_at(*position), 0.0);
            if self.chart.kind != Kind::Bars {
                area.draw(&PathElement::new([(x, y), (x, self.top)], grid))?;
            }
            let style = font(if has_categories { 12 } else { 14 }, HPos::Center);
            for (row, line) in (0..).zip(label.lines()) {
                area.draw_text(
                    &printable(line),
                    &style,
                    (x, y + 14 * UNIT + row * LINE_HEIGHT),
                )?;
            }
        }
        for (position, label) in &self.y.ticks {
            let (x, y) = self.at(0.0, self.y.fraction_at(*position));
            area.draw(&PathElement::new([(x, y), (self.right(), y)], grid))?;
            area.draw_text(label, &font(14, HPos::Right), (x - 7 * UNIT, y))?;
        }
        let border = RGBColor(70, 70, 70).stroke_width(UNIT as u32);
        // Plotters ignores the stroke width of a rectangle.
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        area.draw(&PathElement::new(
            corners.map(|(x, y)| self.at(x, y)),
            border,
        ))?;

        let (middle, label) = (self.at(0.5, 0.5), font(15, HPos::Center));
        let below = self.bottom() + (self.tick_lines() + 1) * LINE_HEIGHT;
        area.draw_text(&self.chart.x.label, &label, (middle.0, below))?;
        let upright = label.transform(FontTransform::Rotate270);
        area.draw_text(&self.chart.y.label, &upright, (14 * UNIT, middle.1))?;
        if self.chart.title.is_empty() {
            return Ok(());
        }
        area.draw_text(
            &self.chart.title,
            &font(16, HPos::Center),
            (middle.0, LINE_HEIGHT),
        )
    }

    fn points(&self, series: &Series) -> Vec<Point> {
        let place = |(x, y): &(f64, f64)| Some(self.at(self.x.fraction(*x)?, self.y.fraction(*y)?));
        series.points.iter().filter_map(place).collect()
    }

    fn curve(&self, area: &Area, series: &Series, pen: Pen) -> DrawResult {
        let points = self.points(series);
        let is_steps = self.chart.kind == Kind::Steps;
        let mut path: Vec<Point> = Vec::new();
        for point in decimated(&points) {
            path.extend(
                path.last()
                    .filter(|_| is_steps)
                    .map(|last| (point.0, last.1)),
            );
            path.push(point);
        }
        path.dedup();
        pen.line(area, path)?;
        if !is_steps && series.points.len() <= 3 * MARKERS_PER_CURVE {
            return points.iter().try_for_each(|point| pen.marker(area, *point));
        }
        // The curves' markers are staggered, so that one cannot hide another.
        let phase = (pen.0 as f64 + 0.5) / self.chart.series.len() as f64;
        for index in 0..MARKERS_PER_CURVE {
            let x = self
                .at((index as f64 + phase) / MARKERS_PER_CURVE as f64, 0.0)
                .0;
            if let Some(point) = points.iter().rfind(|point| point.0 <= x) {
                pen.marker(area, if is_steps { (x, point.1) } else { *point })?;
            }
        }
        Ok(())
    }

    fn bars(&self, area: &Area, series: &Series, pen: Pen) -> DrawResult {
        let (count, groups) = (
            self.chart.series.len() as i32,
            self.x.ticks.len().max(1) as i32,
        );
        let width = FRAME_WIDTH * 4 / (5 * groups * count);
        let base = self.at(0.0, self.y.fraction(0.0).unwrap_or(0.0)).1;
        self.points(series).into_iter().try_for_each(|(x, y)| {
            let left = x - width * count / 2 + width * pen.0 as i32;
            pen.bar(area, [(left, y.min(base)), (left + width, y.max(base))])
        })
    }

    fn legend(&self, area: &Area) -> DrawResult {
        let (from, to) = (self.right() + 12 * UNIT, self.right() + 46 * UNIT);
        for (index, series) in self.chart.series.iter().enumerate() {
            let (pen, y) = (
                Pen(index),
                self.top + LINE_HEIGHT / 2 + index as i32 * LINE_HEIGHT,
            );
            if self.chart.kind == Kind::Bars {
                pen.bar(area, [(from, y - 5 * UNIT), (to, y + 5 * UNIT)])?;
            } else {
                pen.line(area, vec![(from, y), (to, y)])?;
                pen.marker(area, ((from + to) / 2, y))?;
            }
            area.draw_text(
                &shortened(&series.name),
                &font(14, HPos::Left),
                (to + 6 * UNIT, y),
            )?;
        }
        Ok(())
    }
}

/// The first, highest, lowest and last point in each pixel's width, so that a long run makes a
/// small file.
fn decimated(points: &[Point]) -> impl Iterator<Item = Point> {
    points
        .chunk_by(|a, b| a.0 / UNIT == b.0 / UNIT)
        .flat_map(|column| {
            let heights = || column.iter().map(|point| point.1).zip(0..);
            let index = |found: Option<(i32, usize)>| found.map_or(0, |(_, index)| index);
            let mut kept = [
                0,
                index(heights().min()),
                index(heights().max()),
                column.len() - 1,
            ];
            kept.sort_unstable();
            kept.map(|index| column[index])
        })
}
