"""IN OUT ALPHA: rule 14 of Salli et al. (2001) on 64x64x16 maps. Prints the seconds to draw and cluster one."""
import sys
import timeit
from statistics import NormalDist

import numpy as np

SHAPE = (16, 64, 64)
a = NormalDist().inv_cdf(1 - float(sys.argv[3]))


def cluster(z):
    # A voxel is active when z + (a / 6) (active neighbours - 13) > a, so when it has more than this many.
    needed = 19 - 6 * z / a
    padded = np.zeros([size + 2 for size in SHAPE], np.uint8)
    active, before = z > a, None
    while True:
        padded[1:-1, 1:-1, 1:-1] = active
        box = padded[:-2] + padded[1:-1] + padded[2:]
        box = box[:, :-2] + box[:, 1:-1] + box[:, 2:]
        box = box[:, :, :-2] + box[:, :, 1:-1] + box[:, :, 2:]
        updated = box - active > needed
        if np.array_equal(updated, active) or (before is not None and np.array_equal(updated, before)):
            return updated
        active, before = updated, active


np.array([cluster(z) for z in np.fromfile(sys.argv[1]).reshape(-1, *SHAPE)], float).tofile(sys.argv[2])
random = np.random.default_rng(1)
print(min(timeit.repeat(lambda: cluster(random.standard_normal(SHAPE)), number=20, repeat=15)) / 20)
