"""A braille display of 40 cells, which Orca imports in place of BRLTTY's library.

It is a Unix socket: each line sent is what the cells show, and each byte received is a key of the display.
"""
import json
import os
import socket

COMMANDS = """FWINRT LNDN HOME FWINLT LNUP HWINLT HWINRT FWINLTSKIP FWINRTSKIP FREEZE TOP_LEFT BOT_LEFT SIXDOTS ROUTE
CUTBEGIN CUTLINE""".split()
globals().update({f"KEY_CMD_{name}": code for code, name in enumerate(COMMANDS, 1)})
KEY_TYPE_CMD = KEY_FLG_TOGGLE_ON = PARAM_CLIENT_PRIORITY = rangeType_all = rangeType_command = 0


class WriteStruct:
    pass


class Connection:
    displaySize = (40, 1)

    def __init__(self):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(os.environ["BRAILLE_SOCKET"])
        self.fileDescriptor = self.socket.fileno()

    def write(self, cells):
        self.socket.sendall(json.dumps(cells.text).encode() + b"\n")

    def readKey(self, wait):
        return self.socket.recv(1)[0]

    def expandKeyCode(self, key):
        return {"type": KEY_TYPE_CMD, "command": key, "argument": 0, "flags": 0}

    def __getattr__(self, name):
        return lambda *arguments: None
