"""Have `job_server.py` run a script: job_client.py SCRIPT ARGUMENT...

This runs as a file, without the package or site-packages, so that it starts quickly.
"""

import json
import os
import socket
import sys


def main() -> int | str:
    request = {"arguments": sys.argv[1:], "folder": os.getcwd(), "environment": dict(os.environ)}
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(os.environ["FRAGILIS_JOB_SERVER"])
        except (KeyError, OSError):
            os.execv(sys.executable, [sys.executable, "-P", *sys.argv[1:]])
        try:
            socket.send_fds(server, [b"\0"], [1, 2])
            server.sendall(f"{json.dumps(request)}\n".encode())
            code = server.recv(1)
        except ConnectionError:
            code = b""
    return code[0] if code else "error: the job's process was killed; it may have run out of memory"


if __name__ == "__main__":
    sys.exit(main())
