#!/usr/bin/env bash
# Installs a wheel or a source package, and tries its module and its command. Usage: try-package.sh FILE
set -euxo pipefail
python -m pip install "$1"
python -I -c 'import sys, zpop; sys.exit(zpop.solve(*zpop.example("trains3")).plan is None)'
bash "$(dirname "$0")/try-command.sh" zpop
