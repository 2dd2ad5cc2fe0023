import json
import signal
import subprocess
import sys

import pytest

import zpop


@pytest.mark.parametrize("command", [["zpop"], [sys.executable, "-m", "zpop"]])
def test_the_command_has_its_exit_codes(command):
    for arguments, code in [("--example fixa", 0), ("--example fixa --preset paper --max-plans 1", 12), ("-x", 2)]:
        done = subprocess.run([*command, "solve", *arguments.split()], capture_output=True, check=False)
        assert done.returncode == code


def test_bench_starts_the_command_again_and_imports_nothing_from_its_folder(tmp_path):
    for name, text in zip(["domain.pddl", "problem.pddl"], zpop.example("fixa"), strict=True):
        (tmp_path / name).write_text(text)
    (tmp_path / "zpop.py").write_text("raise SystemExit(99)")
    (tmp_path / "suite.toml").write_text('[[tasks]]\ndomain = "domain.pddl"\nproblems = "problem.pddl"\n')
    subprocess.run(["zpop", "bench", "suite.toml"], cwd=tmp_path, capture_output=True, check=True)
    assert json.loads((tmp_path / "suite.jsonl").read_text())["status"] == "solved"


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_gives_a_result_and_no_traceback():
    command = "zpop solve --example trains3 --preset ucpop --progress --time-limit 60 --format json"
    with subprocess.Popen(command.split(), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    assert (process.returncode, json.loads(output)["status"]) == (130, "interrupted") and "Traceback" not in errors
