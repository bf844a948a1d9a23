"""Runs the tool on a pseudo-terminal: terminal.py TOOL."""
import os
import pty
import re
import select
import subprocess
import sys


def coloured(**variables):
    ours, theirs = pty.openpty()
    environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"} | {"TERM": "xterm"} | variables
    tool = subprocess.Popen([sys.argv[1], "info"], stdout=theirs, env=environment)

    # macOS blocks a writer until its output is read, and drops what is unread once the terminal is closed.
    seen = b""
    while True:
        ended = tool.poll() is not None
        if select.select([ours], [], [], 0.1)[0]:
            seen += os.read(ours, 4096)
        elif ended:
            break
    os.close(theirs)
    os.close(ours)
    assert tool.returncode == 0 and b"Instruction set" in seen, seen
    return re.search(rb"\x1b\[[0-9;]*m", seen) is not None


assert coloured()
assert not coloured(NO_COLOR="1")
