# The engine for unified-planning. The library's own validators judge every plan.

import io
import signal
import subprocess
import sys
import threading
from fractions import Fraction
from itertools import islice

import pytest
from unified_planning.engines import FailedValidationReason as Reason
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines import ValidationResultStatus as Validity
from unified_planning.engines.plan_validator import SequentialPlanValidator, TimeTriggeredPlanValidator
from unified_planning.exceptions import UPUsageError
from unified_planning.plans import PartialOrderPlan, PlanKind, SequentialPlan, TimeTriggeredPlan

import unified_planning.shortcuts as up  # isort: skip
from zpop.up import ZpopEngine

START, END = up.StartTiming(), up.EndTiming()
THING = up.UserType("thing")
PROBLEMS = {}


class Sketch(up.Problem):
    def flags(self, names):
        return [self.fluent_of(name, up.BoolType(), False) for name in names.split()]

    def fluent_of(self, name, type_, default=None, **signature):
        fluent = up.Fluent(name, type_, **signature)
        self.add_fluent(fluent, default_initial_value=default)
        return fluent

    def things(self, names, type_=THING):
        return [self.add_object(name, type_) for name in names.split()]

    def act(self, name, needs=(), gives=(), **parameters):
        action = up.InstantaneousAction(name, **parameters)
        for condition in needs:
            action.add_precondition(condition)
        for fluent in gives:
            action.add_effect(fluent, True)
        self.add_action(action)
        return action

    def lasting(self, name, duration, gives=(), **parameters):
        action = up.DurativeAction(name, **parameters)
        action.set_fixed_duration(duration)
        for fluent in gives:
            action.add_effect(END, fluent, True)
        self.add_action(action)
        return action


def case(status, steps=None, value=None):
    def register(fill):
        PROBLEMS[fill.__name__] = (fill, status, steps, value)
        return fill

    return register


def made(fill):
    problem = Sketch(fill.__name__)
    fill(problem)
    return problem


def judged(problem, plan):
    """By the library, in up to 24 orders."""
    if plan.kind == PlanKind.STN_PLAN:
        plan = plan.convert_to(PlanKind.TIME_TRIGGERED_PLAN, problem)
    validator = TimeTriggeredPlanValidator() if plan.kind == PlanKind.TIME_TRIGGERED_PLAN else SequentialPlanValidator()
    # They do not declare undefined values, though they reject a plan that reads one.
    validator.skip_checks = True
    plans = islice(plan.all_sequential_plans(), 24) if plan.kind == PlanKind.PARTIAL_ORDER_PLAN else [plan]
    return all(validator.validate(problem, each).status == Validity.VALID for each in plans)


@case(Status.SOLVED_SATISFICING, 3)
def clashing_names(p):
    flags = [*p.flags("and AND"), p.fluent_of("é (;", up.BoolType(), False)]
    for name, flag in zip(["at", "AT", "total-cost"], flags, strict=True):
        p.act(name, gives=[flag])
        p.add_goal(flag)


@case(Status.SOLVED_OPTIMALLY, 2, 2)
def logic(p):
    kind = up.UserType("object", THING)
    a, _ = p.things("a A", kind)
    p.things("b")
    dirty, (done, copy) = p.fluent_of("dirty", up.BoolType(), True, x=THING), p.flags("done copy")
    static = p.fluent_of("static", up.BoolType(), True)
    x = up.Variable("x", kind)
    wash = p.act("wash", [up.Exists(up.And(dirty(x), up.Not(up.Equals(x, a))), x)])
    wash.add_effect(dirty(x), False, up.Or(dirty(x), done), forall=[x])
    finish = p.act("finish", [up.Forall(up.Iff(dirty(x), done), x)])
    finish.add_effect(done, up.Not(dirty(a)))
    finish.add_effect(copy, static)
    p.add_goal(up.And(done, copy, dirty(p.object("b"))))
    p.add_quality_metric(up.MinimizeSequentialPlanLength())


@case(Status.SOLVED_SATISFICING, 3)
def object_fluents(p):
    a, b, c = p.things("a b c")
    at, held = p.fluent_of("at", THING, a), p.fluent_of("held", THING, a)
    after, seen = p.fluent_of("after", THING, c, x=THING), p.fluent_of("seen", up.BoolType(), False, x=THING)
    p.set_initial_value(after(a), b)
    p.act("go").add_effect(at, after(at))
    p.act("skip", [seen(c)]).add_effect(at, after(a))
    look = p.act("look", x=THING)
    look.add_effect(seen(look.x), True, up.Equals(at, look.x))
    look.add_effect(held, at)
    p.add_goal(up.And(seen(held), seen(b), up.Equals(after(held), at), up.Not(up.Equals(held, c))))


