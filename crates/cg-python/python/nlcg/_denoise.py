"""`denoise`, for NumPy arrays."""

import warnings
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypedDict, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._convert import count, flat, number, text

if TYPE_CHECKING:
    from typing_extensions import Unpack

Sample = TypeVar("Sample", bound=np.generic)
Model = Literal["steered", "two-phase"]
Detector = Literal["auto", "extremes", "outliers", "none"]
Bayer = Literal["rggb", "bggr", "grbg", "gbrg", "none"]


class Settings(NamedTuple):
    """What the native module reads to build its restorer."""

    model: str | None
    detector: str | None
    missing: float | None
    bayer: str | None
    value_range: tuple[float, float] | None
    threshold: float | None
    spot_size: int | None
    rounds: int | None
    alpha: float | None
    window: int | None
    method: str | None
    return_mask: bool


class _Keywords(TypedDict, total=False):
    """The keywords that both overloads of `denoise` take."""

    mask: ArrayLike | None
    missing: float | None
    detector: Detector | None
    bayer: Bayer | None
    channel_axis: int | None
    value_range: tuple[float, float] | None
    threshold: float | None
    spot_size: int | None
    model: Model
    rounds: int | None
    alpha: float | None
    window: int | None
    method: str | None


@overload
def denoise(
    image: NDArray[Sample], *, return_mask: Literal[False] = False, **options: "Unpack[_Keywords]"
) -> NDArray[Sample]: ...
@overload
def denoise(
    image: NDArray[Sample], *, return_mask: Literal[True], **options: "Unpack[_Keywords]"
) -> tuple[NDArray[Sample], NDArray[np.bool_]]: ...
def denoise(
    image: NDArray[Any],
    *,
    mask: ArrayLike | None = None,
    missing: float | None = None,
    detector: Detector | None = None,
    bayer: Bayer | None = None,
    channel_axis: int | None = None,
    value_range: tuple[float, float] | None = None,
    threshold: float | None = None,
    spot_size: int | None = None,
    model: Model = "steered",
    rounds: int | None = None,
    alpha: float | None = None,
    window: int | None = None,
    method: str | None = None,
    return_mask: bool = False,
) -> NDArray[Any] | tuple[NDArray[Any], NDArray[np.bool_]]:
    """Remove impulse noise from an image, as the command ``cg denoise`` does.

    Samples that are not damaged keep their exact values, unless the default detector finds that
    the damage is smeared over them, as by JPEG. Alpha never changes. NaN and infinite samples count
    as damaged. The work is done in single precision, on all cores, without the GIL.

    Parameters
    ----------
    image
        uint8, uint16 or float, in any memory layout. Two axes are a grey image. A third holds 1 to
        4 channels: grey, grey and alpha, RGB or RGBA. It is not changed.
    mask
        True at samples to replace, for each pixel or in the shape of `image`. No others are
        replaced unless `detector` is given.
    missing
        The value that marks holes, as 0 does in many depth maps. As with `mask`, nothing else is
        replaced unless `detector` is given.
    detector
        How damaged samples are found. The default works that out from the image. ``"extremes"``
        is for salt and pepper, and ``"outliers"`` for impulses of any value.
    bayer
        The pattern of a raw colour mosaic, or ``"none"``. The default detector guesses.
    channel_axis
        The axis of the channels, if there are three axes. The default is the last.
    value_range
        The values of black and white. The default is found from the type and the data.
    threshold, spot_size
        For ``"outliers"``: below 1 finds fainter impulses; the widest spot to remove, in pixels.
    model
        ``"steered"`` follows edges and textures. ``"two-phase"`` is the papers' model.
    rounds
        For ``"steered"``: how often the model is fitted and minimised.
    alpha, window
        For ``"two-phase"``: the constant under the root; the adaptive median's largest window.
    method
        The solver, one of `methods()`.
    return_mask
        Also return a boolean array in the shape of `image` that marks the replaced samples.

    Returns
    -------
    numpy.ndarray
        A new array with the shape and the type of `image`.

    Warns
    -----
    RuntimeWarning
        If damage seems to remain, or the solver ended early.

    Examples
    --------
    >>> import nlcg, numpy as np
    >>> image = np.full((32, 32), 100, np.uint8)
    >>> image[::5, ::7] = 255
    >>> np.unique(nlcg.denoise(image, detector="extremes")).tolist()
    [100]
    """
    if np.ma.is_masked(image):
        raise TypeError("a masked array is ambiguous: pass image.data, with mask=image.mask")
    image = np.asarray(image)
    if image.ndim != 3 and (image.ndim != 2 or channel_axis is not None):
        expected = "2 or 3 axes" if channel_axis is None else "3 axes with a channel_axis"
        raise ValueError(f"the image must have {expected}, but its shape is {image.shape}")
    axis = -1 if channel_axis is None else channel_axis
    original = _channels_last(image, axis)
    samples = _samples(original)
    settings = Settings(
        model=text(model, "model"),
        detector=text(detector, "detector"),
        missing=number(missing, "missing"),
        bayer=text(bayer, "bayer"),
        value_range=None if value_range is None else _pair(value_range),
        threshold=number(threshold, "threshold"),
        spot_size=count(spot_size, "spot_size"),
        rounds=count(rounds, "rounds"),
        alpha=number(alpha, "alpha"),
        window=count(window, "window"),
        method=text(method, "method"),
        return_mask=bool(return_mask),
    )
    defects = None if mask is None else _defects(np.asarray(mask), image.shape, axis, samples.shape)
    values, replaced, messages = _native.denoise(samples, defects, settings)
    for message in messages:
        warnings.warn(message, RuntimeWarning, stacklevel=2)

    def like_image(array: NDArray[Any]) -> NDArray[Any]:
        array = array[..., 0] if image.ndim == 2 else np.moveaxis(array, -1, axis)
        return np.ascontiguousarray(array)

    restored = values.reshape(samples.shape)
    if image.itemsize > samples.itemsize:
        # Intact samples keep the digits that single precision drops.
        restored = np.where(restored == samples, original, restored)
    result = like_image(restored.astype(image.dtype, copy=False))
    if replaced is None:
        return result
    colours = replaced.reshape(*samples.shape[:2], -1)
    marks = np.zeros(samples.shape, np.bool_)
    marks[..., : colours.shape[2]] = colours
    return result, like_image(marks)


