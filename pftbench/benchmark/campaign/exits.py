"""How a process ended: its exit code, and the last thing that it printed."""

# A shell reports a process that a signal ended as this plus the signal's number. Python reports minus the number.
SHELL_SIGNAL_OFFSET = 128
KILLED = SHELL_SIGNAL_OFFSET + 9
# Windows reports a crash as a 32-bit code from here up, such as 0xC0000005.
FIRST_WINDOWS_CRASH_CODE = 2**31
MAX_QUOTED_CHARACTERS = 300


def exit_code(returncode: int) -> int:
    """A child's code in a form that its parent can exit with.

    A signal is given as shells report it, and a Windows crash code as the C int with the same bits.
    """
    if returncode < 0:
        return SHELL_SIGNAL_OFFSET - returncode
    if returncode >= FIRST_WINDOWS_CRASH_CODE:
        return returncode - 2**32
    return returncode


def code_text(returncode: int) -> str:
    """Windows documents its crash codes in hexadecimal."""
    return f"0x{returncode:X}" if returncode >= FIRST_WINDOWS_CRASH_CODE else str(returncode)


def last_line(output: bytes) -> str:
    lines = output.decode("utf-8", "replace").strip().split("\n")
    return lines[-1][:MAX_QUOTED_CHARACTERS]


def on_one_line(text: str) -> str:
    """Short enough to quote in a run's message."""
    return " ".join(text.split())[:MAX_QUOTED_CHARACTERS]
