#!/usr/bin/env bash
# Runs each main command of a built zpop once, in an empty folder. Usage: try-command.sh ZPOP
set -euxo pipefail
zpop=$1
cd "$(mktemp -d)"

exits_with() {
    local code=0
    "${@:2}" || code=$?
    test "$code" = "$1"
}

"$zpop" generate hanoi --disks 3 --count 1 --out small
task=(small/domain.pddl small/[!d]*.pddl)
"$zpop" analyze "${task[@]}"
"$zpop" solve "${task[@]}" --plan-file plan.txt
"$zpop" validate "${task[@]}" plan.txt
"$zpop" deorder "${task[@]}" plan.txt

# An input is known under another name, and is not overwritten.
exits_with 2 "$zpop" solve "${task[@]}" --plan-file small/../small/domain.pddl

# The resident size is measured, and the time limit holds.
exits_with 22 "$zpop" solve --example trains3 --memory-limit 1M
"$zpop" generate hanoi --disks 12 --count 1 --out large
exits_with 23 "$zpop" solve large/domain.pddl large/[!d]*.pddl --preset paper --time-limit 1s

printf '%s\n' 'limits.memory = "1G"' 'tasks = [{ examples = "trains1" }]' > suite.toml
"$zpop" bench suite.toml
grep '"status":"solved"' suite.jsonl
