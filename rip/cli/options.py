"""Groups of options as click's options, and help that lists them by task."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar

import click

from rip.job.option import Option, flag, options_of, text_type
from rip.job.resolve import ProfileOptions
from rip.job.screen import ScreenOptions

Command = TypeVar("Command", bound=Callable[..., Any])


class TaskOption(click.Option):
    def __init__(self, *arguments: Any, task: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.task = task


class ByTask(click.Command):
    """A command whose help lists its own options first, and then the shared ones by task."""

    def invoke(self, ctx: click.Context) -> Any:
        if ctx.params.get("password", "") is None:
            from rip.cli.password import pdf_password

            ctx.params["password"] = pdf_password(ctx.params.get("inputs", ()))
        return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        tasks: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                tasks.setdefault(getattr(parameter, "task", "Options"), []).append(record)
        for heading, records in tasks.items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=24)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """One decorator that adds several options, in the order given."""

    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def options_from(
    group: type, *, only: Collection[str] = (), repeated: Collection[str] = ()
) -> Callable[[Command], Command]:
    """Adds a group's options. The command gets each under its keyword, as None if not given."""
    return together(
        *(
            _click_option(name, option, text_type(group, name), name in repeated)
            for name, option in options_of(group).items()
            if name in only or not only
        )
    )


def _click_option(name: str, option: Option, kind: type, repeated: bool) -> Callable[[Any], Any]:
    """The job checks the value, so that a wrong one gets the same line here as from Python."""
    spelling = flag(name)
    settings: dict[str, Any] = {"type": kind, "metavar": _metavar(option), "multiple": repeated}
    if kind is bool:
        spelling += f"/--no-{spelling[2:]}" if option.default else ""
        settings = {"is_flag": True, "default": None}
    text = option.help + " Repeat it to compare several." * repeated
    spellings = filter(None, (option.short, spelling))
    return click.option(*spellings, cls=TaskOption, task=option.task, help=text, **settings)


def _metavar(option: Option) -> str:
    if option.metavar or not option.between:
        return option.metavar or "|".join(option.choices)
    return "{:g}..{:g}".format(*option.between)


device_option = options_from(ProfileOptions, only=["device"])
paper_option = options_from(ProfileOptions, only=["paper"])
screen_options = options_from(ScreenOptions)
