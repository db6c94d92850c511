"""A command's help: an example, and then the options by task, with the common ones first."""

from typing import Any

from typer.core import TyperCommand

from lef.options import ENTRIES, Section

_EXAMPLES = {
    "allocate": "lef allocate survey.xlsx --objects rooms.csv --graph teams.csv -o allocation.xlsx",
    "lists": "lef lists job.toml allocation.xlsx --carry Class -o lists.html",
    "solve": "lef solve offices.json --problem max-ne --time-limit 10",
    "inspect": "lef inspect survey.xlsx --objects rooms.csv",
    "check": "lef check survey.xlsx allocation.xlsx --objects rooms.csv",
    "explain": "lef explain offices.json --why-not Ada=Attic",
    "count": "lef count offices.json --list",
    "front": "lef front offices.json --minimise total_envy,total_rank --report front.html",
    "instances": "lef instances quick -o quick",
    "compare": "lef compare offices.json --backend cp-sat,minizinc,milp",
    "export": "lef export offices.json --problem dec-lef -o offices.mzn",
    "certify": "lef certify offices.json -o proof",
    "generate": "lef generate --agents 50 --graph regular:4 -o random.json",
}


def _flags_in(section: Section) -> str:
    names = (name for name, entry in ENTRIES.items() if entry.section is section)
    return " ".join(name.replace("_", "-") for name in names)


_USUAL = Section.COMMON.value  # and whatever no section below lists, which is a command's own
_SECTIONS = {
    _USUAL: f"suite {_flags_in(Section.COMMON)} output time-limit save-job",
    Section.AIM.value: _flags_in(Section.AIM),
    Section.RULES.value: _flags_in(Section.RULES),
    "Showing and saving the answer": "lists by carry title report public-report json csv latex "
    "verbose",
    Section.CORRECTIONS.value: _flags_in(Section.CORRECTIONS),
    Section.SURVEY.value: _flags_in(Section.SURVEY),
    Section.TABLES.value: _flags_in(Section.TABLES),
    "The search": "seed workers start backend presolve param solver-log statistics",
    "Constraints in MiniZinc": "extra template",
}
_FEWEST_TO_GROUP = 16  # options


class GroupedHelp(TyperCommand):
    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        super().format_help_text(ctx, formatter)
        if example := _EXAMPLES.get(self.name or ""):
            with formatter.section("Example"):
                formatter.write(f"  {example}\n")

    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameters = self.get_params(ctx)
        if len(parameters) < _FEWEST_TO_GROUP:
            super().format_options(ctx, formatter)
            return
        arguments, by_flag = [], {}
        for parameter in parameters:
            if record := parameter.get_help_record(ctx):
                if parameter.param_type_name == "argument":
                    arguments.append(record)
                else:
                    by_flag[_main_flag(parameter.opts)] = record
        sections = {
            title: [by_flag.pop(flag) for flag in flags.split() if flag in by_flag]
            for title, flags in _SECTIONS.items()
        }
        sections[_USUAL] += by_flag.values()
        for title, records in {"Arguments": arguments, **sections}.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def _main_flag(flags: list[str]) -> str:
    return next(flag for flag in flags if flag.startswith("--")).removeprefix("--")
