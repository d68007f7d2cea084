"""All that we take from Snakemake beyond its documented interface. A test names each piece."""

import logging
from argparse import Namespace
from contextlib import nullcontext, redirect_stderr
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

STATE = Path(".snakemake")
LOCKS = STATE / "locks"
TIMESTAMP = ".snakemake_timestamp"  # by which it dates an output that is a folder
LOGGER = "snakemake.logging"
# With any of these, by the names of its parser, it runs no job.
OTHER_TASKS = (
    *("dryrun", "touch", "lint", "list_rules", "list_target_rules", "print_compilation", "dag"),
    *("rulegraph", "filegraph", "d3dag", "containerize", "generate_unit_tests", "unlock"),
    *("cleanup_metadata", "conda_cleanup_envs", "conda_create_envs_only", "list_conda_envs"),
    *("cleanup_shadow", "container_cleanup_images", "list_changes", "list_input_changes"),
    *("list_params_changes", "list_untracked", "summary", "detailed_summary", "archive"),
    *("delete_all_output", "delete_temp_output"),
)


def parsed(words: list[str], *, with_profiles: bool = False) -> Namespace:
    """What its parser makes of a command line."""
    from snakemake import cli  # only here, since the import is slow

    with redirect_stderr(StringIO()) if with_profiles else nullcontext():
        asked = (
            cli.parse_args(words)[1]
            if with_profiles
            else cli.get_argument_parser().parse_args(words)
        )
    assert isinstance(asked, Namespace)
    return asked


def has_profile(name: str) -> bool:
    """Whether it finds a profile of that name by itself."""
    from snakemake import cli

    return cli.get_profile_dir(name) is not None


def main(words: list[str]) -> int:
    """It runs in this process, so that a signal to the launcher reaches all of the run."""
    from snakemake import cli

    try:
        cli.main(words)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 1
    return 0


class Run:
    """The object `workflow` of a Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        # A module's prefix moves results/ and logs/.
        self.root = Path(workflow.modifier.modify_path("results")).parent
        self.in_module: bool = len(workflow.modifier_stack) > 1
        self.is_main: bool = workflow.is_main_process
        self.conda = any(
            str(method).lower().endswith("conda")
            for method in workflow.deployment_settings.deployment_method
        )

    @property
    def cores(self) -> int:
        """That the run may use."""
        return int(self._workflow.resource_settings.cores or 1)

    @property
    def on_cluster(self) -> bool:
        """Whether jobs are submitted."""
        return bool(self._workflow.non_local_exec)

    def lift_rate_limit(self) -> None:
        """Remove its default of 100 jobs a second, which local jobs never reach.

        With a limit, every job that ends starts a timer that wakes the scheduler each second for
        the rest of the run. With a thousand jobs those take half of a core.
        """
        settings = self._workflow.scheduling_settings
        limit = settings and settings.max_jobs_per_timespan
        if limit and (limit.max_jobs, limit.timespan) == (100, 1):
            settings.max_jobs_per_timespan = None

    def working(self) -> bool:
        """Whether jobs will run. That is known only once it builds its graph."""
        workflow = self._workflow
        return workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)

    def kept_inputs(self) -> set[str] | None:
        """The inputs of the jobs that --until or --omit-from leave; None without those."""
        settings = self._workflow.dag_settings
        dag = self._workflow.dag
        if dag is None or not (settings.until or settings.omit_from):
            return None
        return {str(file) for job in dag.jobs for file in job.input}

    def target_inputs(self) -> set[str]:
        """The inputs of the jobs that were asked for by name or by an output."""
        dag = self._workflow.dag
        return {str(file) for job in (() if dag is None else dag.targetjobs) for file in job.input}


class Event(NamedTuple):
    """One of its log records. `kind` is planned, started, finished, progress, failed or empty."""

    kind: str
    job: int = -1
    words: tuple[str, ...] = ()  # the rule and the wildcards of a start; the logs of a failure
    done: int = 0
    total: int = 0
    submission: str = ""  # the scheduler's name of a job that failed on a cluster
    message: str = ""  # what the executor says of that


def event_of(record: logging.LogRecord) -> Event:
    """What a record of LOGGER tells."""
    event = str(getattr(record, "event", "")).lower()
    fields = vars(record)
    if event.endswith("run_info"):
        return Event("planned", total=fields.get("stats", {}).get("total", 0))
    if event.endswith("job_info"):
        return Event(
            "started",
            fields["jobid"],
            (fields["rule_name"], *dict(fields.get("wildcards") or {}).values()),
        )
    if event.endswith("job_finished"):
        return Event("finished", fields["job_id"])
    if event.endswith("progress"):
        return Event("progress", done=fields["done"], total=fields["total"])
    if event.endswith("job_error"):
        return Event(
            "failed",
            fields["jobid"],
            tuple(map(str, fields.get("log") or ())),
            submission=str((fields.get("aux") or {}).get("external_jobid", "")),
            message=str(fields.get("rule_msg") or "").partition("For further error")[0].strip(),
        )
    if event.endswith("group_error"):  # its jobs follow, with logs that they may never have begun
        logs = tuple(map(str, fields.get("aux_logs") or ()))
        return Event("failed", words=logs, submission=str(fields.get("external_jobid", "")))
    return Event("")
