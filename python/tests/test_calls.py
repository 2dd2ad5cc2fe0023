import copy
import json
import pickle
import runpy
import subprocess
from xml.etree import ElementTree

import pytest

import zpop

DOMAIN = """(define (domain tea)
  (:predicates (cold ?x) (hot ?x) (served ?x))
  (:action boil :parameters (?x) :precondition (cold ?x) :effect (and (hot ?x) (not (cold ?x))))
  (:action serve :parameters (?x) :precondition (hot ?x) :effect (served ?x)))"""
PROBLEM = """(define (problem two) (:domain tea) (:objects a b)
  (:init (cold a) (cold b)) (:goal (and (served a) (served b))))"""
SEQUENCE = "(boil a)\n(serve a)\n(boil b)\n(serve b)\n"


def command(*arguments):
    done = subprocess.run(["zpop", *arguments, "--format", "json"], capture_output=True, check=False)
    return json.loads(done.stdout)


def test_a_plan_has_its_steps_orderings_and_links():
    result = zpop.solve(DOMAIN, PROBLEM)
    plan = result.plan
    assert result and (result.status, result.optimal, result.bound, result.diagnosis) == ("solved", True, 4, None)
    name = {step.id: str(step) for step in plan}
    assert {(name[a], name[b]) for a, b in plan.orderings} == {("(boil a)", "(serve a)"), ("(boil b)", "(serve b)")}
    links = {(name.get(it.producer), it.condition, name.get(it.consumer)) for it in plan.links}
    assert {(None, "(cold a)", "(boil a)"), ("(boil a)", "(hot a)", "(serve a)")} < links
    assert ("(serve b)", "(served b)", None) in links
    assert (len(plan), plan.cost, plan.schedule, plan[0].start) == (4, 4, None, None)
    assert plan.flex == pytest.approx(4 / 6)
    assert str(result).startswith("Plan for two: 4 steps")


@pytest.mark.parametrize(
    ("example", "options", "flags"),
    [
        ("trains1", {"preset": "paper"}, "--preset paper"),
        ("fixa", {"preset": "ucpop", "flaws": "lc", "rank": "S+OC"}, "--preset ucpop --flaws lc --rank S+OC"),
        (
            "trains1",
            {"preset": "paper", "domains": False, "search": "ida"},
            "--preset paper --domains off --search ida",
        ),
        ("fixit", {"without": ["lifted", "backward"], "seed": 3}, "--without lifted,backward --seed 3"),
        ("trains3", {"preset": "paper", "max_plans": 1e2}, "--preset paper --max-plans 100"),
        ("two-windows", {"epsilon": 0.01}, "--epsilon 0.01"),
        ("three-loaves", {}, ""),
    ],
)
def test_a_call_gives_the_plan_and_the_counts_of_the_command(example, options, flags):
    result = zpop.solve(*zpop.example(example), **options)
    expected = command("solve", "--example", example, *flags.split())
    assert (result.status, result.stats.generated) == (expected["status"], expected["stats"]["generated"])
    assert (result.plan and json.loads(result.plan.to_json())) == expected["plan"]


def test_a_plan_with_time_has_a_schedule_that_meets_its_constraints():
    plan = zpop.solve(*zpop.example("before-closing")).plan
    times = {(step.id, "start"): step.start for step in plan}
    times |= {(step.id, "end"): step.start + step.duration for step in plan} | {(None, None): 0}
    assert plan.schedule.makespan == max(times.values()) == 25
    assert any(it.max is not None for it in plan.schedule.constraints)
    for it in plan.schedule.constraints:
        gap = times[it.to_step, it.to_point] - times[it.from_step, it.from_point]
        assert it.min <= gap and (it.max is None or gap <= it.max)
    assert min(step.slack for step in plan) == 0
    assert [link.time for link in plan.links if link.condition == "(open bank)"] == [15]


def test_the_empty_plan_is_still_a_plan():
    plan = zpop.solve(DOMAIN, PROBLEM.replace("served", "cold")).plan
    assert plan and len(plan) == 0
    assert zpop.validate(DOMAIN, PROBLEM.replace("served", "cold"), "")


def test_files_texts_and_bytes_give_one_plan(tmp_path):
    expected = zpop.solve(DOMAIN, PROBLEM).plan
    domain, problem = tmp_path / "thé (1).pddl", tmp_path / "problem.pddl"
    domain.write_text(DOMAIN)
    problem.write_text(PROBLEM)
    one_line = " ".join(PROBLEM.split())
    for sources in [(domain, problem), (str(domain), one_line), (problem, DOMAIN.encode()), (DOMAIN + PROBLEM,)]:
        assert zpop.solve(*sources).plan == expected
    with pytest.warns(zpop.ZpopWarning, match="UTF-16"):
        assert zpop.solve(DOMAIN.encode("utf-16"), PROBLEM).plan == expected
    assert zpop.solve(DOMAIN, PROBLEM + PROBLEM.replace("two", "other"), problem_name="other").plan == expected


def test_bad_input_has_its_place(tmp_path):
    file = tmp_path / "problem.pddl"
    file.write_text(PROBLEM.replace("(cold b)", "(cold b b)"))
    with pytest.raises(zpop.InputError) as caught:
        zpop.solve(DOMAIN, file)
    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        assert (error.file, error.line, error.column) == (str(file), 2, 19)
        assert error.message in str(error) and "(cold b b)" in str(error)
    with pytest.raises(zpop.InputError, match="cannot read absent.pddl") as caught:
        zpop.analyze(DOMAIN, "absent.pddl")
    assert caught.value.line is None
    with pytest.raises(zpop.InputError, match="<plan>:2"):
        zpop.validate(DOMAIN, PROBLEM, "(boil a)\n(serve a")
    with pytest.raises(zpop.UnsupportedError, match="auto"):
        zpop.solve(*zpop.example("three-loaves"), preset="paper")


