"""Starting a job from a process that has its libraries loaded, which saves it a second or two.

`python launcher.py script ...` hands its command line and its streams to the run's server, which
forks for the job. Where there is no server, as on a cluster, it just runs the script. This half
imports nothing slow, and only from the standard library, because rules start it with `-S`.
"""

import json
import os
import socket
import sys

ADDRESS = "TUGCORE_LAUNCHER"


def launch(command: list[str]) -> int:
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(os.environ[ADDRESS])
        except (KeyError, OSError):
            os.execv(sys.executable, [sys.executable, *command])
        socket.send_fds(server, [b"\n"], [1, 2])
        server.sendall(json.dumps([command, os.getcwd(), dict(os.environ)]).encode() + b"\n")  # noqa: PTH109
        if status := server.recv(1):
            return status[0]
    sys.exit("error: its process was killed, perhaps for lack of memory")


if __name__ == "__main__":
    sys.exit(launch(sys.argv[1:]))
