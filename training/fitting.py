"""From labelled examples to a network in plain arrays."""

import numpy as np
from sklearn.neural_network import MLPClassifier

from icemon.detection.network import Network
from training.examples import Examples

_INPUT_NOISE = 0.15  # in standard deviations: keeps the network off fine detail that only simulation has


def fit_network(examples: Examples, hidden: tuple[int, ...], epochs: int, seed: int) -> Network:
    rng = np.random.default_rng(seed)
    mean, scale = examples.inputs.mean(axis=0), examples.inputs.std(axis=0) + np.float32(1e-3)
    inputs = (examples.inputs - mean) / scale
    learner = MLPClassifier(hidden, alpha=0.03, batch_size=512, learning_rate_init=0.002, random_state=seed)
    snapshots = []
    for _ in range(epochs):
        for rows in np.array_split(rng.permutation(len(inputs)), max(len(inputs) // 50_000, 1)):
            noise = _INPUT_NOISE * rng.standard_normal((len(rows), inputs.shape[1]), dtype=np.float32)
            learner.partial_fit(inputs[rows] + noise, examples.is_ice[rows], classes=[False, True])
            snapshots.append(
                [np.vstack(layer) for layer in zip(learner.coefs_, learner.intercepts_, strict=True)]
            )
    # The mean of the late weights generalises better than the last of them.
    layers = [np.mean(layer, axis=0) for layer in zip(*snapshots[2 * len(snapshots) // 3 :], strict=True)]
    weights = layers[0][:-1] / scale[:, None]
    layers[0] = np.vstack([weights, layers[0][-1] - mean @ weights])
    return Network(tuple(layer.astype(np.float32) for layer in layers))
