"""IN OUT SIDE BETA: nipy's mean-field step on a Potts cube. Prints the median seconds of a sweep."""
import sys
import time

import numpy as np
from nipy.algorithms.segmentation._segmentation import _ve_step

side, beta = int(sys.argv[3]), float(sys.argv[4])
unary = np.fromfile(sys.argv[1]).reshape(-1, side**3).T
evidence = np.exp(unary - unary.max(axis=1, keepdims=True))
evidence = np.ascontiguousarray(evidence / evidence.sum(axis=1, keepdims=True))
states = evidence.shape[1]

# A rim of zeros, since the step would otherwise find neighbours across the ends of a row.
inside = np.pad(np.ones((side,) * 3, bool), 1)
sites = np.ascontiguousarray(np.argwhere(inside), dtype=np.intp)
beliefs = np.zeros(inside.shape + (states,))
beliefs[inside] = evidence

seconds = []
for _ in range(40):
    start = time.perf_counter()
    beliefs = _ve_step(beliefs, evidence, sites, 1 - np.eye(states), 6, beta / 2)  # nipy counts an edge twice
    seconds.append(time.perf_counter() - start)

beliefs[inside].T.tofile(sys.argv[2])
print(min(np.median(run) for run in np.split(np.array(seconds), 8)))
