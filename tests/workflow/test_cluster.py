import sys

import yaml

from tests.helpers import ROOT
from tests.workflow.project import Project


def test_the_profile_makes_one_submission_of_each_ensemble(tmp_path):
    """With the cluster-generic executor in SLURM's place, which runs each submission at once."""
    project = Project(tmp_path)
    # Snakemake submits the path of Python unquoted, and this checkout's may have a space.
    (tmp_path / "environment").symlink_to(sys.prefix)
    project.python = tmp_path / "environment" / "bin" / "python"
    project.add("first")
    project.add("second")
    submit = tmp_path / "submit"
    submit.write_text(f'#!/bin/sh\necho "$1" >>{tmp_path}/submitted\nsh "$1" >&2\necho 1\n')
    submit.chmod(0o755)
    profile = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())
    profile |= {"executor": "cluster-generic", "cluster-generic-submit-cmd": str(submit)}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(profile))
    assert (
        len(project.run("ensembles", "--profile", tmp_path, "--seconds-between-status-checks", 1))
        == 21
    )
    # The 21 jobs are ten for each ensemble, and the summary.
    assert len((tmp_path / "submitted").read_text().splitlines()) == 3
    project.add("mpi$220")
    done = project.attempt("ensembles", "--profile", tmp_path)
    assert done.status == 2 and "mpi$220: for a run on a cluster" in done.err
    assert len((tmp_path / "submitted").read_text().splitlines()) == 3
