//! The drawing surface and its coordinates.

use plotters::coord::Shift;
use plotters::prelude::*;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type DrawResult = Result<(), DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Point = (i32, i32);

/// Coordinates per pixel. Plotters rounds to whole coordinates, and whole pixels look jagged.
pub(super) const UNIT: i32 = 10;
