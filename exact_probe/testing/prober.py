"""The object through which a user's function probes."""

from __future__ import annotations

from ..base.rationals import shown
from ..base.validation import Label
from ..engines.evaluation.trees import told, why_forbidden
from ..errors import InputError
from ..model.instance import Element, Instance
from .runs import ForbiddenProbe, Run

_MOST_VERDICTS = 200_000


class Rules:
    """What all the runs on one instance share. They ask the same questions again and again."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.odds = {each.id: (each.p, 1 - each.p) for each in instance.elements}
        self.position = {e: index for index, e in enumerate(instance.ids)}
        # Why an id is forbidden, by the probed and the chosen set as bits.
        self.verdicts: dict[tuple[int, int, str], str | None] = {}


class Prober:
    """One play of `instance`, handed to the function by `replay`. Methods take an id or an Element."""

    def __init__(self, rules: Rules, run: Run) -> None:
        self._rules = rules
        self._run = run
        self._probed = self._chosen = 0

    @property
    def instance(self) -> Instance:
        """The instance that is played."""
        return self._rules.instance

    @property
    def probed(self) -> tuple[str, ...]:
        """The ids probed so far, in order."""
        self._run.require_live()
        return tuple(e for e, _ in self._run.history)

    @property
    def chosen(self) -> tuple[str, ...]:
        """The ids found active so far, in order."""
        self._run.require_live()
        return tuple(e for e, active in self._run.history if active)

    def can_probe(self, element: Label | Element) -> bool:
        """Returns whether the element is new, on time, and fits both the outer and the inner system."""
        return self._why_forbidden(self._id(element)) is None

    def probe(self, element: Label | Element) -> bool:
        """Returns whether the element is active, and so chosen. A forbidden probe ends the replay."""
        e = self._id(element)
        if why := self._why_forbidden(e):
            error = ForbiddenProbe(f"{shown(e)} may not be probed {told(self._run.history)}: {why}")
            error.element, error.history = e, tuple(self._run.history)
            self._run.fail(error)
        active = self._run.probe(e, self._rules.odds[e])
        self._probed |= 1 << self._rules.position[e]
        self._chosen |= active << self._rules.position[e]
        return active

    def _id(self, element: Label | Element) -> str:
        self._run.require_live()
        e = element.id if isinstance(element, Element) else element
        if type(e) is str and e in self._rules.position:
            return e
        try:
            return self.instance.element(e).id
        except InputError as error:
            self._run.refuse(str(error))

    def _why_forbidden(self, e: str) -> str | None:
        verdicts, key = self._rules.verdicts, (self._probed, self._chosen, e)
        if key not in verdicts:
            if len(verdicts) >= _MOST_VERDICTS:
                verdicts.clear()
            verdicts[key] = why_forbidden(self.instance, self._run.history, e)
        return verdicts[key]
