"""A real Dask scheduler and two workers on loopback, in a folder of their own."""

import json
import os
import signal
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from benchmarks.grocers import grocer
from benchmarks.noisy_sales import at_rate, recorded
from tests.support.chains import write_chain
from tests.support.commands import PATIENCE, all_ended, apsa, descendants, running_solvers, started, wait_for
from tests.support.folders import INSTANCES, contents, read_rows, write_config
from tests.support.plugins import write_plugin

REAL = str(INSTANCES / "real_products")
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def cluster(tmp_path):
    (home := tmp_path / "nodes").mkdir()
    card = home / "scheduler.json"
    options = {"module": "dask", "cwd": home, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    options["env"] = os.environ | {"TMPDIR": str(home)}
    with ExitStack() as stack:
        stack.enter_context(started("scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", card, **options))
        wait_for(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        worker = "worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny"
        yield address, [stack.enter_context(started(*worker, **options)) for _ in range(2)]


def test_a_cluster_that_loses_a_worker_gives_the_results_of_a_local_run(cluster):
    address, workers = cluster
    config = write_config(stores=[REAL], defaults={"epsilon": 6}, grids=[{"seed": [1, 2, 3, 4]}])
    with started("sweep", config, "--scheduler", address, "--out", "remote") as sweep:
        victim = wait_for(lambda: next(filter(running_solvers, workers), None))
        orphans = descendants(victim)
        victim.kill()
        assert sweep.wait(PATIENCE) == 0, sweep.stderr.read()
        assert all_ended(orphans)
    apsa("sweep", config, "--out", "local")
    assert contents(Path("remote/plans")) == contents(Path("local/plans"))
    remote, local = (
        sorted((row["run_id"], row["objective"]) for row in read_rows(f"{name}/runs.csv"))
        for name in ("remote", "local")
    )
    assert remote == local and len(remote) == 4


def test_a_floor_and_baskets_travel_to_the_cluster(cluster):
    stores = {"stores": [{"name": "s", "shelves": 4, "products": 40}], "baskets": {"count": 20, "size": 2}}
    config = write_config(generate=stores, defaults={"model": "routes", "effort": 0.01})
    apsa("sweep", config, "--scheduler", cluster[0], "--out", "remote")
    apsa("sweep", config, "--out", "local")
    remote, local = (read_rows(f"{name}/runs.csv")[0] for name in ("remote", "local"))
    assert (remote["objective"], float(remote["mean_walk"])) == (local["objective"], float(local["mean_walk"]))


def test_ctrl_c_ends_the_solvers_on_the_cluster(cluster):
    address, workers = cluster
    with started(
        "sweep", write_config(stores=[REAL], defaults={"method": "whole-mip"}), "--scheduler", address
    ) as sweep:
        solvers = wait_for(lambda: [solver for worker in workers for solver in running_solvers(worker)])
        sweep.send_signal(signal.SIGINT)
        assert sweep.wait(PATIENCE) == 130
        assert all_ended(solvers)


def test_a_malformed_address_is_bad_input(tiny):
    assert (
        "scheduler: cannot reach"
        in apsa("sweep", write_config(stores=["tiny"]), "--scheduler", "tcp://127.0.0.1:x", status=2).stderr
    )


def test_a_plugin_and_generated_stores_travel_to_workers_that_share_no_disk(cluster):
    write_plugin(
        "item = store.products[0]",
        "return Plan([Placement('s1', 1, item.name, item.max_space * settings.seed**3)])",
        top="import os; os.path.exists(__file__) and os.remove(__file__)",
    )
    generate = {"stores": [{"name": "s", "shelves": 2, "products": 5}]}
    grid = {"method": "mine", "rules": "none", "seed": [1, 2], "shelves.capacity": [6, 7]}
    config = write_config(generate=generate, grids=[grid])
    apsa("sweep", config, "--plugin", "mine.py", "--scheduler", cluster[0], "--out", "out", status=1)
    rows = read_rows("out/runs.csv")
    assert sorted((row["seed"], row["status"], "no feasible plan" in row["error"]) for row in rows) == [
        *[("1", "ok", False)] * 2,
        *[("2", "failed", True)] * 2,
    ]


def test_a_chain_has_the_same_plans_on_a_cluster(cluster):
    write_chain({f"B{seed}": recorded(at_rate(grocer(seed, 3, 40, 4), 1), seed) for seed in range(3)})
    options = "plan", "chain", "--core", 25, "--effort", 0.05, "--out"
    assert "with the core range" in apsa(*options, "remote", "--scheduler", cluster[0]).stderr
    apsa(*options, "local")
    for name in ("B0/plan.csv", "B1/plan.csv", "B2/plan.csv", "chain.json", "index.html"):
        assert Path("remote", name).read_bytes() == Path("local", name).read_bytes()
