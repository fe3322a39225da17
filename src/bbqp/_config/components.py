"""The names of the built-in components, and how the engine knows them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bbqp._core import COMPONENTS
from bbqp._core import Component as EngineComponent
from bbqp._input.checks import MOST_VARIABLES, mismatch
from bbqp._types import Floats


class BuiltIn(NamedTuple):
    name: str
    kind: type[EngineComponent] | None  # None for a Python function
    on_y: bool = False
    size: int = 0  # how many variables a mutation flips

    @property
    def traits(self) -> type[EngineComponent]:
        """A Python function may be anything, so it has those of the base class."""
        return self.kind or EngineComponent


class CompiledConfig(NamedTuple):
    """What the engine's driver builds a chain from."""

    parts: list[tuple[type[EngineComponent] | None, bool, int]]
    thresholds: Floats


PYTHON = BuiltIn("Python", None)
PAPER_COMPONENTS = (
    *("OptX", "OptY", "FlpX", "FlpY"),
    *("Repair", "MutX4", "MutY4", "MutX16", "MutY16"),
)
UNSIZED_COMPONENTS = tuple(name for name in COMPONENTS if not name.endswith("<k>"))


def built_in(name: str) -> BuiltIn:
    """Look a component up. One with a size is written ``MutX4`` or ``MutX(4)``."""
    if name in UNSIZED_COMPONENTS:
        return BuiltIn(name, *COMPONENTS[name])
    match = re.fullmatch(r"([A-Za-z]+)(?:([1-9][0-9]{0,17})|\(([1-9][0-9]{0,17})\))", name)
    if match and (found := COMPONENTS.get(f"{match[1]}<k>")):
        size = int(match[2] or match[3])
        return BuiltIn(f"{match[1]}{size}", *found, min(size, MOST_VARIABLES))
    expected = f"one of {', '.join(COMPONENTS)}, or a function"
    raise ValueError(mismatch("component", expected, name))


def compile_config(
    components: Sequence[BuiltIn], success: Floats, failure: Floats, *, swap_sides: bool
) -> CompiledConfig:
    thresholds = np.stack([failure, success]).cumsum(axis=2)
    # Exactly 1 from the last arc on, so that rounding never picks an arc of probability zero.
    thresholds /= thresholds[:, :, -1:]
    parts = [(part.kind, part.on_y != swap_sides, part.size) for part in components]
    return CompiledConfig(parts, thresholds)
