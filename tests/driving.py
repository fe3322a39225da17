"""The engine's driver, step by step."""

import math

import numpy as np

import bbqp
from bbqp import _core
from bbqp._config.config import compiled


def cycle(*names):
    following = np.roll(np.eye(len(names)), 1, axis=1)
    return bbqp.Config(names, following, following)


def driven(problem, config, start, seed=0, copies=None):
    state = bbqp.State(problem, *start, seed=seed)
    return state, _core.Driver(state._engine, *compiled(config, tall=False), copies)


def step(driver):
    limit = driver.steps + 1
    while driver.steps < limit:
        driver.advance(10**9, limit, math.inf)


def execute(driver):
    done = driver.chain.transitions.sum()
    while driver.chain.transitions.sum() == done:
        step(driver)
