"""Prints the mean time, in seconds, that pycoreconf takes to turn a payload into JSON; then that JSON.

usage: time_pycoreconf.py PAYLOAD SID_FILE
"""

import sys
import timeit
from pathlib import Path

import pycoreconf


def main(payload_file: str, sid_file: str) -> None:
    model, payload = pycoreconf.CORECONFModel([sid_file]), Path(payload_file).read_bytes()
    calls, seconds = timeit.Timer(lambda: model.decode_to_json(payload)).autorange()
    print(seconds / calls)
    print(model.decode_to_json(payload))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
