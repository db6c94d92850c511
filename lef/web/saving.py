"""job.zip: the job with its tables, and all that the page holds beside it.

`job.toml` has the pins as fixed and forbidden pairs, so that it serves the command line too.
`allocation.json` is the result in hand. `page.json` says which pairs are pins, and the rest.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

from lef.base.errors import InputError, located
from lef.base.names import as_count, as_list, as_mapping, as_name, check_format, check_keys
from lef.explanations.by_hand import restated
from lef.formats.allocations import read_json_allocation
from lef.formats.json_file import dump_json, parse_json
from lef.formats.text import read_text
from lef.jobs.bundles import packed
from lef.jobs.purpose import stated_options, with_pins, without_pins
from lef.report.lists import Asked
from lef.result import hand_moves_in, misstatements, stored_names, with_hand_moves
from lef.web.workspace import Moment, Options, Run, Workspace

FORMAT = 1
FILES = PAGE_FILE, ALLOCATION_FILE = "page.json", "allocation.json"
_KEYS = ("format", "pins", "moved_by_hand", "is_outdated", "seed", "by", "carry", "title")


def saved(workspace: Workspace) -> bytes:
    now = workspace.now
    page = {"format": FORMAT, "pins": dict(now.pins), "seed": workspace.seed, **now.lists._asdict()}
    files = {}
    if now.run is not None:
        page |= {"moved_by_hand": hand_moves_in(now.run.result), "is_outdated": now.is_stale}
        files[ALLOCATION_FILE] = dump_json(now.run.result.to_dict())
    options = with_pins(stated_options(now.ready, True), now.pins, now.ready.instance)
    return packed(options, workspace.storage.root, files | {PAGE_FILE: dump_json(page)})


def open_file(workspace: Workspace, file: Path) -> None:
    """One that the user named on the command line."""
    options = workspace.storage.adopted(file)
    if file.suffix.lower() == ".zip":
        archive = Path(options["file"])
        restore(workspace, workspace.storage.job_of([archive], FILES), archive.parent)
    else:
        workspace.begin(Moment().read(options))


def restore(workspace: Workspace, options: Options, folder: Path) -> None:
    """Begin with a job whose files are in a folder. One that an earlier release saved, or that a
    user wrote, has nothing beside it."""
    page: dict[str, Any] = {}
    if (path := folder / PAGE_FILE).is_file():
        data = parse_json(read_text(path), path)
        with located(path):
            page = _checked(data)
    pins = page.get("pins", {})
    moment = Moment(pins=pins, lists=page.get("lists", Asked())).read(without_pins(options, pins))
    if (path := folder / ALLOCATION_FILE).is_file() and moment.error is None:
        moment = replace(moment, runs=(_run(path, moment, page),))
    workspace.begin(moment)
    workspace.seed = page.get("seed", workspace.seed)


def _checked(data: Any) -> dict[str, Any]:
    check_format(as_mapping(data, "what the page saved"), FORMAT)
    check_keys(data, _KEYS)
    carry, moved = (
        tuple(map(as_name, as_list(data.get(key, []), key))) for key in ("carry", "moved_by_hand")
    )
    by, title = (as_name(data[key]) if data.get(key) else None for key in ("by", "title"))
    return {
        "pins": stored_names(data.get("pins", {})),
        "moved_by_hand": moved,
        "is_outdated": bool(data.get("is_outdated")),
        "seed": as_count(data.get("seed", 0), "seed"),
        "lists": Asked(by, carry, title or ""),
    }


def _run(path: Path, moment: Moment, page: dict[str, Any]) -> Run:
    """Its proofs are taken at their word only if all its figures are right for this job."""
    loaded, stored = moment.ready, read_json_allocation(path, None).saved
    if stored is None:
        raise InputError(f"{path}: this is no saved result; leave it out")
    stored = with_hand_moves(stored, page.get("moved_by_hand", ()))
    with located(path):
        result, evaluation = restated(stored, loaded.instance, loaded.goal)
    is_outdated = page.get("is_outdated") or result.allocation != stored.allocation
    if not (
        is_outdated
        or evaluation.violations
        or any(misstatements(stored, loaded.instance, evaluation))
    ):
        result = replace(stored, instance=loaded.instance)
    is_whole = result.allocation == stored.allocation
    options = {} if is_outdated else moment.options
    return Run("The saved allocation", result, options, evaluation.violations, is_whole=is_whole)
