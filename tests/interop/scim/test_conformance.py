"""The checks of scim2-tester."""

import os
import re
import subprocess

from conftest import ROOT


def test_scim2_tester_finds_no_fault(directory):
    command = [ROOT / "target/scim/bin/scim2", "--url", directory.url, "test", "--verbose"]
    command += ["--check-status-code", "--check-content-type"]
    variables = os.environ | {"SCIM_CLI_HEADERS": f"Authorization: Bearer {directory.token}"}
    done = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=600, check=False)
    results = re.findall(r"(?m)^([A-Z]+) (\S+)\n((?:  .*\n)*)", done.stdout)
    assert len(results) >= 300, done.stdout + done.stderr
    assert [result for result in results if result[0] != "SUCCESS"] == []
