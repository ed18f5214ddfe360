import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from rip.layout.resample import resampled
from testkit.support import backends


@given(st.integers(0, 2**32), st.sampled_from(["L", "RGB", "CMYK"]), st.sampled_from([0, 1]))
def test_every_back_end_gives_pillows_bicubic_reduction(monkeypatch, seed, mode, axis):
    random = np.random.default_rng(seed)
    shape = [*random.choice([1, 2, 7, 60, 400], 2), len(mode)]
    pixels = random.choice(np.array([0, 255, 1, 90, 200], np.uint8), shape)
    near, far = random.uniform(0, 0.3) * shape[axis], random.uniform(0.7, 1) * shape[axis]
    count = int(random.integers(1, max(far - near, 1) + 1))
    box = (near, 0, far, shape[0]) if axis else (0, near, shape[1], far)
    size = (count, shape[0]) if axis else (shape[1], count)
    theirs = Image.frombytes(mode, (shape[1], shape[0]), pixels.tobytes())
    theirs = np.asarray(theirs.resize(size, Image.Resampling.BICUBIC, box), int)
    ours = []
    for name in backends():
        monkeypatch.setenv("RIP_BACKEND", name)
        ours.append(resampled(pixels, axis, (near, far), count))
        np.testing.assert_array_equal(ours[-1], ours[0])
    # A weight may round the other way where a processor fuses its multiplications.
    differences = np.abs(ours[0] - theirs.reshape(ours[0].shape))
    assert differences.max() <= 1 and differences.sum() <= 1 + differences.size / 1000