@case(Status.SOLVED_SATISFICING, 1)
def static_values(p):
    a, b = p.things("a b")
    copy = p.act("copy", x=THING)
    for name, type_, old, new in [("p", up.BoolType(), True, False), ("n", up.IntType(), 0, 1), ("o", THING, a, b)]:
        source, target = p.fluent_of(f"{name}-of", type_, old, x=THING), p.fluent_of(name, type_, old)
        p.set_initial_value(source(b), new)
        copy.add_effect(target, source(copy.x))
        p.add_goal((up.Iff if type_.is_bool_type() else up.Equals)(target, new))


@case(Status.UNSOLVABLE_PROVEN)
def two_values_at_once(p):
    a, b, c = p.things("a b c")
    at, (done,) = p.fluent_of("at", THING, a, x=THING), p.flags("done")
    both = p.act("both", gives=[done], x=THING, y=THING)
    both.add_precondition(up.Equals(both.x, both.y))
    both.add_effect(at(both.x), b)
    both.add_effect(at(both.y), c)
    p.add_goal(done)


@case(Status.SOLVED_SATISFICING, 2)
def plain_parameters(p):
    cell = p.fluent_of("cell", up.BoolType(), False, i=up.IntType(0, 3), on=up.BoolType())
    total = p.fluent_of("total", up.IntType(), 0)
    mark = p.act("mark", i=up.IntType(0, 2), on=up.BoolType())
    mark.add_effect(cell(mark.i + 1, mark.on), True)
    mark.add_increase_effect(total, mark.i, mark.on)
    p.add_goal(up.And(cell(3, True), cell(2, False), up.Equals(total, 2)))


@case(Status.UNSOLVABLE_PROVEN)
def bounded_type(p):
    level, (done,) = p.fluent_of("level", up.IntType(0, 3), 2), p.flags("done")
    p.act("fill", gives=[done]).add_increase_effect(level, 2)
    p.act("drain", [done]).add_decrease_effect(level, 2)
    p.add_goal(done)


@case(Status.SOLVED_SATISFICING, 1)
def bounds_of_a_net_change(p):
    p.things("a")
    level, (done,) = p.fluent_of("level", up.IntType(0, 3), 2, x=THING), p.flags("done")
    pour = p.act("pour", gives=[done], x=THING, y=THING)
    pour.add_increase_effect(level(pour.x), 3)
    pour.add_decrease_effect(level(pour.y), 3)
    p.add_goal(done)


@case(Status.SOLVED_SATISFICING, 2)
def bounds_under_forall(p):
    p.things("a b")
    level, (done,), x = p.fluent_of("level", up.IntType(0, 3), 2, x=THING), p.flags("done"), up.Variable("x", THING)
    p.act("rain", gives=[done]).add_increase_effect(level(x), 2, forall=[x])
    p.act("dry").add_decrease_effect(level(x), 1, forall=[x])
    p.add_goal(done)


@case(Status.SOLVED_SATISFICING, 3)
def invariant(p):
    hot, gloves, done = p.flags("hot gloves done")
    p.act("heat", gives=[hot])
    p.act("dress", gives=[gloves])
    p.act("cool", [hot], [done]).add_effect(hot, False)
    p.add_state_invariant(up.Implies(hot, gloves))
    p.add_goal(done)


@case(Status.SOLVED_SATISFICING, 2)
def undefined_in_a_disjunction(p):
    x, (done,) = p.fluent_of("x", up.IntType()), p.flags("done")
    p.act("set").add_effect(x, 0)
    p.act("finish", [up.Or(up.Not(done), x > 0)], [done])
    p.add_goal(done)


@case(Status.SOLVED_OPTIMALLY, 2, Fraction(3, 10))
def costs(p):
    half, done = p.flags("half done")
    toll = p.fluent_of("toll", up.RealType(), Fraction(1, 10))
    direct, first = p.act("direct", gives=[done]), p.act("first", gives=[half])
    p.act("second", [half], [done])
    p.add_goal(done)
    p.add_quality_metric(up.MinimizeActionCosts({direct: 1, first: toll}, default=Fraction(1, 5)))


@case(Status.SOLVED_OPTIMALLY, 2, 2)
def costs_of_the_state(p):
    price, (done,) = p.fluent_of("price", up.IntType(), 5), p.flags("done")
    p.act("haggle").add_effect(price, 1)
    buy = p.act("buy", gives=[done])
    p.add_goal(done)
    p.add_quality_metric(up.MinimizeActionCosts({buy: price}, default=1))


