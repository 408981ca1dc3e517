use std::fmt;

/// Something that [`Detector::Auto`](crate::Detector::Auto) found in an image.
///
/// A `share` is that of all colour samples, from 0 to 1. Values are in the image's own units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Finding {
    /// The image is a Bayer mosaic, so each of its four sites was restored by itself.
    Mosaic,
    /// Impulses that all have one value, as salt or pepper has.
    #[non_exhaustive]
    Spike {
        /// That value.
        value: f32,
        /// The samples that were replaced.
        share: f64,
    },
    /// Single-pixel impulses of many values, such as hot pixels.
    #[non_exhaustive]
    Impulses {
        /// The samples that were taken for impulses.
        share: f64,
    },
    /// Damage that is several pixels wide, such as dust or resized impulses.
    #[non_exhaustive]
    Spots {
        /// The samples that were taken for spots.
        share: f64,
    },
    /// Dead rows and columns.
    #[non_exhaustive]
    Lines {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        columns: usize,
    },
    /// Noise in the samples between the impulses, as JPEG compression leaves. All samples were
    /// smoothed.
    #[non_exhaustive]
    Grain {
        /// Its standard deviation.
        deviation: f32,
    },
}

impl Finding {
    /// The variant's name in lower case, which is the `kind` in the JSON of `cg denoise`.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Mosaic => "mosaic",
            Self::Spike { .. } => "spike",
            Self::Impulses { .. } => "impulses",
            Self::Spots { .. } => "spots",
            Self::Lines { .. } => "lines",
            Self::Grain { .. } => "grain",
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = |share: &f64| match 100.0 * share {
            percent if percent < 0.01 => "under 0.01%".into(),
            percent => format!("{percent:.*}%", if percent < 1.0 { 2 } else { 1 }),
        };
        let plural = |count: &usize| if *count == 1 { "" } else { "s" };
        match self {
            Self::Mosaic => write!(f, "a Bayer mosaic"),
            Self::Spike { value, share } => write!(f, "impulses at {value} ({})", percent(share)),
            Self::Impulses { share } => write!(f, "impulses of varying value ({})", percent(share)),
            Self::Spots { share } => write!(f, "spots of several pixels ({})", percent(share)),
            Self::Lines { rows, columns: 0 } => write!(f, "{rows} dead row{}", plural(rows)),
            Self::Lines { rows: 0, columns } => {
                write!(f, "{columns} dead column{}", plural(columns))
            }
            Self::Lines { rows, columns } => write!(
                f,
                "{rows} dead row{} and {columns} dead column{}",
                plural(rows),
                plural(columns)
            ),
            Self::Grain { deviation } => {
                write!(f, "compression noise or grain (deviation {deviation:.3})")
            }
        }
    }
}
