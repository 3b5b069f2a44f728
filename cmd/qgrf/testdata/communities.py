"""Writes two communities of 400 nodes, values on them, and the exact blocks for a sigma."""
import sys

import numpy as np

rng = np.random.default_rng(1)
side = np.arange(800) // 400
chance = np.where(side[:, None] == side, 0.03, 0.002)
upper = np.triu(rng.random((800, 800)) < chance, 1)
np.savetxt("graph.txt", np.argwhere(upper), fmt="%d")

weights = (upper | upper.T).astype(float)
scale = weights.sum(axis=1) ** -0.5
laplacian = np.eye(800) - scale[:, None] * weights * scale
root = np.linalg.inv(np.eye(800) + float(sys.argv[1]) ** 2 * laplacian)
kernel = root @ root

y = 2.0 * side - 1 + 0.5 * rng.standard_normal(800)
order = rng.permutation(800)
train, test = order[:300], order[300:]
np.savetxt("train.txt", train, fmt="%d")
np.savetxt("test.txt", test, fmt="%d")
np.savetxt("y.txt", y[train])
np.savetxt("y_test.txt", y[test])
np.save("K.npy", kernel[np.ix_(train, train)])
np.save("K_test.npy", kernel[np.ix_(test, train)])
