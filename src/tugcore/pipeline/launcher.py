"""Starting a job from a process that has its libraries loaded, which saves it a second or two.

`python launcher.py script ...` hands its command line and its streams to the run's server, which
forks for the job. Where there is no server, as on a cluster, it just runs the script. This half
imports nothing slow, and only from the standard library, because rules start it with `-S`.
"""

import json
import os
import socket
import sys

ADDRESS = "TUGCORE_LAUNCHER"  # the environment variable that names the server's socket
KILLED = "error: its process was killed, perhaps for lack of memory"
STREAMS = (1, 2)  # standard output and error


def launch(command: list[str]) -> int:
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(os.environ[ADDRESS])
        except (KeyError, OSError):
            os.execv(sys.executable, [sys.executable, *command])
        socket.send_fds(server, [b"\n"], STREAMS)
        request = [command, os.getcwd(), dict(os.environ)]  # noqa: PTH109
        server.sendall(json.dumps(request).encode() + b"\n")
        status = server.recv(1)
        if status:
            return status[0]
    sys.exit(KILLED)


if __name__ == "__main__":
    sys.exit(launch(sys.argv[1:]))
