import numpy as np
from PIL import Image

from rip.api.look import quick_look
from rip.source.sample import sample_picture


def test_a_files_kept_copy_looks_like_the_picture_and_follows_its_changes(tmp_path):
    path, job = tmp_path / "photo.png", {"device": "urf-rgb", "page": "4x6", "pixels": 10_000}
    upright = sample_picture(800, 600)
    for picture in (upright, upright.transpose(Image.Transpose.FLIP_TOP_BOTTOM)):
        picture.save(path)
        whole = np.asarray(quick_look(picture, **job).image, float)
        for _ in range(2):
            assert np.abs(np.asarray(quick_look(path, **job).image) - whole).mean() < 1