@pytest.mark.parametrize(
    ("option", "value", "kind"),
    [
        ("preset", "papr", ValueError),
        ("preset", None, TypeError),
        ("rank", "S+", ValueError),
        ("rank", 3, TypeError),
        ("without", "luck", ValueError),
        ("domains", "off", TypeError),
        ("threads", 0, ValueError),
        ("seed", 1.5, TypeError),
        ("max_plans", -1, ValueError),
        ("time_limit", -1, ValueError),
        ("time_limit", float("nan"), ValueError),
        ("memory_limit", "lots", ValueError),
        ("on_plan", [], TypeError),
        ("cancel", True, TypeError),
        ("facts", [bool], TypeError),
        ("epsilon", 0, ValueError),
    ],
)
def test_a_bad_option_is_named(option, value, kind):
    with pytest.raises(kind, match=option):
        zpop.solve(DOMAIN, PROBLEM, **{option: value})


def test_an_idle_option_gets_a_warning_at_the_callers_line():
    with pytest.warns(zpop.ZpopWarning) as caught:
        zpop.solve(DOMAIN, PROBLEM, preset="paper", anytime=True, epsilon=0.1, facts={"warm": bool})
    subjects = sorted(str(it.message).split(" has no effect")[0] for it in caught)
    assert subjects == ["anytime", "epsilon", "the fact `warm`"]
    assert {it.filename for it in caught} == {__file__}


def test_a_result_without_a_plan_has_a_diagnosis():
    result = zpop.solve(DOMAIN, PROBLEM.replace("(cold b)", ""))
    assert not result and result.status == "unsolvable"
    assert (result.diagnosis.goals, result.diagnosis.missing) == (("(served b)",), ("(cold b)",))
    assert result.diagnosis.repairs[0].changes[0].add == "(cold b)"
    assert result.diagnosis.causes[0].place.file == "<problem>"
    assert "(cold b)" in str(result) and "&lt;problem&gt;" in result._repr_html_()


def test_any_plan_is_validated_and_deordered():
    assert zpop.validate(DOMAIN, PROBLEM, SEQUENCE).cost == 4
    plan = zpop.deorder(DOMAIN, PROBLEM, SEQUENCE)
    assert len(plan.orderings) == 2
    assert str(zpop.validate(DOMAIN, PROBLEM, plan)).startswith("valid in every order")
    verdict = zpop.validate(DOMAIN, PROBLEM, json.dumps(json.loads(plan.to_json()) | {"orderings": [], "links": []}))
    assert not verdict and verdict.condition.startswith("(hot") and len(verdict.order) == 4
    with pytest.raises(zpop.InvalidPlanError, match="needs .hot a.") as caught:
        zpop.deorder(DOMAIN, PROBLEM, "(serve a)")
    assert caught.value.verdict.step == 1


def test_a_schedule_is_checked_with_the_epsilon_that_is_asked_for():
    task = zpop.example("two-windows")
    timetable = zpop.solve(*task).plan.to_sequence()
    assert zpop.validate(*task, timetable) and not zpop.validate(*task, timetable, epsilon=0.5)
    assert zpop.deorder(*task, timetable).schedule.constraints


def test_analysis_has_domains_and_slips():
    analysis = zpop.analyze(DOMAIN.replace("serve :parameters (?x)", "serve :parameters (?x ?tray)"), PROBLEM)
    assert analysis.goal_is_reachable and analysis.domains["boil"] == {"?x": ("a", "b")}
    assert [(lint.kind, lint.action) for lint in analysis.lints] == [("unused-parameter", "serve")]


@pytest.mark.parametrize("example", ["sussman-anomaly", "three-loaves", "before-closing"])
def test_a_result_can_go_to_another_process(example):
    task = zpop.example(example)
    result = zpop.solve(*task)
    back = pickle.loads(pickle.dumps(result))
    assert back == result and back.plan.links == result.plan.links and zpop.validate(*task, back.plan)
    assert str(back.plan) == str(result.plan) and back.plan.explain() == result.plan.explain()
    assert copy.deepcopy(result).plan.to_svg() == result.plan.to_svg()


def test_a_notebook_gets_a_picture_or_for_a_long_plan_a_page():
    result = zpop.solve(DOMAIN, PROBLEM)
    assert "boil" in "".join(ElementTree.fromstring(result._repr_svg_()).itertext()) and result._repr_html_() is None
    cups = [f"c{number}" for number in range(101)]
    atoms = {predicate: "".join(f"({predicate} {cup})" for cup in cups) for predicate in ["cold", "served"]}
    problem = f"(:objects {' '.join(cups)}) (:init {atoms['cold']}) (:goal (and {atoms['served']}))"
    plan = zpop.solve(DOMAIN, f"(define (problem many) (:domain tea) {problem})", without="improvement").plan
    assert plan._repr_svg_() is None and plan._repr_html_().count("<") == 2


def test_the_stub_names_all_that_the_package_has():
    declared = runpy.run_path(zpop.__file__ + "i")
    assert sorted(declared["__all__"]) == sorted(zpop.__all__)
    assert all(declared[name] is getattr(zpop, name) for name in zpop.__all__)
    assert subprocess.check_output(["zpop", "--version"], text=True).split() == ["zpop", zpop.__version__]


def test_a_pickled_plan_keeps_the_cost_in_its_popf_text():
    plan = zpop.solve(*zpop.example("before-closing")).plan
    assert pickle.loads(pickle.dumps(plan)).to_popf() == plan.to_popf()
