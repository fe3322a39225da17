"""The public names, signatures and flags are permanent. api.txt lists them.

After adding to them, run `python tests/test_api.py` and check that the diff only adds.
"""

import dataclasses
import inspect
from pathlib import Path

import bbqp
import bbqp.plot
from bbqp._cli.arguments import build_parser
from bbqp._search.run import Limits
from bbqp.integrations.dimod import BipartiteSampler
from bbqp.integrations.sklearn import BooleanFactorization, LargeAverageBiclustering

PINNED = Path(__file__).parent / "api.txt"


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([p.replace(annotation=p.empty) for p in parameters])


def describe(name, thing):
    if not inspect.isclass(thing):
        yield f"{name}{signature(thing)}" if callable(thing) else name
        return
    members = {member for base in thing.__mro__ if is_ours(base) for member in vars(base)}
    if dataclasses.is_dataclass(thing):  # results: users read their fields, and do not build them
        members |= {field.name for field in dataclasses.fields(thing)}
        yield name
    else:
        yield f"{name}{signature(thing)}"
    for member in sorted(members):
        if not member.startswith("_"):
            yield from describe(f"{name}.{member}", getattr(thing, member, None))


def is_ours(kind):
    return kind.__module__.startswith("bbqp")


def interface():
    for module in (bbqp, bbqp.plot):
        for name in sorted(module.__all__):
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))
    for kind in (BipartiteSampler, BooleanFactorization, LargeAverageBiclustering):
        yield from describe(f"{kind.__module__}.{kind.__name__}", kind)
    for name, parser in build_parser()._subparsers._group_actions[0].choices.items():
        flags = (flag for action in parser._actions for flag in action.option_strings)
        yield from (f"command {name} {flag}" for flag in sorted(flags))
    yield from (f"limit {name}" for name in Limits.__annotations__)
    yield from (f"preset {name}" for name in sorted(bbqp.presets))


def test_the_interface_is_the_pinned_one():
    assert list(interface()) == PINNED.read_text(encoding="utf-8").splitlines()


def test_the_reference_names_everything():
    reference = (PINNED.parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in bbqp.__all__ if f"`{name}" not in reference] == []


def test_no_other_module_looks_public():
    package = Path(bbqp.__file__).parent
    modules = {path.stem for path in package.iterdir() if path.suffix == ".py" or path.is_dir()}
    assert {name for name in modules if not name.startswith("_")} == {"integrations", "plot"}


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in interface()), encoding="utf-8")
