"""One parse of the Snakefile: its settings, its plan, its orders, and how it ends."""

import atexit
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NoReturn

from partongp.config import Config, overrides_of, read_config
from partongp.errors import InputError, located
from partongp.workflow import boot
from partongp.workflow.display import failure_lines
from partongp.workflow.locks import show_alive
from partongp.workflow.orders import Orders
from partongp.workflow.plan import Plan
from partongp.workflow.snakemake_internals import Run


def step(*inputs: str) -> str:
    """The command of a rule, which passes the named inputs to its script.

    The two variables keep this machine's paths out of the rules, so that a folder can move without
    its jobs counting as changed.
    """
    start = '"$PARTONGP_PYTHON" -X utf8 -P "$PARTONGP_BOOT" {input.order:q} {log:q} {threads}'
    return " ".join([start, "--out {output:q}", *(f"--{k} {{input.{k}:q}}" for k in inputs)])


class Session:
    """`workflow` and `config` are Snakemake's. A `module` has the settings that it is given."""

    latest: "Session | None" = None
    launched = False  # by `partongp run`, which then reports the end itself
    refusal: InputError | None = None

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self.run = Run(workflow)
        self._started = False
        self.root = self.run.root
        try:
            if self.run.in_module and (config or not Path("config.yaml").exists()):
                with located("the module's config"):
                    self.config = Config.parse(overrides_of(config))
            else:
                self.config = read_config(Path("config.yaml"), config)
            self.plan = Plan(self.config)
        except InputError as error:
            self._refuse(error)
        os.environ["PARTONGP_PYTHON"] = "python" if self.run.conda else sys.executable
        os.environ["PARTONGP_BOOT"] = boot.__file__
        self.orders = Orders(self.run)
        Session.latest = self

    def order(
        self, script: str, values: Callable[[Any], dict[str, Any]], kind: str = ""
    ) -> Callable[[Any], str]:
        """The input function of a rule; `values` goes from its wildcards to its settings.

        `kind` tells the jobs of rules apart that share a script.
        """

        def of(wildcards: Any) -> str:
            try:
                self._start()
                return self.orders.order(
                    script, kind + "/".join(wildcards), lambda: values(wildcards)
                )
            except InputError as error:
                self._refuse(error)

        return of

    def _start(self) -> None:
        """Only once it builds its graph does Snakemake know what it was asked to do."""
        if self._started or not self.run.working():
            return
        self._started = True
        show_alive("run")
        if self.run.is_main:
            if self.run.on_cluster:
                self.plan.require_plain_names()
            else:
                self.run.lift_rate_limit()
            if not Session.launched:
                atexit.register(self._end)

    def _end(self) -> None:
        """Snakemake counts a job that contained its failure as done, so the run fails here."""
        if failures := self.orders.failures():
            print(*failure_lines(failures), sep="\n", file=sys.stderr, flush=True)
            sys.stdout.flush()
            os._exit(min(failure.status for failure in failures))

    def _refuse(self, error: InputError) -> NoReturn:
        if Session.launched:
            Session.refusal = error
            raise error
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(2)  # Snakemake would bury any exception in a traceback
