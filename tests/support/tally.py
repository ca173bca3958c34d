"""Prints `N passed, N failed` for meson's testlog.json files. A program that dies counts as failed."""
import json
import re
import sys

passed = failed = 0
for path in sys.argv[1:]:
    with open(path, encoding="utf-8") as log:
        for program in map(json.loads, log):
            passed += len(re.findall(r"^ok ", program["stdout"], re.MULTILINE))
            failures = len(re.findall(r"^not ok ", program["stdout"], re.MULTILINE))
            failed += max(failures, program["result"] not in ("OK", "SKIP"))
print(f"{passed} passed, {failed} failed")
