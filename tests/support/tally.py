"""Prints `N passed, N failed` for meson's testlog.json files, and fails unless all is well.
A program that dies, or that runs no test, counts as failed."""
import json
import re
import sys

passed = failed = 0
for path in sys.argv[1:]:
    with open(path, encoding="utf-8") as log:
        for program in map(json.loads, log):
            successes = len(re.findall(r"^ok ", program["stdout"], re.MULTILINE))
            failures = len(re.findall(r"^not ok ", program["stdout"], re.MULTILINE))
            failed += max(failures, program["result"] != "OK" or successes == 0)
            passed += successes
print(f"{passed} passed, {failed} failed")
sys.exit(failed > 0 or passed == 0)
