"""A program written against a release keeps working. released.txt is what the releases up to `824412b` offer."""

from pathlib import Path

from released import interface

RELEASED = set((Path(__file__).parent / "released.txt").read_text(encoding="utf-8").splitlines())
# The flag is as it was, but the demo now starts with another object.
RELEASED.remove("arcolor demo --object takes a value, default 'sphereflake'")
RELEASED.add("arcolor demo --object takes a value, default 'cup'")


def test_nothing_released_has_gone_or_changed():
    assert len(RELEASED) > 900
    assert RELEASED - set(interface()) == set()


def test_no_released_call_or_command_needs_more_arguments():
    def required(lines):
        commands = {line.split()[1] for line in RELEASED if line.startswith("arcolor ")}
        calls = {line.partition("(")[0] for line in RELEASED} - {"ar.Estimate"}  # Only arcolor makes those.
        arguments = {line for line in lines if line.endswith("required") and line.partition("(")[0] in calls}
        flags = {line.partition(" takes ")[0] for line in lines if " takes " in line and line.split()[1] in commands}
        return arguments | {flag for flag in flags if f"{flag} is optional" not in lines}

    assert required(set(interface())) <= required(RELEASED)
