"""The trace accounts for every decision that the statistics count."""
import collections
import json
import os
import pathlib
import subprocess

import tap

FISHER = pathlib.Path(os.environ["ROTHE_SOURCE"]) / "problems/fisher.lua"


def run(*options):
    return subprocess.run([os.environ["ROTHE"], "run", FISHER, "--set", "output=none", "--json", *options],
                          capture_output=True, text=True, check=False)


def traced(folder, *options):
    path = folder / "trace"
    stats = json.loads(run("--trace", path, *options).stdout)["stats"]
    return stats, [json.loads(line) for line in path.read_text().splitlines()]


def test_the_lines_add_up_to_the_statistics(folder):
    stats, lines = traced(folder, "--set", "control=local", "--set", "first_step=5")
    counts = collections.Counter(line["event"] for line in lines)
    assert stats["rejected"] > 0 and stats["meshes"] > 1
    assert counts["acceptance"] == stats["steps"]
    assert counts["rejection"] == stats["rejected"]
    assert counts["mesh"] == stats["meshes"] - 1
    assert counts["factorization"] == stats["factorizations"]
    assert counts["attempt"] >= stats["steps"] + stats["rejected"]


def test_a_rejection_gives_its_reason_and_figure(folder):
    _, lines = traced(folder, "--set", "control=local", "--set", "first_step=5")
    first = next(line for line in lines if line["event"] == "rejection")
    assert first["length"] == 5 and first["error"] > 1 and "error in time" in first["reason"]


def test_reruns_and_followers_are_told_apart_and_nothing_changes(folder):
    stats, lines = traced(folder)
    runs = [line for line in lines if line["event"] == "run"]
    assert [line["run"] for line in runs] == list(range(1, stats["runs"] + 1)) and len(runs) > 1
    assert runs[-1]["time_factor"] * runs[-1]["space_factor"] < runs[0]["time_factor"] * runs[0]["space_factor"]
    assert {"time", "space"} <= {line.get("follower") for line in lines}
    plain = json.loads(run().stdout)["stats"]
    assert {**plain, "seconds": 0} == {**stats, "seconds": 0}


def test_a_trace_that_cannot_be_written_is_an_error(_):
    for path, status in (("/nonexistent/trace", 2), ("/dev/full", 1)):
        result = run("--trace", path)
        assert result.returncode == status and "cannot write the trace" in result.stderr


tap.main(globals())
