"""A question about a study, as work to do: how it is named, done, and built on a run that lacks only a part."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from gapgrad_core.analysis.analyze import analyze, extend
from gapgrad_core.analysis.assess import assess, with_retests
from gapgrad_core.analysis.records.assessment import Assessment
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.analysis.settings import INSTANT_METHODS, SAMPLER_SETTINGS, Settings
from gapgrad_core.analysis.weights.fit import reweigh
from gapgrad_core.dashboard import store
from gapgrad_core.dashboard.jobs import Job
from gapgrad_core.dashboard.question import FINDING, WEIGHTS
from gapgrad_core.dashboard.store import Run
from gapgrad_core.districting.model.study import Study

reweighed = lru_cache(maxsize=32)(reweigh)


def question_of(run: Run) -> str:
    return FINDING if isinstance(run, Assessment) else WEIGHTS


@dataclass(frozen=True)
class Task:
    question: str
    study: Study
    settings: Settings
    """With every default decided."""

    @cached_property
    def searched(self) -> Settings:
        """Most scales and methods of an analysis reuse the same plans, so they do not make a new job."""
        settings = self.settings
        needs_its_own = settings.engine == "cbc" or settings.independent or settings.scale == "attainable"
        if needs_its_own or settings.method not in INSTANT_METHODS:
            return settings
        return replace(settings, scale="raw" if settings.preset else "relative", method=Settings.method)

    @cached_property
    def name(self) -> str:
        return store.run_name(self.study, self.searched, self.question)

    def is_answered_by(self, run: Run) -> bool:
        """For a run that the visitor opened. An assessment's form lacks the expert settings, so they do not count."""
        if run.study is not self.study or question_of(run) != self.question:
            return False
        if self.question == FINDING:
            names = ("objectives", "max_deviation", "hold", "effort", "seed", "sensitivity", *SAMPLER_SETTINGS)
            return all(getattr(run.settings, name) == getattr(self.settings, name) for name in names)
        made = replace(run.settings, hold=run.settings.hold or None)
        return Task(WEIGHTS, run.study, made).searched.arguments() == self.searched.arguments()

    def shown(self, run: Run) -> Run:
        scale, method = self.settings.scale, self.settings.method
        if isinstance(run, Assessment) or (run.scale, run.settings.method) == (scale, method):
            return run
        return reweighed(run, scale=scale, method=method)

    def smaller(self) -> Iterator["Task"]:
        """The same question with some of the further evidence left out, the fullest first."""
        asked = self.searched
        fewer = [replace(asked, sensitivity=False)]
        if self.question == WEIGHTS:
            no_baseline = replace(asked, baseline=None).resolved(self.study)
            fewer += [no_baseline, replace(asked, second_analysis=None)]
            fewer.append(replace(no_baseline, sensitivity=False, second_analysis=None))
        for settings in fewer:
            if settings != asked and (settings.baseline or 0) <= (asked.baseline or 0):
                yield replace(self, settings=settings)

    def work(self, earlier: Run | None, job: Job) -> Run:
        asked = self.searched
        if isinstance(earlier, Assessment):
            return with_retests(earlier, job.report)
        if isinstance(earlier, Result):
            parts = {name: getattr(asked, name) for name in ("second_analysis", "baseline", "sensitivity")}
            return extend(earlier, **parts, progress=job.report)
        if self.question == FINDING:
            return assess(self.study, asked, progress=job.report, on_partial=job.publish)
        return analyze(self.study, asked, progress=job.report, on_partial=job.publish)
