"""From labelled examples to networks in plain arrays. Only this file needs PyTorch."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn

from icemon.detection.network import Classifier, Layers, Network
from training.examples import Examples

_BATCH = 256
_LEARNING_RATE = 0.003
_USUAL_WEIGHT_DECAY = 0.1
_DROPOUT = 0.15
# The surroundings of simulated ice are the least like the real thing, so the model must do without them too.
_SHARE_WITHOUT_WIDE_VIEW = 0.3
_SHARE_OF_EASY_EXAMPLES = 0.25  # in an epoch; the hard ones are all there
_EASY_ERROR = 0.01
_CHORUS_NETWORKS = 5
_CHORUS_EPOCHS = 40
_CHORUS_WEIGHT_DECAY = 0.3
_CHORUS_NOISE = 0.2  # in standard deviations of each input


class _Dense(nn.Module):
    def __init__(self, *widths: int) -> None:
        super().__init__()
        self.layers = nn.ModuleList(nn.Linear(inputs, outputs) for inputs, outputs in pairwise(widths))

    def forward(self, inputs: Tensor) -> Tensor:
        *hidden, last = self.layers
        for layer in hidden:
            inputs = layer(inputs).relu()
        log_odds: Tensor = last(inputs)[:, 0]
        return log_odds


class _NoisyDense(_Dense):
    """A real lake differs from a simulated one in ways unknown, so no one input may count for much."""

    def forward(self, inputs: Tensor) -> Tensor:
        return super().forward(inputs + _CHORUS_NOISE * torch.randn_like(inputs))


class _Convolutions(nn.Module):
    def __init__(self, steps: int, *widths: int) -> None:
        super().__init__()
        self.layers = nn.ModuleList(nn.Linear(4 * inputs, outputs) for inputs, outputs in pairwise(widths))
        for _ in self.layers:
            steps = steps // 2 - 1
        self.outputs = steps * widths[-1]

    def forward(self, pictures: Tensor) -> Tensor:
        for layer in self.layers:
            pairs = pictures.reshape(len(pictures), pictures.shape[1] // 2, -1)
            pictures = layer(torch.cat([pairs[:, :-1], pairs[:, 1:]], dim=2)).relu()
        return pictures.flatten(1)


class _Classifier(nn.Module):
    def __init__(self, examples: Examples) -> None:
        super().__init__()
        close, wide, summary = (each.shape[1:] for each in examples.inputs)
        self.close = _Convolutions(*close, 96, 64, 96)
        self.wide = _Convolutions(*wide, 24, 24, 24, 24)
        self.head = _Dense(self.close.outputs + self.wide.outputs + summary[0], 128, 48, 1)

    def forward(self, close: Tensor, wide: Tensor, summary: Tensor) -> Tensor:
        wide = self.wide(wide)
        if self.training:
            wide = wide * (torch.rand(len(wide), 1) > _SHARE_WITHOUT_WIDE_VIEW)
        found = nn.functional.dropout(torch.cat([self.close(close), wide], dim=1), _DROPOUT, self.training)
        log_odds: Tensor = self.head(torch.cat([found, summary], dim=1))
        return log_odds


def fit_screen(examples: Examples, epochs: int, seed: int) -> Network:
    torch.manual_seed(seed)
    network = _Dense(examples.inputs[0].shape[1], 96, 32, 1)
    _fit(network, examples, epochs, _USUAL_WEIGHT_DECAY)
    return Network(_arrays(network.layers))


def fit_classifier(
    examples: Examples, epochs: int, seed: int, weight_decay: float = _USUAL_WEIGHT_DECAY
) -> Classifier:
    torch.manual_seed(seed)
    network = _Classifier(examples)
    _fit(network, examples, epochs, weight_decay)
    return Classifier(*(_arrays(part.layers) for part in (network.close, network.wide, network.head)))


def fit_chorus(examples: Examples, seed: int) -> Network:
    """Fit several small networks, and return their mean as one.

    One network alone is too sure of itself on sound that is unlike any that it has learnt from.
    """
    [inputs] = (each.astype(np.float32) for each in examples.inputs)
    means, scales = inputs.mean(axis=0), inputs.std(axis=0) + 0.01
    standard = Examples((((inputs - means) / scales).astype(np.float16),), examples.is_ice)
    torch.manual_seed(seed)
    members = []
    for _ in range(_CHORUS_NETWORKS):
        network = _NoisyDense(inputs.shape[1], 32, 1)
        _fit(network, standard, _CHORUS_EPOCHS, _CHORUS_WEIGHT_DECAY)
        members.append(_arrays(network.layers))
    hidden = np.hstack([first for first, _ in members])
    weights = hidden[:-1] / scales[:, None]
    output = np.vstack([*(last[:-1] for _, last in members), sum(last[-1] for _, last in members)])
    return Network((np.vstack([weights, hidden[-1] - means @ weights]), output / len(members)))


@contextmanager
def _without_subnormals() -> Iterator[None]:
    """The decayed weights of unused units would slow every step. The switch acts on every float."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


@_without_subnormals()
def _fit(network: nn.Module, examples: Examples, epochs: int, weight_decay: float) -> None:
    """Most sounds are plainly not ice, so each epoch takes a sample of those, and weights it to match."""
    torch.set_num_threads(1)  # threads would change the order of sums, and so the result
    inputs = [torch.from_numpy(each) for each in examples.inputs]
    is_ice = torch.from_numpy(examples.is_ice).float()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=weight_decay, fused=True)
    errors = torch.ones(len(is_ice))
    for epoch in range(epochs):
        chances = (errors / _EASY_ERROR).clamp(_SHARE_OF_EASY_EXAMPLES, 1)
        chosen = (torch.rand(len(errors)) < chances).nonzero()[:, 0]
        batches = torch.split(chosen[torch.randperm(len(chosen))], _BATCH)
        for number, rows in enumerate(batches):
            progress = (epoch + (number + 0.5) / len(batches)) / epochs
            rate = _LEARNING_RATE * min(30 * progress, 1) * math.cos(math.pi / 2 * progress) ** 2
            optimiser.param_groups[0]["lr"] = rate
            log_odds = network(*(each.index_select(0, rows).float() for each in inputs))
            loss = nn.functional.binary_cross_entropy_with_logits(log_odds, is_ice[rows], 1 / chances[rows])
            optimiser.zero_grad()
            torch.autograd.backward(loss)
            optimiser.step()
            errors[rows] = (log_odds.detach().sigmoid() - is_ice[rows]).abs()


def _arrays(layers: nn.ModuleList) -> Layers:
    return tuple(np.vstack([each.numpy(force=True).T for each in layer.parameters()]) for layer in layers)
