"""Describes the public interface, a line for each promise. `python tests/support/released.py` prints today's."""

import dataclasses
import inspect

import arcolor
from arcolor import ar
from arcolor.cli.parser import make_parser


def described(default):
    """Returns one line that is the same on every run."""
    return "a function" if inspect.isfunction(default) else " ".join(repr(default).split())


def parameters(owner, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = "by keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"at {place}"
        default = "required" if parameter.default is parameter.empty else f"default {described(parameter.default)}"
        yield f"{owner}({parameter.name}) {position}, {default}"


def library(module, prefix=""):
    for own in module.__all__:
        name, thing = prefix + own, getattr(module, own)
        yield name
        if thing is arcolor.ArcolorError:
            continue
        if not inspect.isclass(thing):
            yield from parameters(name, thing) if callable(thing) else ()
            continue
        yield from parameters(name, thing)
        members = {each.name: None for each in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else {}
        for member, value in (members | dict(inspect.getmembers(thing))).items():
            if member in vars(tuple) and issubclass(thing, tuple):
                continue
            if not member.startswith("_") or member in ("__enter__", "__exit__"):
                yield f"{name}.{member}" + " can be set" * bool(getattr(value, "fset", None))
                if callable(value) and not member.startswith("_"):
                    yield from parameters(f"{name}.{member}", value)


def attributes():
    """Those that only an instance shows, whether or not they are properties."""
    with ar.Tracker() as tracker, ar.Stage() as stage:
        for thing in (tracker, stage, ar.Surroundings()):
            names = (name for name in dir(thing) if not name.startswith("_"))
            yield from (f"an ar.{type(thing).__name__} has {name}" for name in names)


def commands():
    parser = make_parser()
    for command, each in {"": parser, **parser._subparsers._group_actions[0].choices}.items():
        for place, action in enumerate(each._actions):
            for flag in action.option_strings or [f"{action.dest} (positional)"]:
                name = f"arcolor {command} {flag}".replace("  ", " ")
                yield f"{name} takes {'no' if action.nargs == 0 else 'a'} value, default {action.default!r}"
                yield from [f"{name} is optional"] * (not action.required)
                yield from [f"{name} follows {each._actions[place - 1].dest}"] * (flag.startswith("rendered"))
                yield from (f"{name} {choice}" for choice in action.choices or ())


def interface():
    return [*library(arcolor), *library(ar, "ar."), *attributes(), *commands()]


if __name__ == "__main__":
    print(*interface(), sep="\n")
