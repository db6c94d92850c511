"""`lef lists`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import lef
from lef.base.errors import InputError, located
from lef.cli import options
from lef.cli.command import Exit
from lef.cli.inputs import Input
from lef.cli.options import option
from lef.formats.output import check_outputs, write_atomically
from lef.report.terminal import remark

if TYPE_CHECKING:
    from collections.abc import Mapping

    from lef.core.rows import Allocation
    from lef.jobs.loading import Loaded


@dataclass(frozen=True)
class Listing:
    by: Annotated[
        str | None, option("A list for each value of this column; none gives one list.", "COLUMN")
    ] = None
    carry: Annotated[
        list[str] | None, option("Copy a column of your tables; repeatable.", "COLUMN")
    ] = None
    title: Annotated[str, option("It heads each list.", "TEXT")] = ""

    def content(
        self,
        loaded: "Loaded",
        allocation: "Allocation",
        placement: "Mapping[str, str] | None",
        path: Path,
    ) -> bytes:
        from lef.report.lists import Asked, as_file, lists_of

        asked = Asked(self.by, self.carry or (), self.title)
        return as_file(lists_of(loaded, allocation, placement, asked), path, self.title)


def lists(
    file: options.InstanceFile,
    allocation_file: options.AllocationFile,
    output: Annotated[
        Path, option("Write HTML or xlsx; or one list as CSV.", "FILE", "--output", "-o")
    ],
    listing: Listing,
    source: Input,
) -> Exit:
    """Write an allocation as lists to hand out, without solving.

    By default there is a list for each object. The lists hold only your own words, and no wishes.
    """
    from lef.formats.allocations import read_allocation

    check_outputs([output], source.files(file, allocation_file))
    loaded = source.load(file, any_seats=True)
    instance = loaded.instance.replace(unplaced=loaded.job.unplaced or "allowed")
    allocation, placement, values, _ = read_allocation(
        allocation_file, instance, loaded.job.encoding
    )
    with located(allocation_file):
        if broken := lef.evaluate(instance, allocation, placement, values=values).violations:
            raise InputError(
                f"this no longer fits the job, as {broken[0]}; allocate with --previous"
            )
    write_atomically(output, listing.content(loaded, allocation, placement, output))
    remark(f"wrote {output}")
    return Exit.SUCCESS
