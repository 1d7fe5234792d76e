import subprocess
import sys

import pytest

from tests.support.commands import apsa

# In place of time this clock counts the libraries that have been loaded, so a run's "seconds" are those it paid for.
PROGRAM = """
import os, sys, time
from apsa_cli import Settings, read_store, solve

def loaded():
    return sum(name.partition(".")[0] not in sys.stdlib_module_names for name in list(sys.modules))

store = read_store(sys.argv[1])
time.process_time, os.times = loaded, lambda: os.times_result((0, 0, 0, 0, 0))
before = loaded()
result = solve(store, Settings(epsilon=50, effort=0.01, time_limit=1e9, {options}))
print(loaded() > before, round(result.cpu_seconds))
"""


@pytest.mark.parametrize(
    ("store", "options"),
    [
        ("tiny", "method='heuristic', bound='lp'"),
        ("tiny", "method='whole-mip', solver='highs'"),
        ("tiny", "method='anneal', bound='priced'"),
        ("tiny", "method='exact'"),
        ("shop", "model='sales'"),
    ],
)
def test_a_first_run_is_not_charged_for_loading_libraries(tiny, store, options):
    apsa("init", ".")
    command = [sys.executable, "-c", PROGRAM.format(options=options), store]
    assert subprocess.check_output(command, text=True).split() == ["True", "0"]
