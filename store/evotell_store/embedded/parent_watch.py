"""Runs a command for as long as standard input stays open: `python parent_watch.py COMMAND...`.

The parent holds the other end, so the command ends with it even if the parent is killed.
"""

import os
import signal
import subprocess
import sys
import threading

_GRACE_SECONDS = 20


def main(command: list[str]) -> int:
    # close_fds=False passes on the lock that the parent gave us.
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL, close_fds=False)
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    threading.Thread(target=_end_with_input, args=(child,), daemon=True).start()
    return 1 if child.wait() else 0


def _end_with_input(child: "subprocess.Popen[bytes]") -> None:
    while os.read(0, 1024):
        pass
    child.terminate()
    threading.Event().wait(_GRACE_SECONDS)
    child.kill()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
