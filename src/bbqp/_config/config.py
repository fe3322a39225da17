"""A CMCS configuration: components, and the two transition matrices between them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bbqp._config.components import PYTHON, BuiltIn, CompiledConfig, built_in, compile_config
from bbqp._config.state import Component, State
from bbqp._input.checks import as_array, as_vector, check_finite, mismatch
from bbqp._pickles import public
from bbqp._types import FilePath, Floats

_FORMAT, _VERSION = "bbqp-config", 1
_ROW_TOLERANCE = 0.005  # published tables are rounded, and one row of the paper's sums to 100.1 %


@public
class Config:
    """The components of a search, and the chances of each following each other.

    Parameters
    ----------
    components : sequence of str or callable
        Built-in names such as ``"OptX"`` or ``"MutY16"``, or functions that change the `State`
        they are given. The search starts with the first.
    success, failure : array_like, shape (k, k)
        Row i holds the probabilities of the next component after component i raised the value,
        and after it did not. Each row must sum to 1.

    Notes
    -----
    As in the paper, X is the shorter side: on a problem with more rows than columns, `solve` lets
    ``"OptX"`` act on y. A configuration that holds a function is taken literally instead.
    """

    def __init__(
        self, components: Sequence[Component], success: ArrayLike, failure: ArrayLike
    ) -> None:
        self._components = as_components(components)
        self._names = tuple(map(name_of, self._components))
        self._success = _as_transitions("success", success, self.names)
        self._failure = _as_transitions("failure", failure, self.names)
        self._traits: ConfigTraits | None = None
        self._compiled: dict[bool, CompiledConfig] = {}

    @property
    def components(self) -> tuple[Component, ...]:
        return self._components

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    @property
    def success(self) -> Floats:
        return self._success

    @property
    def failure(self) -> Floats:
        return self._failure

    @classmethod
    def ils(cls, climber: Component, mutation: Component) -> Config:
        """Iterated local search: climb until that fails, then mutate."""
        return cls.vns([climber], mutation)

    @classmethod
    def vns(cls, climbers: Sequence[Component], mutation: Component) -> Config:
        """Variable neighbourhood search: next climber on failure, back to the first on success."""
        components = (*as_components(climbers), mutation)
        moves = np.eye(len(components))
        return cls(components, moves[[0] * len(moves)], np.roll(moves, 1, axis=1))

    @classmethod
    def operator_probabilities(cls, weights: Mapping[Any, float]) -> Config:
        """Draw each component in proportion to its weight, but never OptX or OptY twice running."""
        if not isinstance(weights, Mapping):
            raise TypeError(mismatch("weights", "a mapping from components to weights", weights))
        components = as_components(list(weights))
        row = as_vector("weights", list(weights.values()), len(components), "component")
        if (row <= 0).any():
            raise ValueError(mismatch("weights", "positive numbers", row.min().item()))
        table = np.tile(row.astype(np.float64), (len(row), 1))
        for index, component in enumerate(components):
            if engine_view(component).traits.idempotent and len(row) > 1:
                table[index, index] = 0
        return cls.mchh(components, table / table.sum(axis=1, keepdims=True))

    @classmethod
    def mchh(cls, components: Sequence[Component], transitions: ArrayLike) -> Config:
        """A static Markov chain hyper-heuristic: one matrix, whatever the outcome."""
        return cls(components, transitions, transitions)

    @classmethod
    def uniform(cls, components: Sequence[Component]) -> Config:
        """Draw every component with the same probability."""
        size = len(as_components(components))
        return cls.mchh(components, np.full((size, size), 1 / size))

    def save(self, path: FilePath) -> None:
        """Write JSON. A function is stored by its name, to be handed to `load` again."""
        import json  # here, to keep `import bbqp` quick

        from bbqp._system.atomic import atomic_write

        fields = (
            f"  {json.dumps(key)}: {json.dumps(value)}".replace("], [", "],\n              [")
            if key != "components"
            else f'  "components": {json.dumps(value)}'
            for key, value in to_record(self).items()
        )
        with atomic_write(path) as file:
            file.write(("{\n" + ",\n".join(fields) + "\n}\n").encode())

    @classmethod
    def load(cls, path: FilePath, functions: Iterable[Callable[[State], object]] = ()) -> Config:
        """Read what `save` wrote. No code is loaded: `functions` supplies any that it names."""
        import json
        from pathlib import Path

        content = Path(path).read_bytes()
        try:
            loaded = from_record(json.loads(content), functions)
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            raise ValueError(f"{path}: cannot load this configuration: {error}") from None
        return cls(loaded.components, loaded.success, loaded.failure)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Config):
            return NotImplemented
        return (
            self._components == other._components
            and np.array_equal(self._success, other._success)
            and np.array_equal(self._failure, other._failure)
        )

    def __hash__(self) -> int:
        return hash((self.names, self._success.tobytes(), self._failure.tobytes()))

    def __reduce__(self) -> tuple[type[Config], tuple[object, ...]]:
        return Config, (self._components, self._success, self._failure)

    def __repr__(self) -> str:
        tables = (("success", self._success), ("failure", self._failure))
        return "\n\n".join(_table(title, self.names, matrix) for title, matrix in tables)


def to_record(config: Config) -> dict[str, Any]:
    functions = [component for component in config.components if callable(component)]
    if len({name_of(function) for function in functions}) < len(set(map(id, functions))):
        raise ValueError(mismatch("components", "functions with distinct names", config.names))
    return {
        "format": _FORMAT,
        "version": _VERSION,
        "components": [
            {"function": name_of(component)} if callable(component) else component
            for component in config.components
        ],
        "success": config.success.tolist(),
        "failure": config.failure.tolist(),
    }


def from_record(record: Any, functions: Iterable[Callable[[State], object]] = ()) -> Config:
    if not isinstance(record, dict) or record.get("format") != _FORMAT:
        raise ValueError(f'expected a JSON object with "format": "{_FORMAT}"')
    if (version := record.get("version")) != _VERSION:
        hint = "; upgrade bbqp to read a newer version" if isinstance(version, int) else ""
        raise ValueError(mismatch("version", str(_VERSION), version) + hint)
    if not isinstance(stored := record.get("components"), list):
        raise ValueError(mismatch("components", "a list", stored))
    known = {name_of(function): function for function in functions}

    def component(entry: Any) -> Any:
        if not isinstance(entry, dict):
            return entry
        if (name := entry.get("function")) not in known:
            raise ValueError(f"pass the Python component {name!r} as functions=[...] to load")
        return known[name]

    matrices: list[Any] = [record.get("success"), record.get("failure")]
    return Config([component(entry) for entry in stored], *matrices)


def compiled(config: Config, tall: bool) -> CompiledConfig:
    if tall not in config._compiled:
        parts = [engine_view(component) for component in config.components]
        config._compiled[tall] = compile_config(
            parts, config.success, config.failure, swap_sides=tall and PYTHON not in parts
        )
    return config._compiled[tall]


class ConfigTraits(NamedTuple):
    cools: bool  # whether quantized copies of the matrix make it faster
    calls_python: bool


def traits_of(config: Config) -> ConfigTraits:
    if config._traits is None:
        kinds = [kind for kind, _, _ in compiled(config, False).parts]
        config._traits = ConfigTraits(any(kind and kind.cools for kind in kinds), None in kinds)
    return config._traits


def name_of(component: Component) -> str:
    if isinstance(component, str):
        return component
    return str(getattr(component, "__name__", type(component).__name__))


def engine_view(component: Component) -> BuiltIn:
    return built_in(component) if isinstance(component, str) else PYTHON


def as_components(components: Any) -> tuple[Component, ...]:
    if isinstance(components, str) or not isinstance(components, Iterable):
        raise TypeError(mismatch("components", "a list of names or functions", components))
    listed = list(components)
    if not listed:
        raise ValueError(mismatch("components", "at least one", listed))
    for component in listed:
        if not isinstance(component, str) and not callable(component):
            raise TypeError(mismatch("components", "names or functions", component))
    return tuple(item if callable(item) else built_in(item).name for item in listed)


def _as_transitions(name: str, table: ArrayLike, names: tuple[str, ...]) -> Floats:
    matrix = as_array(name, table).astype(np.float64, order="C") + 0.0  # no negative zeros
    if matrix.shape != (len(names), len(names)):
        raise ValueError(mismatch(name, f"shape {(len(names), len(names))}", matrix.shape))
    check_finite(name, matrix)
    for component, row in zip(names, matrix, strict=True):
        if row.min() < 0 or row.max() > 2 or abs(row.sum() - 1) > _ROW_TOLERANCE:
            expected = f"probabilities that sum to 1 in the row of {component}"
            raise ValueError(mismatch(name, expected, row.tolist()))
        if abs(row.sum() - 1) > 1e-12:  # leave good rows alone, so that saving changes nothing
            row /= row.sum()
    matrix.flags.writeable = False
    return matrix


def _table(title: str, names: tuple[str, ...], matrix: Floats) -> str:
    lines = [[title, *names]]
    for name, row in zip(names, matrix, strict=True):
        lines.append([name, *(f"{100 * chance:.3g}%" if chance else "." for chance in row)])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])])
        for line in lines
    )
