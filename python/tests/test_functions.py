import gc
import traceback
import weakref

import pytest

import zpop

TRAINS = zpop.example("trains1")
HOPS = """
(define (domain hops) (:requirements :facts)
  (:predicates (at ?city))
  (:fact (share-a-letter ?a ?b))
  (:action hop :parameters (?from ?to)
    :precondition (and (at ?from) (share-a-letter ?from ?to))
    :effect (and (not (at ?from)) (at ?to))))
(define (problem trip) (:domain hops) (:objects ab bc cd) (:init (at ab)) (:goal (at cd)))"""


def counts(**options):
    stats = zpop.solve(*TRAINS, preset="paper", **options).stats
    return stats.generated, stats.explored


def urgency(flaw):
    ways = flaw.ways
    if flaw.kind == "open-condition":
        start = ways.start if flaw.condition.positive else 1
        return {(0, 0, 0): 0, (1, 0, 0): 1, (0, 0, 1): 2}.get((ways.new_steps_by_type, ways.existing_steps, start))
    return {0: 0, 1: 2}.get(ways.disjuncts) if flaw.kind == "disjunction" else None


def zlifo(plan, flaws):
    threats = [flaw for flaw in flaws if flaw.kind in ("definite-threat", "expired-threat")]
    forced = sorted((flaw for flaw in flaws if urgency(flaw) is not None), key=urgency)
    conditions = [flaw for flaw in flaws if flaw.kind != "separable-threat"]
    return (threats or forced or conditions or flaws)[0]


def test_a_rank_in_python_gets_the_counts_of_its_expression():
    written = counts(rank=lambda plan: plan.step_count + 2 * plan.open_condition_count + plan.threat_count)
    assert written == counts(rank="S+2OC+UC") != counts()


def test_zlifo_in_python_gets_the_counts_of_the_built_in_one():
    assert counts(flaws=zlifo) == counts(flaws=lambda plan, flaws: flaws.index(zlifo(plan, flaws))) == counts()


def test_a_strategy_sees_steps_links_and_terms():
    seen = set()

    def choose(plan, flaws):
        assert (len(plan.steps), len(plan.links)) == (plan.step_count, plan.link_count)
        for link in plan.links:
            assert None in (link.producer, link.consumer) or plan.precedes(link.producer, link.consumer)
        for step in plan.steps:
            seen.update((step.action, term.object) for term in step.args)
            assert all(term.object is None or term.domain == [term.object] for term in step.args)
        seen.update(flaw.condition.predicate for flaw in flaws if flaw.condition and flaw.age == 0)
        return min(flaws, key=lambda flaw: flaw.repairs)

    assert zpop.solve(*zpop.example("sussman-anomaly"), flaws=choose)
    assert {("puton", "a"), ("puton", None), "on", "clear"} < seen


@pytest.mark.parametrize("options", [{}, {"preset": "paper"}, {"threads": 2}, {"preset": "paper", "threads": 2}])
def test_a_fact_in_python_decides_what_holds(options):
    facts = {"share-a-letter": lambda a, b: set(a) & set(b)}
    plan = zpop.solve(HOPS, facts=facts, **options).plan
    assert [step.args for step in plan] == [("ab", "bc"), ("bc", "cd")]
    assert zpop.validate(HOPS, None, plan, facts=facts)
    assert not zpop.validate(HOPS, None, plan, facts={"share-a-letter": lambda a, b: False})


class Trouble(BaseException):
    pass


@pytest.mark.parametrize("hook", ["rank", "flaws", "facts", "on_plan"])
def test_an_exception_comes_back_whole_and_is_the_last_call(hook):
    raised = []

    def troubled(*_):
        raised.append(Trouble("mine"))
        raise raised[-1] from KeyError("beneath")

    options = {"facts": {"share-a-letter": troubled if hook == "facts" else lambda a, b: True}}
    with pytest.raises(Trouble) as caught:
        zpop.solve(HOPS, **({hook: troubled} | options))
    assert raised == [caught.value] and isinstance(caught.value.__cause__, KeyError)
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "troubled"


def test_an_exception_in_a_fact_is_no_verdict():
    with pytest.raises(ZeroDivisionError):
        zpop.validate(HOPS, None, "(hop ab cd)", facts={"share-a-letter": lambda a, b: 1 / 0})


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"rank": lambda plan: None}, TypeError),
        ({"rank": lambda plan: -plan.step_count - 1}, ValueError),
        ({"rank": lambda plan: float("nan")}, ValueError),
        ({"flaws": lambda plan, flaws: len(flaws)}, IndexError),
        ({"flaws": lambda plan, flaws: "first"}, TypeError),
        ({"facts": {"share-a-letter": lambda a, b: None}}, TypeError),
    ],
)
def test_a_wrong_answer_is_not_taken_for_another(options, kind):
    with pytest.raises(kind, match="must return"):
        zpop.solve(HOPS, **({"facts": {"share-a-letter": lambda a, b: True}} | options))


def test_a_plan_that_is_kept_cannot_be_read_later():
    kept = []
    counts(flaws=lambda plan, flaws: kept.append((plan, flaws[0], plan.steps)) or zlifo(plan, flaws))
    plan, flaw, steps = kept[-1]
    for read in [lambda: plan.step_count, lambda: flaw.kind]:
        with pytest.raises(RuntimeError, match="lasts only"):
            read()
    assert "mv-engine" in [step.action for step in steps]


def test_a_call_lets_go_of_its_functions():
    def holds(a, b):
        return True

    alive = weakref.ref(holds)
    result = zpop.solve(HOPS, facts={"share-a-letter": holds})
    del holds
    gc.collect()
    assert result and alive() is None


def test_each_better_plan_is_reported():
    plans = []
    result = zpop.solve(*zpop.example("fixit"), anytime=True, on_plan=plans.append)
    costs = [plan.cost for plan in plans]
    assert result.optimal and plans[-1] == result.plan and costs == sorted(set(costs), reverse=True)


def test_a_function_whose_body_would_not_run_is_refused():
    async def awaited(*_):
        return False

    def generator(*_):
        yield False

    for function in (awaited, generator):
        with pytest.raises(TypeError, match="plain function"):
            zpop.solve(HOPS, facts={"share-a-letter": function})
        with pytest.raises(TypeError, match="plain function"):
            zpop.solve(*TRAINS, on_plan=function)