@case(Status.SOLVED_SATISFICING, 3, 8)
def final_value(p):
    x, factor = p.fluent_of("x", up.IntType(0, 9), 1), p.fluent_of("factor", up.IntType(), 2)
    p.act("double").add_effect(x, x * factor)
    p.add_quality_metric(up.MaximizeExpressionOnFinalState(x))


@case(Status.SOLVED_OPTIMALLY, 1, Fraction(5, 2))
def soft_goals(p):
    a, b, mess = p.flags("a b mess")
    p.act("one", [up.Not(b)], [a, mess])
    p.act("other", [up.Not(a)], [b])
    p.add_quality_metric(up.Oversubscription({a: 4, b: Fraction(5, 2), mess: -2}))


@case(Status.SOLVED_SATISFICING, 3)
def thirds(p):
    x = p.fluent_of("x", up.RealType(0, 2), 0)
    p.act("add").add_increase_effect(x, Fraction(1, 3))
    p.add_goal(up.Equals(x, 1))


@case(Status.UNSOLVABLE_INCOMPLETELY)
def finer_than_a_float(p):
    x, (done,) = p.fluent_of("x", up.RealType(), 1 - Fraction(1, 10**30)), p.flags("done")
    p.act("finish", [x >= 1], [done])
    p.add_goal(done)


@case(Status.SOLVED_SATISFICING, 2, Fraction(1, 3) + Fraction(1, 1000) + Fraction(1, 7))
def exact_durations(p):
    half, done = p.flags("half done")
    speed, length = p.fluent_of("speed", up.IntType(), 1), p.fluent_of("length", up.RealType(), Fraction(1, 3))
    p.lasting("first", length, [half]).add_effect(END, speed, 7)
    p.lasting("second", up.Div(1, speed), [done]).add_condition(START, half)
    p.add_goal(done)
    p.add_quality_metric(up.MinimizeMakespan())


@case(Status.SOLVED_SATISFICING, 2, 2)
def intervals(p):
    lit, done = p.flags("lit done")
    burn = p.lasting("burn", 5)
    burn.add_effect(START, lit, True)
    burn.add_effect(END, lit, False)
    work = p.lasting("work", 1, [done])
    work.set_open_duration_interval(2, 3)
    work.add_condition(up.ClosedTimeInterval(START, END), lit)
    p.add_goal(done)
    p.add_quality_metric(up.MinimizeSequentialPlanLength())


@case(Status.SOLVED_SATISFICING, 1)
def window(p):
    a, b = p.things("a b")
    guard, (done,) = p.fluent_of("guard", THING, a), p.flags("done")
    p.add_timed_effect(up.GlobalStartTiming(Fraction(1, 3)), guard, b)
    p.add_timed_effect(up.GlobalStartTiming(Fraction(4, 3)), guard, a)
    p.lasting("pass", 1, [done]).add_condition(up.OpenTimeInterval(START, END), up.Not(up.Equals(guard, a)))
    p.add_goal(done)


@case(Status.SOLVED_SATISFICING, 2)
def one_effect_twice(p):
    a, b, noise = p.flags("a b noise")
    p.lasting("one", 1, [a, noise])
    p.lasting("other", 1, [b, noise])
    p.add_goal(up.And(a, b))


@case(Status.SOLVED_SATISFICING, 2, 4)
def no_self_overlap(p):
    count = p.fluent_of("count", up.IntType(), 0)
    p.lasting("bake", 2).add_increase_effect(END, count, 1)
    p.add_goal(count >= 2)
    p.add_quality_metric(up.MinimizeMakespan())


@case(Status.SOLVED_SATISFICING, 2, 2)
def self_overlap(p):
    no_self_overlap(p)
    p.self_overlapping = True


@case(Status.UNSOLVABLE_PROVEN)
def out_of_reach_in_time(p):
    key, done = p.flags("key done")
    p.lasting("open", 1, [done]).add_condition(START, key)
    p.add_goal(done)


@case(Status.UNSOLVABLE_INCOMPLETELY)
def closer_than_epsilon(p):
    half, done = p.flags("half done")
    early = p.fluent_of("early", up.BoolType(), True)
    p.add_timed_effect(up.GlobalStartTiming(Fraction(10005, 10000)), early, False)
    p.lasting("first", 1, [half])
    p.act("second", [half, early], [done])
    p.add_goal(done)


@case(Status.SOLVED_SATISFICING, 2)
def small_epsilon(p):
    closer_than_epsilon(p)
    p.epsilon = Fraction(1, 10000)


