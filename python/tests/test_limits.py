import os
import sys
import threading
import time
from datetime import timedelta

import pytest

import zpop

# UCPOP's own strategies do not solve this in any time that a test could wait.
HOPELESS = {"domain": "\n".join(zpop.example("trains3")), "preset": "ucpop"}

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, or sends signals")


@pytest.mark.parametrize("limit", [0.05, "50ms", timedelta(milliseconds=50), 0])
def test_a_time_limit_is_a_status(limit):
    assert zpop.solve(**HOPELESS, time_limit=limit).status == "time-limit"


def test_a_limit_is_no_verdict():
    with pytest.raises(zpop.LimitError) as caught:
        zpop.validate(*zpop.example("trains3"), "", time_limit=0)
    assert caught.value.status == "time-limit"


def test_a_memory_limit_with_a_forgotten_unit_is_explained():
    with pytest.raises(ValueError, match="too small"):
        zpop.solve(**HOPELESS, memory_limit=512)


def test_other_threads_run_during_a_search_and_can_cancel_it():
    cancel = threading.Event()
    threading.Timer(0.1, cancel.set).start()
    assert zpop.solve(**HOPELESS, cancel=cancel, time_limit=60).status == "interrupted"


def test_a_slow_function_does_not_outlast_the_time_limit():
    calls = []
    result = zpop.solve(**HOPELESS, rank=lambda plan: calls.append(time.sleep(0.02)) or 1, time_limit=0.1)
    assert result.status == "time-limit" and len(calls) < 20


@on_linux
def test_a_pipe_that_stays_silent_does_not_outlast_the_time_limit(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert zpop.solve(tmp_path / "pipe", time_limit=0.01).status == "time-limit"
    (tmp_path / "pipe").write_text("")


@on_linux
def test_ctrl_c_stops_a_search_and_keeps_its_best_plan(fresh_python):
    script = """
        import os, signal, threading
        def interrupt(*_):
            os.kill(os.getpid(), signal.SIGINT)
        def stuck(plan):
            interrupt()
            while True:
                pass
        threading.Timer(0.2, interrupt).start()
        for example, options in [
            ("trains3", {"preset": "ucpop"}),
            ("trains3", {"rank": stuck}),
            ("fixit", {"anytime": True, "on_plan": lambda plan: interrupt() or threading.Event().wait(0.2)}),
        ]:
            try:
                zpop.solve(*zpop.example(example), **options)
            except KeyboardInterrupt as interruption:
                print(interruption.result.status)
    """
    assert fresh_python(script) == ["interrupted", "interrupted", "solved"]


@on_linux
@pytest.mark.parametrize("threads", [1, 2])
def test_a_memory_limit_counts_the_call_and_not_the_host(fresh_python, threads):
    script = f"""
        import threading
        search = lambda: zpop.solve(
            *zpop.example("trains3"), preset="ucpop", search="best-first", threads={threads}, memory_limit="24M"
        )
        zpop.solve(*zpop.example("trains1"), preset="paper")
        data = b"x" * (100 << 20)
        before = status("VmRSS")
        alone = search()
        print(alone.status, alone.stats.peak_memory_bytes, status("VmHWM") - before)
        # Neither what the host takes during a call counts, nor what another call does.
        results, more = [], []
        calls = [threading.Thread(target=lambda: results.append(search())) for _ in range(2)]
        for call in calls:
            call.start()
        more.append(b"y" * (100 << 20))
        for call in calls:
            call.join()
        print(*(result.stats.generated / alone.stats.generated for result in results))
    """
    status, peak, growth, *shares = fresh_python(script)
    assert status == "memory-limit" and 8 << 20 < int(peak) < 24 << 20 and int(growth) < 24 << 20
    assert all(share == "1.0" if threads == 1 else float(share) > 0.7 for share in shares)


@on_linux
def test_a_thousand_calls_leak_nothing(fresh_python):
    script = """
        import gc, os, sys
        task = zpop.example("sussman-anomaly")
        def rounds(count):
            for _ in range(count):
                plan = zpop.solve(*task, rank=lambda plan: plan.step_count + plan.open_condition_count).plan
                zpop.validate(*task, zpop.deorder(*task, plan))
                try:
                    zpop.solve(*task, flaws=lambda plan, flaws: 1 / 0)
                except ZeroDivisionError:
                    pass
            gc.collect()
            return status("VmRSS"), sys.getallocatedblocks(), len(os.listdir("/proc/self/fd"))
        before = rounds(100)
        print(*(after - first for first, after in zip(before, rounds(250))))
    """
    resident, objects, files = map(int, fresh_python(script))
    # A leak would be at least one object a round. Python's own caches take a few.
    assert resident < 1 << 20 and objects < 200 and files == 0
