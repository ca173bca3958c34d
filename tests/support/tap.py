"""Runs the functions named test_* of a script and prints TAP."""
import inspect
import os
import pathlib
import subprocess
import sys
import tempfile
import traceback

SOURCE = pathlib.Path(os.environ["ROTHE_SOURCE"])


def rothe(*arguments):
    return subprocess.run([os.environ["ROTHE"], *map(str, arguments)], check=True, text=True,
                          capture_output=True).stdout


def main(namespace):
    """Each test gets a fresh folder as its argument."""
    tests = [f for name, f in namespace.items() if name.startswith("test_") and inspect.isfunction(f)]
    if not tests:
        sys.exit("no test has run")
    print(f"1..{len(tests)}")
    failed = False
    for number, test in enumerate(tests, 1):
        try:
            with tempfile.TemporaryDirectory() as folder:
                test(pathlib.Path(folder))
            print(f"ok {number} - {test.__name__}", flush=True)
        except Exception:
            traceback.print_exc()
            print(f"not ok {number} - {test.__name__}", flush=True)
            failed = True
    sys.exit(failed)
