"""steps.csv, and what every output does when there is no room."""
import math
import resource

import tap
from runs import AWKWARD, HEAT, listed_frames, named, rows, run


def test_rows_hold_the_steps_probes_and_integrals(folder):
    run(folder, HEAT + """probes = { middle = { u, { 0.5 } }, undefined = { rothe.sqrt(-1 - u), { 0.5 } } },
          integrals = { heat = u, slope = { rothe.diff(u, x), "left" } }""", "tolerance=1e-7")
    table = rows(folder)
    assert [int(row["step"]) for row in table] == list(range(len(table))) and len(table) > 10
    assert (table[0]["time"], table[0]["length"], table[-1]["time"]) == ("0", "", "0.2")
    for before, row in zip(table, table[1:]):
        time = float(row["time"])
        decay = math.exp(-math.pi ** 2 * time)
        assert math.isclose(time - float(before["time"]), float(row["length"]), rel_tol=1e-9)
        assert 0 <= float(row["time_error"]) <= 1 and int(row["unknowns"]) > int(row["cells"])
        assert abs(float(row["middle"]) - decay) < 1e-6
        assert abs(float(row["heat"]) - 2 / math.pi * decay) < 1e-6
        assert abs(float(row["slope"]) - math.pi * decay) < 1e-4
        assert row["undefined"] == row["estimated_error"] == ""


def test_names_stay_text_and_stay_apart(folder):
    changed = {"=1+1": "'=1+1", " @x": "' @x", "time": "time_", b"bad\xff": "bad\ufffd"}
    run(folder, named(AWKWARD + list(changed)))
    row = rows(folder)[-1]
    assert row["time"] == "1"
    for k, name in enumerate(AWKWARD + list(changed.values())):
        assert abs(float(row[name]) - k) < 1e-9, name


def run_with_room(folder, room, *settings):
    """Python ignores the signal for a file that is too large, and here its child does too."""
    return run(folder, HEAT, *settings, status=1, restore_signals=False,
               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))


def test_a_file_without_room_fails_with_its_path_and_the_cause(folder):
    for output, name, count in ("csv", "steps.csv", 1000), ("vtu", "solution.pvd", 500), ("report", "report.html", 2):
        # There is room for the checkpoint.
        message = run_with_room(folder, 20000, f"output.formats={output}", f"step={0.2 / count}",
                                f"output.frames={count}")
        assert f"cannot write {folder / name}: File too large" in message, message
    assert not list(folder.glob("*.partial")) and not (folder / "report.html").exists()
    assert (folder / "steps.csv").read_text().endswith("\n") and len(rows(folder)) > 1


def test_an_index_without_room_stays_readable(folder):
    message = run_with_room(folder, 4000, "output.formats=vtu", "step=0.001", "output.frames=200",
                            "degree=1", "adapt=false")
    assert "solution.pvd: File too large" in message, message
    assert 50 < len(listed_frames(folder)) < 200


tap.main(globals())
