"""The exact value of a user's function, by calling it once for each path of outcomes and draws."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from fractions import Fraction
from types import AsyncGeneratorType, CoroutineType, GeneratorType
from typing import TypeAlias

from ..base.limits import check, limit
from ..base.validation import field, require_type, whole
from ..engines.evaluation.trees import told
from ..errors import ExactProbeError, InputError, LimitReached
from ..model.instance import Instance
from ..model.results import Evaluation
from .exact_random import ExactRandom
from .guards import global_states, moved_since, no_other_generator, require_unmoved, ticking
from .prober import Prober, Rules
from .runs import Run, Step, Stop, count

Algorithm: TypeAlias = Callable[[Prober, ExactRandom], object]

_WATCHED_PATHS = 50  # are run under `no_other_generator`
_LEAST_REPEATS = 16  # so that a function with few paths has room to show that it varies


def replay(
    instance: Instance,
    algorithm: Algorithm,
    *,
    max_paths: int = 1_000_000,
    max_draws: int = 1000,
    time_limit: float | None = 60,
) -> Evaluation:
    """Returns the exact expected weight of `algorithm(prober, rng)`, and each element's chances.

    The function is called at least twice for each path, and what it returns is ignored. A forbidden
    probe, a function that is not repeatable and an inexact use of `rng` raise a ReplayError, even if
    the function catches it. LimitReached is raised past `max_paths` paths, `max_draws` draws on one
    path, or `time_limit` seconds.

    >>> from exact_probe import Element, Instance
    >>> def timid(prober, rng):
    ...     if rng.random() < 0.25:
    ...         prober.probe("a")
    >>> replay(Instance([Element("a", p="1/2", w=6)]), timid)
    Evaluation(value=3/4, probed={'a': 1/4}, chosen={'a': 1/8})
    """
    require_type("instance", instance, Instance)
    if not callable(algorithm):
        raise InputError(
            f"expected a function of (prober, rng), found {type(algorithm).__name__}", "algorithm"
        )
    most = field("max_paths", lambda value: whole(value, 1), max_paths)
    player = _Player(instance, algorithm, field("max_draws", whole, max_draws))
    before, alone = global_states(), threading.active_count() == 1
    with limit(time_limit), ticking(player.tick):
        probed = _probe_chances(instance, _paths(player), most)
        if (moved := moved_since(before)) and alone:
            require_unmoved(moved)
        elif moved:
            _require_other_thread(player)
    chosen = {each.id: probed[each.id] * each.p for each in instance.elements}
    return Evaluation(
        sum((chosen[each.id] * each.w for each in instance.elements), Fraction(0)), probed, chosen
    )


def _probe_chances(
    instance: Instance, paths: Iterator[tuple[list[Step], int]], max_paths: int
) -> dict[str, Fraction]:
    probed = dict.fromkeys(instance.ids, Fraction(0))
    reach = [Fraction(1)]  # the chance to come to each step of the path
    certain = 1  # paths that are known to exist
    for steps, known in paths:
        del reach[max(known, 1) :]
        for step in steps[len(reach) - 1 : -1]:
            reach.append(reach[-1] * step.chance)
        for step, mass in zip(steps[known:], reach[known:], strict=False):
            certain += count(step.odds) - 1
            if step.probe is not None:
                probed[step.probe] += mass
        if certain > max_paths:
            raise LimitReached(f"the function has more than {max_paths:,} paths (max_paths)")
    return probed


def _paths(player: _Player) -> Iterator[tuple[list[Step], int]]:
    """Yields each path, depth first, with the number of its steps that an earlier path came to."""
    # Depth first, a loop that goes on at its last outcome would pass max_draws only after long work.
    last = player.play([], onward=-1)
    script: list[Step] | None = []
    done = 0
    while script is not None:
        steps = player.play(script, onward=0)
        player.play(steps, watched=done < _WATCHED_PATHS)
        yield steps, len(script)
        done += 1
        script = _next_script(steps)
    # The first call of all took the last path. State that has drifted since then shows now.
    for _ in range(max(1, _LEAST_REPEATS - done)):
        player.play(last)


def _require_other_thread(player: _Player) -> None:
    """Raises NotRepeatable unless it is another thread, such as Dask's, that draws from a global generator.

    Watching a call sees this thread's draws from `random`, but none from NumPy, and nothing under a profiler.
    Such a generator is blamed if it moves in each of several calls on one path.
    """
    for steps, _ in _paths(player):
        player.play(steps, watched=True)
        suspects = set(global_states()) - ({"random"} if sys.getprofile() is None else set())
        for _ in range(_LEAST_REPEATS):
            if suspects:
                before = global_states()
                player.play(steps)
                suspects.intersection_update(moved_since(before))
        require_unmoved(suspects)


def _next_script(steps: list[Step]) -> list[Step] | None:
    for position in reversed(range(len(steps))):
        if following := steps[position].following():
            return [*steps[:position], following]
    return None


class _Player:
    """Calls the function, and lets no failure be lost inside it."""

    def __init__(self, instance: Instance, algorithm: Algorithm, max_draws: int) -> None:
        self.rules = Rules(instance)
        self.algorithm = algorithm
        self.max_draws = max_draws
        self.failures: list[ExactProbeError] = []
        self.calling = False

    def play(self, script: Sequence[Step], *, onward: int | None = None, watched: bool = False) -> list[Step]:
        """Returns the steps of one call."""
        run = Run(script, onward, self.max_draws, self.failures)
        try:
            with no_other_generator(run) if watched else nullcontext():
                self._call(run)
            run.finish()
        except Stop as stop:
            # The traceback leads to the user's own line. Raised in here, the error would be its own context.
            self.failures.append(stop.error)
            self.failures[0].with_traceback(stop.__traceback__)
        except Exception as error:
            if not self.failures:
                error.add_note(f"This happened {told(run.history) if run.history else 'before any probe'}.")
                raise
        finally:
            self.calling, run.over = False, True
        if self.failures:
            raise self.failures[0]
        check()
        return run.steps

    def tick(self) -> None:
        """Breaks into a call that is past a limit, or that caught its Stop and went on."""
        if self.calling:
            try:
                check()
            except LimitReached as reached:
                self.failures.append(reached)
            if self.failures:
                raise Stop(self.failures[0])

    def _call(self, run: Run) -> None:
        try:
            self.calling = True
            result = self.algorithm(Prober(self.rules, run), ExactRandom(run))
        finally:
            self.calling = False
        if isinstance(result, GeneratorType | CoroutineType | AsyncGeneratorType):
            if isinstance(result, CoroutineType):
                result.close()
            run.refuse(
                "the function returned a generator or coroutine, which never ran; write a plain function"
            )