@case(Status.UNSUPPORTED_PROBLEM)
def timed_increase(p):
    p.add_increase_effect(up.GlobalStartTiming(1), p.fluent_of("x", up.IntType(), 0), 1)


@pytest.mark.parametrize("name", PROBLEMS)
def test_solves(name):
    fill, status, steps, value = PROBLEMS[name]
    problem, engine = made(fill), ZpopEngine(max_plans=100_000)
    result = engine.solve(problem)
    assert result.status == status, result.log_messages
    if steps is None:
        assert result.plan is None
        return
    has_time = problem.kind.has_continuous_time()
    assert len(result.plan.timed_actions if has_time else result.plan.get_adjacency_list) == steps
    assert judged(problem, result.plan)
    verdict = engine.validate(problem, result.plan)
    assert verdict.status == Validity.VALID, verdict.log_messages
    if value is not None:
        found = verdict.metric_evaluations[problem.quality_metrics[0]]
        # Successive steps may be epsilon apart.
        assert value <= found <= value + (Fraction(1, 1000) if fill is no_self_overlap else 0)
    other = ZpopEngine(sequential=True, stn=True).solve(problem).plan
    assert other.kind == (PlanKind.STN_PLAN if has_time else PlanKind.SEQUENTIAL_PLAN)
    assert judged(problem, other)


def test_each_declared_feature_is_in_a_solved_problem():
    solved = [made(fill).kind.features for fill, _, steps, _ in PROBLEMS.values() if steps]
    # `static_values` has these, but the library takes its static fluents for changing ones.
    unnoticed = {f"STATIC_FLUENTS_IN_{kind}_ASSIGNMENTS" for kind in ("BOOLEAN", "NUMERIC", "OBJECT")}
    assert unnoticed.union(*solved) == set(ZpopEngine.supported_kind().features)


def test_refuses_what_it_does_not_declare():
    problem = made(intervals)
    problem.add_timed_goal(up.GlobalStartTiming(1), problem.fluent("lit"))
    with pytest.raises(UPUsageError):
        ZpopEngine().solve(problem)
    up.get_environment().factory.add_engine("zpop", "zpop.up", "ZpopEngine")
    engine = up.OneshotPlanner(name="zpop")
    with pytest.warns(UserWarning, match="cannot establish"):
        result = engine.solve(problem)
    with pytest.warns(UserWarning, match="cannot establish"):
        assert engine.validate(problem, TimeTriggeredPlan([])).status == Validity.UNKNOWN
    assert result.status == Status.UNSUPPORTED_PROBLEM
    assert "TIMED_GOALS" in result.log_messages[0].message


def test_independent_steps_stay_unordered():
    assert list(ZpopEngine().solve(made(clashing_names)).plan.get_adjacency_list.values()) == [[], [], []]


def test_validates_every_order():
    problem, engine = made(invariant), ZpopEngine()
    heat, dress, cool = (action() for action in problem.actions)
    for first, second in [(heat, dress), (dress, heat)]:
        verdict = engine.validate(problem, PartialOrderPlan({first: [cool], second: [cool], cool: []}))
        assert (verdict.status, verdict.inapplicable_action) == (Validity.INVALID, heat)
    assert engine.validate(problem, PartialOrderPlan({heat: [cool], cool: [heat]})).status == Validity.INVALID
    assert engine.validate(problem, SequentialPlan([dress, heat])).reason == Reason.UNSATISFIED_GOALS
    assert engine.validate(problem, SequentialPlan([dress, heat, cool])).status == Validity.VALID
    chain = PartialOrderPlan({dress: [heat], heat: [cool]})
    assert ZpopEngine(time_limit=0).validate(problem, chain).status == Validity.UNKNOWN


@pytest.mark.parametrize(
    ("start", "duration", "is_valid"),
    [("1/10000000", "5/2", True), ("0", "5/2", False), ("1", "2", False), ("1", "3.0001", False), ("3", "5/2", False)],
)
def test_validates_schedules_as_the_library_does(start, duration, is_valid):
    problem = made(intervals)
    burn, work = (action() for action in problem.actions)
    plan = TimeTriggeredPlan([(Fraction(0), burn, Fraction(5)), (Fraction(start), work, Fraction(duration))])
    assert judged(problem, plan) == is_valid
    assert ZpopEngine().validate(problem, plan).status == (Validity.VALID if is_valid else Validity.INVALID)


def test_finds_one_fluent_set_twice():
    problem = made(one_effect_twice)
    plan = TimeTriggeredPlan([(Fraction(0), action(), Fraction(1)) for action in problem.actions])
    assert not judged(problem, plan)
    assert ZpopEngine().validate(problem, plan).reason == Reason.MUTEX_CONFLICT


