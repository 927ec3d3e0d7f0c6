"""A table's cell as it is printed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cell:
    """`mark` is raised after the text, and `below` is a second line."""

    text: str
    bold: bool = False
    mark: str = ""
    below: str = ""

    def __str__(self) -> str:
        return f"{self.text}{self.mark} {self.below}".strip()
