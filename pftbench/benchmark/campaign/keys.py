"""The hashes by which instances and runs are stored. Changing one makes every stored campaign start afresh."""

import hashlib
import json
from typing import Any

from pftbench.benchmark.record import RunSettings
from pftbench.model.instance import Instance

KEY_LENGTH = 24


def digest(data: Any) -> str:
    text = json.dumps(data, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:KEY_LENGTH]


def instance_hash(instance: Instance) -> str:
    """The same for any order of rows."""
    data = instance.to_dict()
    for name, value in data.items():
        if isinstance(value, list):
            data[name] = sorted(digest(row) for row in value)
    return digest(data)


def run_key(run: RunSettings) -> str:
    """Changes with anything that decides a run, so that an old result is never taken for a new one."""
    return digest(run.model_dump(mode="json", include=set(RunSettings.model_fields)))
