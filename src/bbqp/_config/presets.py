"""Ready configurations. The five tuned ones hold the numbers of the paper's section 5.4."""

from __future__ import annotations

import os
from collections.abc import Mapping
from types import MappingProxyType

from bbqp._config.components import PAPER_COMPONENTS
from bbqp._config.config import Config
from bbqp._input.checks import mismatch
from bbqp._types import FilePath

_Arcs = Mapping[str, Mapping[str, float]]


def _from_percentages(success: _Arcs, failure: _Arcs) -> Config:
    names = list(success)
    matrices = (
        [[arcs[source].get(target, 0) / 100 for target in names] for source in names]
        for arcs in (success, failure)
    )
    return Config(names, *matrices)


_TWO_ROW = _from_percentages(
    success={
        "OptX": {"OptY": 66, "MutY16": 34},
        "OptY": {"OptX": 41, "MutY4": 59},
        "FlpX": {"OptY": 29, "FlpX": 71},
        "Repair": {"OptX": 41, "MutY16": 59},
        "MutY4": {"FlpX": 40, "Repair": 60},
        "MutY16": {"Repair": 55, "MutY4": 45},
    },
    failure={
        "OptX": {"MutY4": 100},
        "OptY": {"OptX": 25, "Repair": 75},
        "FlpX": {"OptX": 45, "OptY": 55},
        "Repair": {"OptX": 2, "MutY16": 98},
        "MutY4": {"OptX": 87, "Repair": 13},
        "MutY16": {"MutY4": 82, "MutY16": 18},
    },
)

_TWO_ROW_REDUCED = _from_percentages(
    success={
        "OptX": {"OptY": 100},
        "OptY": {"OptX": 8, "MutY4": 92},
        "FlpX": {"OptX": 38, "OptY": 62},
        "MutX4": {"MutX4": 100},
        "MutY4": {"OptX": 45, "MutY16": 55},
        "MutY16": {"MutX4": 54, "MutY16": 46},
    },
    failure={
        "OptX": {"MutY4": 100},
        "OptY": {"FlpX": 80, "MutX4": 20},
        "FlpX": {"MutY16": 100},
        "MutX4": {"OptX": 28, "FlpX": 72},
        "MutY4": {"OptX": 68, "MutY16": 32},
        "MutY16": {"OptX": 51, "MutY16": 49},
    },
)

_MCHH_ARCS = {
    "OptX": {"OptY": 78.2, "FlpX": 5.4, "MutY4": 12.9, "MutX16": 3.5},
    "OptY": {"OptX": 86.9, "MutY4": 13.1},
    "FlpX": {"OptX": 16.2, "OptY": 30.1, "FlpX": 19.4, "MutY4": 5.0, "MutX16": 29.3},
    "MutY4": {"OptX": 35.6, "OptY": 24.7, "FlpX": 22.9, "MutY4": 4.1, "MutX16": 12.8},
    "MutX16": {"OptX": 1.4, "OptY": 84.6, "MutY4": 14.0},
}

# Cool afresh, polish, merge with the best, work on the best for as long as that pays, start again.
_AUTO_ARCS = {
    "Cool": {"FlpX": 100},
    "FlpX": {"FlpY": 100},
    "FlpY": {"Merge": 100},
    "Merge": {"Breed": 100},
    "Breed": {"FlpX": 100},
    "Recombine": {"Recombine": 70, "Breed": 30},
    "Reheat": {"Reheat": 100},
    "MutY16": {"MutX4": 100},
    "MutX4": {"OptX": 100},
    "OptX": {"OptY": 100},
    "OptY": {"OptX": 100},
}
_AUTO = _from_percentages(
    success=_AUTO_ARCS,
    failure=_AUTO_ARCS
    | {
        "Breed": {"Recombine": 100},
        "Recombine": {"Reheat": 100},
        "Reheat": {"MutY16": 100},
        "OptY": {"MutY16": 90, "Cool": 10},
    },
)

presets: Mapping[str, Config] = MappingProxyType(
    {
        "auto": _AUTO,
        "cmcs-2row": _TWO_ROW,
        "cmcs-2row-reduced": _TWO_ROW_REDUCED,
        "mchh": _from_percentages(_MCHH_ARCS, _MCHH_ARCS),
        "op-prob": Config.operator_probabilities(
            {"OptX": 0.4, "FlpX": 0.2, "Repair": 0.2, "MutX16": 0.2}
        ),
        "vns": Config.vns(["OptY", "FlpY", "OptX"], "MutX16"),
        "ils": Config.ils("FlpX", "MutX16"),
        "uniform": Config.uniform(PAPER_COMPONENTS),
    }
)


def as_config(config: Config | FilePath) -> Config:
    """The `config` argument: a `Config`, a preset's name or the path of a saved one."""
    if isinstance(config, Config):
        return config
    if isinstance(config, str) and config in presets:
        return presets[config]
    expected = f"a Config, the path of a saved one, or one of {', '.join(presets)}"
    if not isinstance(config, str | os.PathLike):
        raise TypeError(mismatch("config", expected, config))
    if not os.access(config, os.F_OK):
        raise ValueError(f"config: expected {expected}, got {os.fspath(config)!r}")
    return Config.load(config)
