"""A plan that is held as the text of its file."""

import json
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

from pftbench.io.json_file import json_text

_FASTEST_PACKING = 1


class PlanText(Mapping[str, Any]):
    """Reads like a plan's JSON, in far less memory. A report holds thousands of plans, and opens few."""

    def __init__(self, plan: Mapping[str, Any]) -> None:
        self._keys = tuple(plan)
        self.packed = zlib.compress(json_text(dict(plan)).encode(), _FASTEST_PACKING)

    @property
    def text(self) -> bytes:
        return zlib.decompress(self.packed)

    def __getitem__(self, key: str) -> Any:
        return json.loads(self.text)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


def plan_file_content(plan: Mapping[str, Any]) -> bytes:
    return plan.text if isinstance(plan, PlanText) else json_text(dict(plan)).encode()