def _channels_last(array: NDArray[Any], axis: int) -> NDArray[Any]:
    return array[..., None] if array.ndim == 2 else np.moveaxis(array, axis, -1)


def _samples(image: NDArray[Any]) -> NDArray[Any]:
    """The image as uint8, uint16 or float32, in C order and the machine's byte order."""
    if image.dtype.kind == "u" and image.itemsize <= 2:
        return np.require(image, image.dtype.newbyteorder("="), ["C", "A"])
    if image.dtype.kind != "f":
        advice = "convert it with astype"
        raise TypeError(f"the image must be uint8, uint16 or float, not {image.dtype}: {advice}")
    try:
        with np.errstate(over="raise", under="ignore"):
            return np.require(image, np.float32, ["C", "A"])
    except FloatingPointError:
        raise ValueError("the image has values beyond the range of float32: scale it") from None


def _pair(value_range: object) -> tuple[float, float]:
    ends = flat(value_range, "value_range")
    if ends.size != 2:
        raise ValueError(f"value_range must be (black, white), not {value_range!r}")
    return float(ends[0]), float(ends[1])


def _defects(
    mask: NDArray[Any], shape: tuple[int, ...], axis: int, samples: tuple[int, ...]
) -> NDArray[np.uint8]:
    """The mask as 0 and 1, with its channels last."""
    if mask.shape not in (shape, samples[:2]):
        raise ValueError(f"the mask's shape is {mask.shape}, but the image's is {shape}")
    if mask.dtype.kind not in "biuf" or not np.isfinite(mask).all():
        raise TypeError("the mask must hold booleans or finite numbers")
    # As in `cg denoise`, a grey defect map is cut at half of its greatest value.
    marked = mask > mask.max(initial=0) / 2
    return np.ascontiguousarray(_channels_last(marked, axis), np.uint8)
