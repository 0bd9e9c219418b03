"""Whatever a release offered, every later one offers. Lines are added to the stored list, never removed."""

import inspect
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib import import_module

import click

import exact_probe as ep
from tests.support import ROOT

PACKAGES = [
    "exact_probe",
    "exact_probe.applications",
    "exact_probe.testing",
    "exact_probe.testing.strategies",
    "proofs_check",
    "proofs_check.definitions",
    "proofs_check.families",
]


def callable_lines(name, thing):
    yield name
    function = thing.__init__ if inspect.isclass(thing) else thing
    if callable(function) and inspect.isfunction(inspect.unwrap(function)):
        parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
        for place, parameter in enumerate(parameters):
            if not parameter.name.startswith("_"):
                yield f"{name}({'*' if parameter.kind is parameter.KEYWORD_ONLY else place} {parameter.name})"
    if inspect.isclass(thing):
        ours = [each for each in thing.__mro__ if each.__module__.startswith(("exact_probe", "proofs_check"))]
        for member in {member for each in ours for member in vars(each)}:
            if not member.startswith("_"):
                yield from callable_lines(f"{name}.{member}", getattr(thing, member))


def command_lines(name, command):
    yield name
    yield from (f"{name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-")
    if isinstance(command, click.Group):
        for sub in command.list_commands(None):
            yield from command_lines(f"{name} {sub}", command.get_command(None, sub))


def offered():
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            yield from callable_lines(f"{package.__name__}.{name}", getattr(package, name))
    for name in ("exact-probe", "proofs-check"):
        yield from command_lines(name, import_module(f"{name.replace('-', '_')}.cli").command)


def test_every_released_name_argument_and_flag_is_still_offered():
    released = (ROOT / "tests" / "released.txt").read_text().splitlines()
    assert set(released) - set(offered()) == set()


def test_a_result_can_be_extended_as_a_frozen_dataclass():
    @dataclass(frozen=True)
    class Timed(ep.Nonadaptive):
        seconds: float = 0

    timed = Timed(Fraction(1), ep.OrderPolicy(["a"]), seconds=2)
    assert replace(timed, seconds=3).policy == ep.OrderPolicy(["a"])


def test_a_rounding_equals_one_built_from_its_released_fields():
    own = ep.rounding(ep.Instance([ep.Element("a", "1/2")], [ep.Uniform(1)]))
    assert own == ep.Rounding(own.policy, own.b, own.c_in, own.c_out, own.guarantee, own.value)
