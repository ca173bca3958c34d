"""A test program that runs no test fails."""
import json
import subprocess
import os
import sys

import tap

SUPPORT = tap.SOURCE / "tests/support"


def status_of(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, check=False).returncode


def test_a_lua_program_without_tests_fails(folder):
    script = folder / "some.lua"
    os.environ.pop("ONLY", None)
    for tests, status in (("", 1), ("check.test('one', function() end)", 0)):
        script.write_text(f"local check = require 'check' {tests} check.done()")
        assert status_of(os.environ["ROTHE"], "run", script) == status


def test_a_python_program_without_tests_fails(_):
    assert status_of(sys.executable, "-c", "import tap; tap.main({})") == 1
    assert status_of(sys.executable, "-c", "import tap; tap.main({'test_one': lambda folder: None})") == 0


def test_a_c_program_without_tests_fails(_):
    for output, status in (("1..0", 1), ("1..1\nok 1 /a # SKIP not here", 1), ("1..1\nok 1 /a", 0)):
        assert status_of(SUPPORT / "expect-tests", "echo", output) == status
    assert status_of(SUPPORT / "expect-tests", "sh", "-c", "echo ok 1; exit 3") == 3


def test_the_tally_counts_a_program_without_tests_as_failed(folder):
    log = folder / "testlog.json"
    good, empty = {"stdout": "1..1\nok 1\n", "result": "OK"}, {"stdout": "1..0\n", "result": "SKIP"}
    for programs, line, status in (([good], "1 passed, 0 failed", 0), ([good, empty], "1 passed, 1 failed", 1),
                                   ([], "0 passed, 0 failed", 1)):
        log.write_text("".join(json.dumps(program) + "\n" for program in programs))
        tally = subprocess.run([sys.executable, SUPPORT / "tally.py", log], capture_output=True, text=True,
                               check=False)
        assert (tally.stdout.strip(), tally.returncode) == (line, status)


tap.main(globals())
