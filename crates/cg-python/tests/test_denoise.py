"""`denoise` on arrays of every type and layout, and beside the command."""

import os
import subprocess
import sys
import threading

import nlcg
import numpy as np
import pytest
from numpy.testing import assert_array_equal


def picture(dtype=np.uint8, channels=(), side=48):
    """A smooth image that is wider than high, and a copy with salt and pepper."""
    y, x = np.mgrid[:side, : side + 9]
    waves = [0.5 + 0.3 * np.sin(x / 7 + k) * np.cos(y / 9) for k in range(max(channels, default=1))]
    white = 1 if np.dtype(dtype).kind == "f" else np.iinfo(dtype).max
    clean = (white * np.stack(waves, -1)).reshape(*x.shape, *channels).astype(dtype)
    draw = np.random.default_rng(0).random(clean.shape)
    return clean, np.where(draw < 0.2, white * (draw < 0.1), clean).astype(dtype)


@pytest.mark.parametrize("channels", [(), (1,), (2,), (3,), (4,)])
@pytest.mark.parametrize("dtype", ["u1", "u2", ">u2", "f2", "f4", "f8", ">f8"])
def test_only_the_noise_is_replaced_and_marked(dtype, channels):
    clean, noisy = picture(dtype, channels)
    before, damaged = noisy.copy(), noisy != clean
    if channels in [(2,), (4,)]:
        damaged[..., -1] = False
    restored, replaced = nlcg.denoise(noisy, return_mask=True)
    assert (restored.dtype, restored.shape) == (noisy.dtype, noisy.shape)
    assert_array_equal(noisy, before)
    assert_array_equal(replaced, damaged)
    assert_array_equal(restored[~damaged], noisy[~damaged])
    assert abs(restored.astype(float) - clean)[damaged].mean() < 0.01 * clean.max()


def test_the_memory_layout_changes_nothing():
    noisy = picture(np.uint16, (3,))[1]
    expected = nlcg.denoise(noisy)
    unaligned = np.frombuffer(b"\0" + noisy.tobytes(), np.uint16, offset=1).reshape(noisy.shape)
    strided = np.repeat(noisy[::-1], 2, axis=1)[::-1, ::2]
    for view in [np.asfortranarray(noisy), strided, unaligned]:
        assert_array_equal(nlcg.denoise(view), expected)
    planar = nlcg.denoise(np.moveaxis(noisy, -1, 0).copy(), channel_axis=0)
    assert_array_equal(planar, np.moveaxis(expected, -1, 0))


def test_a_mask_and_nan_mark_the_only_samples_to_replace():
    clean = picture(np.float64, (3,))[0]
    clean[1, 1] = 1
    mask = np.zeros(clean.shape[:2], bool)
    mask[20, 5:40] = True
    damaged = np.where(mask[..., None], 0.1, clean)
    damaged[30, 30, 1] = np.nan
    restored = nlcg.denoise(damaged, mask=mask)
    assert_array_equal(restored != damaged, damaged != clean)
    assert abs(restored - clean).max() < 0.01
    for same in [255 * mask, np.dstack([mask] * 3)]:
        assert_array_equal(nlcg.denoise(damaged, mask=same), restored)


@pytest.mark.skipif("CG" not in os.environ, reason="set CG to the path of the command cg")
@pytest.mark.parametrize(("dtype", "channels"), [("u1", ()), ("u1", (3,)), (">u2", (3,))])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"detector": "extremes", "rounds": 1, "method": "prp+"},
        {"detector": "outliers", "threshold": 0.8, "spot_size": 2},
        {"missing": 0},
        {"detector": "auto", "bayer": "none"},
        {"model": "two-phase", "alpha": 1, "window": 7},
    ],
)
def test_the_result_is_that_of_the_command(tmp_path, dtype, channels, options):
    noisy, suffix = picture(dtype, channels)[1], "ppm" if channels else "pgm"
    source, target = tmp_path / f"in.{suffix}", tmp_path / f"out.{suffix}"
    height, width = noisy.shape[:2]
    header = f"P{6 if channels else 5} {width} {height} {np.iinfo(dtype).max}\n"
    source.write_bytes(header.encode() + noisy.tobytes())
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    subprocess.run([os.environ["CG"], "denoise", source, "--output", target, *flags], check=True)
    assert nlcg.denoise(noisy, **options).tobytes() == target.read_bytes()[-noisy.nbytes :]


def test_other_threads_run_meanwhile():
    noisy, order, go = picture(side=400)[1], [], threading.Event()
    other = threading.Thread(target=lambda: go.wait() and order.append("other"))
    native, interval = nlcg._native.denoise, sys.getswitchinterval()

    def watched(*arguments):
        go.set()
        result = native(*arguments)
        order.append("denoise")
        return result

    # With so long an interval, the other thread runs only if the GIL is given up.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(nlcg._native, "denoise", watched)
        sys.setswitchinterval(1000)
        other.start()
        nlcg.denoise(noisy)
        sys.setswitchinterval(interval)
    other.join()
    assert order == ["other", "denoise"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_worker_does_not_wait_for_its_parents_threads():
    script = """
import multiprocessing, nlcg, numpy as np
def work(seed):
    image = np.random.default_rng(seed).choice(np.uint8([0, 90, 92, 95, 255]), (300, 300))
    p = nlcg.Problem("sphere", 300_000)
    x = nlcg.minimize(p.fun_and_jac, p.x0, jac=True, maxiter=2).x
    return nlcg.denoise(image, detector="extremes").tobytes(), x.tobytes()
expected = work(0)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply_async(work, (0,)).get(timeout=300) == expected
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("change", "kind", "cause"),
    [
        ({"image": np.zeros(9, np.uint8)}, ValueError, "2 or 3 axes"),
        ({"image": np.zeros((3, 9, 9), np.uint8)}, ValueError, "set channel_axis"),
        ({"image": np.zeros((0, 9), np.uint8)}, ValueError, "at least one pixel"),
        ({"image": np.zeros((9, 9), np.int64)}, TypeError, "not int64"),
        ({"image": np.full((9, 9), 1e300)}, ValueError, "range of float32"),
        ({"image": np.full((9, 9), np.nan)}, ValueError, "nothing to restore"),
        ({"image": np.ma.masked_equal(np.eye(9), 1)}, TypeError, "mask=image.mask"),
        ({"mask": np.zeros((9, 8), bool)}, ValueError, "mask's shape"),
        ({"channel_axis": 0}, ValueError, "3 axes"),
        ({"detector": "outlier"}, ValueError, "did you mean 'outliers'"),
        ({"bayer": "rgb"}, ValueError, "Bayer pattern"),
        ({"threshold": 2}, ValueError, "need detector='outliers'"),
        ({"alpha": 2}, ValueError, "need model='two-phase'"),
        ({"value_range": (0, 300)}, ValueError, "range"),
    ],
)
def test_bad_input_is_refused_with_the_cause(change, kind, cause):
    with pytest.raises(kind, match=cause):
        nlcg.denoise(**{"image": np.zeros((9, 9), np.uint8), **change})
