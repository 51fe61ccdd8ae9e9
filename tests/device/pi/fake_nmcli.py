"""Stands in for nmcli. It keeps its profiles, and a log of its arguments, in $NMCLI_STATE."""

import json
import os
import sys
from pathlib import Path

path = Path(os.environ["NMCLI_STATE"])
state = json.loads(path.read_text())
words = sys.argv[1:]
state["calls"].append(words)
code = 0
if "radio" in words:
    print(state["radio"])
elif "list" in words:
    print(state["listing"])
elif "show" in words:
    for key, name in state["profiles"].items():
        print(key, name.replace("\\", "\\\\").replace(":", "\\:"), sep=":")
elif "add" in words:
    values = dict(zip(words[2::2], words[3::2], strict=True))
    state["profiles"][values["connection.uuid"]] = values["con-name"]
elif "delete" in words:
    del state["profiles"][words[-1]]
else:
    code, complaint = state["up"]
    if "passwd-file" in words:
        if "Secrets" in complaint:  # The real one offers a refused password until its time is up.
            code, complaint = 3, "Error: Timeout expired"
        line = Path(words[-1]).read_text().partition(":")[2].strip()
        state["password"] = line.encode().decode("unicode_escape")
    print(complaint, file=sys.stderr)
path.write_text(json.dumps(state))
sys.exit(code)
