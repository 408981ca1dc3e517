//! Restoration of an array of rows, columns and channels.

use cg_imaging::{
    Channels, Detector, Image, Mask, Model, Outliers, Range, Restorer, Sample, Steered, TwoPhase,
};
use cg_methods::{Method, name};
use numpy::{Element, IntoPyArray, PyArrayMethods, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::{set, threads, value_error};

/// Read from the attributes of `_denoise.Settings`.
#[derive(FromPyObject)]
pub struct Settings {
    model: Option<String>,
    detector: Option<String>,
    missing: Option<f32>,
    bayer: Option<String>,
    value_range: Option<(f32, f32)>,
    threshold: Option<f32>,
    spot_size: Option<usize>,
    rounds: Option<usize>,
    alpha: Option<f64>,
    window: Option<usize>,
    method: Option<String>,
    return_mask: bool,
}

impl Settings {
    fn model(&self) -> PyResult<Model> {
        let steered = set(Steered::new(), Steered::rounds, self.rounds);
        let two_phase = set(TwoPhase::new(), TwoPhase::alpha, self.alpha);
        let two_phase = set(two_phase, TwoPhase::window, self.window);
        let models = [("steered", steered.into()), ("two-phase", two_phase.into())];
        match name::find("model", self.model.as_deref().unwrap_or("steered"), models)
            .map_err(value_error)?
        {
            Model::Steered(_) if self.alpha.is_some() || self.window.is_some() => {
                Err(value_error("alpha and window need model='two-phase'"))
            }
            Model::TwoPhase(_) if self.rounds.is_some() => {
                Err(value_error("rounds needs model='steered'"))
            }
            model => Ok(model),
        }
    }

    /// `None` leaves the choice to the restorer.
    fn detector(&self, is_masked: bool) -> PyResult<Option<Detector>> {
        let outliers = set(Outliers::new(), Outliers::threshold, self.threshold);
        let outliers = set(outliers, Outliers::spot_size, self.spot_size);
        let detectors = [
            ("auto", Detector::Auto),
            ("extremes", Detector::Extremes),
            ("outliers", outliers.into()),
            ("none", Detector::None),
        ];
        let chosen = self.detector.as_deref().or(is_masked.then_some("none"));
        let detector = chosen.map(|chosen| name::find("detector", chosen, detectors));
        let detector = detector.transpose().map_err(value_error)?;
        let is_tuned = self.threshold.is_some() || self.spot_size.is_some();
        if is_tuned && !matches!(detector, Some(Detector::Outliers(_))) {
            return Err(value_error(
                "threshold and spot_size need detector='outliers'",
            ));
        }
        Ok(detector)
    }

    /// `None` leaves the detector to guess.
    fn is_mosaic(&self) -> PyResult<Option<bool>> {
        let patterns = ["rggb", "bggr", "grbg", "gbrg", "none"].map(|it| (it, it != "none"));
        let find = |pattern| name::find("Bayer pattern", pattern, patterns);
        (self.bayer.as_deref().map(find).transpose()).map_err(value_error)
    }

    fn restorer(&self, is_masked: bool) -> PyResult<Restorer> {
        let method = self.method.as_deref().map(str::parse::<Method>);
        let restorer = Restorer::new().model(self.model()?);
        let restorer = set(restorer, Restorer::detector, self.detector(is_masked)?);
        let restorer = set(restorer, Restorer::missing, self.missing);
        let restorer = set(restorer, Restorer::mosaic, self.is_mosaic()?);
        Ok(set(
            restorer,
            Restorer::rule,
            method.transpose().map_err(value_error)?,
        ))
    }
}

#[derive(FromPyObject)]
pub enum Samples<'py> {
    U8(PyReadonlyArray3<'py, u8>),
    U16(PyReadonlyArray3<'py, u16>),
    F32(PyReadonlyArray3<'py, f32>),
}

/// The flat samples, the flat mask if it was asked for, and any warnings.
type Restored<'py> = (Bound<'py, PyAny>, Option<Bound<'py, PyAny>>, Vec<String>);

/// A copy, since other threads may change the array once the GIL is released.
fn to_image<S: Sample + Element>(array: &PyReadonlyArray3<'_, S>) -> PyResult<Image> {
    let shape = array.shape();
    let channels = match shape[2] {
        1 => Channels::Grey,
        2 => Channels::GreyAlpha,
        3 => Channels::Rgb,
        4 => Channels::Rgba,
        count => {
            return Err(value_error(format!(
                "an image has 1 to 4 channels, not {count}: set channel_axis, or pass a stack one \
                 image at a time"
            )));
        }
    };
    Image::new(shape[1], shape[0], channels, array.to_vec()?).map_err(value_error)
}

fn to_array<S: Sample + Element>(py: Python<'_>, image: Image) -> Bound<'_, PyAny> {
    image
        .into_samples::<S>()
        .unwrap_or_default()
        .into_pyarray(py)
        .into_any()
}

fn restore<'py, S: Sample + Element>(
    array: PyReadonlyArray3<'py, S>,
    mask: Option<Image>,
    settings: &Settings,
) -> PyResult<Restored<'py>> {
    let (py, mut image) = (array.py(), to_image(&array)?);
    drop(array);
    if let Some((black, white)) = settings.value_range {
        let range = Range::new(black, white).map_err(value_error)?;
        image = image.with_range(range).map_err(value_error)?;
    }
    let restorer = settings.restorer(mask.is_some())?;
    threads::prepare()?;
    let restoration = py.detach(|| match &mask {
        Some(mask) => restorer.restore_masked(&image, &Mask::from_image(mask)),
        None => restorer.restore(&image),
    });
    let restoration = restoration.map_err(value_error)?;

    let warnings = restoration.warnings();
    let mask = settings
        .return_mask
        .then(|| to_array::<u8>(py, restoration.mask.to_image()));
    Ok((to_array::<S>(py, restoration.image), mask, warnings))
}

/// Both arrays must be in C order.
#[pyfunction]
pub fn denoise<'py>(
    samples: Samples<'py>,
    mask: Option<PyReadonlyArray3<'py, u8>>,
    settings: Settings,
) -> PyResult<Restored<'py>> {
    let mask = mask.map(|mask| to_image(&mask)).transpose()?;
    match samples {
        Samples::U8(array) => restore(array, mask, &settings),
        Samples::U16(array) => restore(array, mask, &settings),
        Samples::F32(array) => restore(array, mask, &settings),
    }
}
