"""Pictures of configurations and results. They need matplotlib: ``pip install 'bbqp[plot]'``.

Each function draws on the axes `ax`, or on a new figure, and returns the axes.
"""

from bbqp._system.extras import require

require("matplotlib", "plot", "bbqp.plot")

from bbqp.plot._automaton import automaton  # noqa: E402
from bbqp.plot._block import block, blocks  # noqa: E402
from bbqp.plot._history import trace, usage  # noqa: E402

__all__ = ["automaton", "block", "blocks", "trace", "usage"]
