"""Prints the JSON that pycoreconf makes of a payload.

usage: read_with_pycoreconf.py SID_FILE PAYLOAD
"""

import sys
from pathlib import Path

import pycoreconf

if __name__ == "__main__":
    model = pycoreconf.CORECONFModel([sys.argv[1]])
    print(model.decode_to_json(Path(sys.argv[2]).read_bytes()))
