"""Answers from outside the project, pinned beside the scripts that made them."""

import json
from pathlib import Path

import numpy as np

R = json.loads(Path(__file__).with_name("r.json").read_text())


def r_series(name):
    return np.array(R["data"][name], dtype=float)
