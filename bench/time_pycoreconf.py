"""Times pycoreconf in both directions. For each it prints the mean time in seconds, and then the result.

usage: time_pycoreconf.py PAYLOAD SID_FILE JSON_FILE
"""

import sys
import timeit
from collections.abc import Callable
from pathlib import Path

import pycoreconf


def print_timed(work: Callable[[], str]) -> None:
    calls, seconds = timeit.Timer(work).autorange()
    print(seconds / calls)
    print(work())


def main(payload_file: str, sid_file: str, json_file: str) -> None:
    model = pycoreconf.CORECONFModel([sid_file])
    payload, text = Path(payload_file).read_bytes(), Path(json_file).read_text()
    print_timed(lambda: model.decode_to_json(payload))
    print_timed(lambda: model.encode_json(text).hex())


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3])
