"""Writes hierarchy.json: how hierarchicalforecast reconciles SES forecasts of the simulated branches.

Run from the project's root, with the `bench` extra:  python -m tests.oracles.pin_hierarchy
"""

import json
from importlib import metadata
from pathlib import Path

import numpy as np
from hierarchicalforecast.methods import BottomUp, MinTrace, TopDown
from scipy.signal import lfilter

from xlforecast import samples

bottom = np.array([row[1:] for row in samples.simulated_flows()]).T
summing = np.vstack([[1, 1, 1, 1], [1, 1, 0, 0], [0, 0, 1, 1], np.eye(4)])
history = summing @ bottom
alphas = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]  # one for each node, or the forecasts would add up by themselves
levels = np.array([lfilter([a], [1, a - 1], y, zi=[(1 - a) * y[0]])[0] for a, y in zip(alphas, history)])
tags = {"total": np.array([0]), "island": np.array([1, 2]), "branch": np.arange(3, 7)}
shared = {"S": summing, "y_hat": levels[:, -1:], "tags": tags}
answers = {
    "bottom-up": BottomUp().fit_predict(**shared),
    "top-down 1": TopDown("average_proportions").fit_predict(**shared, y_insample=history),
    "top-down 2": TopDown("proportion_averages").fit_predict(**shared, y_insample=history),
    "mint": MinTrace("mint_shrink").fit_predict(**shared, y_insample=history[:, 1:], y_hat_insample=levels[:, :-1]),
}
pinned = {"made_with": f"hierarchicalforecast {metadata.version('hierarchicalforecast')}", "alphas": alphas}
pinned |= {name: answer["mean"][:, 0].tolist() for name, answer in answers.items()}
Path(__file__).with_name("hierarchy.json").write_text(json.dumps(pinned, indent=1))
