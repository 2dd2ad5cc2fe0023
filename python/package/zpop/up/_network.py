"""A plan's temporal network in exact times.

zpop rounds times to millionths, but the library takes a duration of 1/3 only as 1/3.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from zpop._plan import Schedule
from zpop.up._model import Model, Value
from zpop.up._replay import Clash, Fault, Happening, Occurrence, Replay, repeats
from zpop.up._task import TICK


class Point(NamedTuple):
    """The start or the end of a step, or for `None` time zero."""

    step: Occurrence | None
    is_end: bool = False

    @property
    def time(self) -> Fraction:
        return Fraction(0) if self.step is None else self.step.end if self.is_end else self.step.start


class Gap(NamedTuple):
    """`later` is at least `least` after `earlier`."""

    earlier: Point
    least: Fraction
    later: Point


def ticks(time: float) -> Fraction:
    return round(Fraction(time) / TICK) * TICK


class Network:
    """Sets the steps, which are listed by their ids, to their exact durations."""

    def __init__(self, model: Model, steps: Sequence[Occurrence], schedule: Schedule) -> None:
        self.model, self.steps, self.epsilon = model, steps, ticks(schedule.epsilon)
        self.gaps = [Gap(Point(first, True), Fraction(0), Point(second)) for first, second in repeats(model, steps)]
        if any(gap.later.time < gap.earlier.time for gap in self.gaps):
            raise Fault("an action overlaps itself")
        unrounded = {
            ticks(timing.delay) + shift: timing.delay + shift
            for shift in (-self.epsilon, self.epsilon, 0)
            for timing in model.problem.timed_effects
        }
        # The safeguards keep the plan valid when the durations move.
        for each in (*schedule.constraints, *schedule.safeguards):
            first = Point(None if each.from_step is None else steps[each.from_step - 1], each.from_point == "end")
            second = Point(steps[each.to_step - 1], each.to_point == "end")
            exact = unrounded if first.step is None else {}
            self.gaps.append(Gap(first, exact.get(ticks(each.min), ticks(each.min)), second))
            if each.max is not None:
                self.gaps.append(Gap(second, -exact.get(ticks(each.max), ticks(each.max)), first))
        for step, duration in Replay(model, steps, has_time=True).exact_durations().items():
            step.duration = duration

    def settle(self, kept: Sequence[Occurrence]) -> Value:
        """Moves the steps to the earliest schedule that the library takes, and gives the metric's value for `kept`."""
        if not self._schedule():
            raise Fault("no schedule has the exact durations")
        while True:
            try:
                return Replay(self.model, kept, has_time=True).check()
            except Clash as clash:
                if not (self._part(clash.first, clash.second, clash) or self._part(clash.second, clash.first, clash)):
                    raise

    def _part(self, first: Happening, second: Happening, clash: Clash) -> bool:
        """Puts epsilon between the two, if there is room for it."""
        earlier, later = (Point(each.step, each.point == "end") for each in (first, second))
        offset = (clash.time if first.step is None else 0) - (clash.time if second.step is None else 0)
        self.gaps.append(Gap(earlier, self.epsilon + offset, later))
        if not (fits := self._schedule()):
            self.gaps.pop()
        return fits

    def _schedule(self) -> bool:
        """Bellman and Ford's longest paths. Says whether the gaps can all be met."""
        for step in self.steps:
            step.start = Fraction(0)
        for _ in range(len(self.steps) + 1):
            self.model.clock.left()
            has_moved = False
            for earlier, least, later in self.gaps:
                if (lack := earlier.time + least - later.time) > 0:
                    if later.step is None:
                        return False
                    later.step.start += lack
                    has_moved = True
            if not has_moved:
                return True
        return False
