"""One call's work on a study: handing out batches, taking in their values, and saving."""

from __future__ import annotations

import math

import numpy as np

from bbqp._cluster.dispatch import Dispatcher
from bbqp._cluster.task import Site
from bbqp._config.config import Config
from bbqp._native._base import derive_seed
from bbqp._search.run import Run
from bbqp._tuning.checkpoint import Checkpoint
from bbqp._tuning.schemas import Schema
from bbqp._tuning.scores import Batch, Candidate, Findings
from bbqp._tuning.study import Study

# Shares of the budget: random starts come first, and the final comes last.
_RANDOM_UNTIL, _FINAL_FROM = 0.05, 0.75
_BATCH_SECONDS = 0.25
_SAVE_SECONDS = 1
_ATTEMPTS = 100  # proposals in a row that are unsound or known, before we look for other work


class Session:
    def __init__(
        self, study: Study, schema: Schema, run: Run, checkpoint: Checkpoint | None
    ) -> None:
        self._study, self._schema, self._run, self._checkpoint = study, schema, run, checkpoint
        self._rng = np.random.default_rng([study.seed, study.runs, 1])
        self._saved_at = -math.inf
        self._leader: Config | None = None
        batch_seconds = min(_BATCH_SECONDS, run.seconds / 100)
        self._batch_size = max(int(batch_seconds / study.run_seconds), 1)
        # For the last runs to notice the end, and for the last checkpoint.
        self._reserve = min(0.02 * run.seconds, 0.1)

        study.race.most_alike = schema.most_alike
        study.race.deepen(study.runs, len(study.best_known))
        if run.elapsed < _FINAL_FROM * run.seconds:
            study.final = None  # the budget has grown since the checkpoint
        while not study.race.elite and not study.race.challengers:
            if config := self._propose():
                study.race.challengers.append(Candidate(config))

    def work(self, dispatcher: Dispatcher[Batch]) -> None:
        run, study = self._run, self._study
        run.reserve = self._reserve
        while not run.poll():
            if study.final is None and run.elapsed >= _FINAL_FROM * run.seconds:
                study.begin_final()
            if study.final is not None and len(study.final.contenders) == 1 and study.final.beaten:
                run.stop("decided")
                return
            self._hand_out(dispatcher)
            for batch, found in dispatcher.collect(run.next_poll()):
                study.note(batch, found)
            self._announce_leader()
            if run.elapsed >= self._saved_at + _SAVE_SECONDS:
                self.save()

    def save(self) -> None:
        self._saved_at = self._study.seconds = self._run.elapsed
        if self._checkpoint is not None:
            self._checkpoint.save(self._study)

    def _hand_out(self, dispatcher: Dispatcher[Batch]) -> None:
        study = self._study
        problems = len(study.best_known)
        # Twice as many as can run, so that no worker waits for us.
        while len(dispatcher.unfinished) < 2 * dispatcher.backend.slots:
            if study.final is not None:
                batch: Batch | None = study.final.next_batch(self._batch_size)
            else:
                study.race.deepen(study.runs, problems)
                batch = study.race.next_batch(
                    self._batch_size, study.best_known, self._rng, self._propose
                )
            if batch is None:
                if dispatcher.unfinished:
                    return
                study.begin_final()  # every candidate there is has made the elite
                continue
            stage = study.final is not None
            runs = [
                (run % problems, derive_seed(study.seed % 2**64, 2 * run + stage))
                for run in batch.runs
            ]
            task = make_runs, batch.candidate.config, runs, study.run_seconds
            needs = {problem for problem, _ in runs}
            dispatcher.submit(batch, needs, len(runs) * study.run_seconds, *task)

    def _propose(self) -> Config | None:
        study = self._study
        breeding = self._run.elapsed >= _RANDOM_UNTIL * min(self._run.seconds, 3600)
        parents = study.race.elite if breeding else list(map(Candidate, study.starts))
        for _ in range(_ATTEMPTS):
            study.proposals += 1
            config = self._schema.propose(study.proposals, parents)
            if config is not None and not study.race.holds(config):
                study.candidates += 1
                return config
        return None

    def _announce_leader(self) -> None:
        # Not `Run.record`: a better leader's gap can be larger, as the best known values rise.
        leader = self._study.standings()[0]
        if leader.config is not self._leader and leader.runs:
            self._leader = leader.config
            gap = self._study.finalist(leader).gap
            self._run.trace.append((self._run.elapsed, float(f"{gap:.3g}")))


def make_runs(site: Site, config: Config, runs: list[tuple[int, int]], seconds: float) -> Findings:
    """The task: a run for each pair of problem and seed."""
    results = [
        site.trial(index, config, {"seconds": seconds, "seed": seed}) for index, seed in runs
    ]
    traffic = np.sum([result.statistics.transitions for result in results], axis=(0, 3))
    return Findings([result.value for result in results], traffic)
