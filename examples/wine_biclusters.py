"""Groups of wines that are high in the same measurements, found without knowing their cultivars.

The data is the UCI Wine table, which comes with scikit-learn.
"""

import numpy as np
from sklearn.datasets import load_wine

import bbqp

wines = load_wine()
found = bbqp.biclusters(wines.data, 3, standardize="cols", seed=0)
for block in found:
    cultivars = np.bincount(wines.target[block.rows], minlength=3).tolist()
    print(f"{len(block.rows)} wines, by cultivar {cultivars}, score {block.score:.0f}, high in:")
    print("   ", ", ".join(wines.feature_names[column] for column in block.cols))
