"""Whose key signs a run."""

from gascal_tui.procedures.job import Job
from gascal_tui.records.keys import Key, default_key_name, demo_key, load_key

DEMO_OPERATOR = "Demo operator"


def operator_name(job: Job) -> str:
    if job.simulation:
        return DEMO_OPERATOR
    return job.operator or default_key_name() or ""


def signing_key(job: Job, name: str = "", passphrase: str = "") -> Key:
    if job.simulation:
        return demo_key(DEMO_OPERATOR)
    return load_key(name or job.operator, passphrase)