def endless(p):
    """There is always a better plan."""
    x = p.fluent_of("x", up.IntType(), 0)
    p.act("add").add_increase_effect(x, 1)
    p.add_quality_metric(up.MaximizeExpressionOnFinalState(x))


def hopeless(p):
    x, y = p.fluent_of("x", up.IntType(), 0), p.fluent_of("y", up.IntType(), 0)
    p.act("one").add_increase_effect(x, 1)
    p.act("other").add_increase_effect(y, 1)
    p.add_goal(up.Equals(x * x, 2 * y * y + 3))


def is_searching():
    return any(thread.name == "zpop" for thread in threading.enumerate())


def test_giving_up_is_no_proof():
    problem = made(hopeless)
    assert ZpopEngine().solve(problem, timeout=0.05).status == Status.TIMEOUT
    assert ZpopEngine().solve(problem, timeout=0).status == Status.TIMEOUT
    assert ZpopEngine(max_plans=50).solve(problem).status == Status.UNSOLVABLE_INCOMPLETELY
    large = made(hopeless)
    large.fluent_of("filler", up.BoolType(), True, i=up.IntType(0, 150), j=up.IntType(0, 150))
    assert ZpopEngine(memory_limit="3M").solve(large, timeout=20).status == Status.MEMOUT
    assert [each.status for each in ZpopEngine().get_solutions(problem, timeout=0.05)] == [Status.TIMEOUT]


def test_anytime_improves_to_a_proof():
    problem = made(costs)
    *earlier, last = ZpopEngine().get_solutions(problem)
    assert {each.status for each in earlier} == {Status.INTERMEDIATE}
    assert last.status == Status.SOLVED_OPTIMALLY
    values = [Fraction(each.metrics["metric_value"]) for each in [*earlier, last]]
    assert values == sorted(values, reverse=True) and values[-1] == Fraction(3, 10)
    assert all(judged(problem, each.plan) for each in earlier)


def test_leaving_anytime_stops_the_search():
    for _ in ZpopEngine().get_solutions(made(endless), timeout=60):
        assert is_searching()
        break
    assert not is_searching()
    with ZpopEngine() as engine:
        held = engine.get_solutions(made(endless), timeout=60)
        next(held)
    assert not is_searching()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a signal for the main thread")
@pytest.mark.parametrize("mode", ["solve", "get_solutions"])
def test_ctrl_c_stops_the_search(mode):
    class Interrupter:
        has_fired = False

        def is_set(self):
            if not self.has_fired:
                self.has_fired = True
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            return False

    with pytest.raises(KeyboardInterrupt):
        list(getattr(ZpopEngine(cancel=Interrupter()), mode)(made(hopeless), timeout=60))
    assert not is_searching()


def test_no_argument_is_silently_ignored():
    problem, stream = made(invariant), io.StringIO()
    with pytest.warns(UserWarning, match="heuristic"):
        plan = ZpopEngine().solve(problem, heuristic=lambda _: 0, output_stream=stream).plan
    assert "SOLVED_SATISFICING" in stream.getvalue()
    with pytest.warns(UserWarning, match="warm_start_plan"):
        ZpopEngine().solve(problem, warm_start_plan=plan)
    with pytest.raises(TypeError, match="thread"):
        ZpopEngine(thread=2)
    with pytest.raises(ValueError, match="nonesuch"):
        list(ZpopEngine().get_solutions(problem, preset="nonesuch"))
    assert ZpopEngine(preset="paper").solve(made(thirds)).status == Status.UNSUPPORTED_PROBLEM


def test_the_library_is_optional():
    code = "import sys; sys.modules['unified_planning'] = None; import zpop; zpop.solve; import zpop.up"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert "pip install 'unified-planning" in ran.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("start", "change", "is_goal", "steps"),
    [
        (2**53, lambda x: x + 1, lambda x: x > 2**53, 1),
        (1000, lambda x: x * Fraction("1.07"), lambda x: up.Equals(x * 10**6, 10**9 * Fraction("1.07") ** 7), 7),
    ],
)
def test_a_plan_that_rounding_hides_is_not_disproved(start, change, is_goal, steps):
    problem = Sketch("rounding")
    x = problem.fluent_of("x", up.RealType(), start)
    action = problem.act("change")
    action.add_effect(x, change(x))
    action.add_increase_effect(problem.fluent_of("count", up.IntType(0, steps), 0), 1)
    problem.add_goal(is_goal(x))
    assert judged(problem, SequentialPlan([action() for _ in range(steps)]))
    assert ZpopEngine().solve(problem, timeout=20).status != Status.UNSOLVABLE_PROVEN
