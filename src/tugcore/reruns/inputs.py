"""Which parameters differ between two records of one artefact, and what else does."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from tugcore.reruns.records import Record

PARAMETER = "parameter"
CAUSE = "cause"  # of a change, besides the parameters
CODE = "code"
SEED = "seed"
_NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba")
# Keys that only group a task's settings, and that the config does not have.
_GROUPING = {
    "cargo",
    "design",
    "effort",
    "roles",
    "spec",
    "simulation",
    "options",
    "motors",
    "calibration",
}
# Those that follow from others, or that tell a fit's searches apart.
_DERIVED = {"start", "numbers", "checks_study", "measuring", "bounds", "printed", "choices"}
_IN_THE_CONFIG = {
    "burn_in": "sampling.burn_in",
    "budget.events": "interval_events",
    "budget.steps": "interval_steps",
}


class Input(NamedTuple):
    kind: str
    of: str
    name: str
    before: Any
    after: Any


def changed_inputs(before: Record, after: Record) -> Iterator[Input]:
    is_code_changed = _is_code_changed(before, after)
    if is_code_changed:
        yield Input(CAUSE, "", CODE, None, None)
    versions = _versions(before), _versions(after)
    for library in _NUMERICAL_LIBRARIES:
        then, now = (each.get(library) for each in versions)
        if then and now and then != now:
            yield Input(CAUSE, "", library, then, now)

    earlier = _parameters(before)
    for subject, parameters in _parameters(after).items():
        if subject not in earlier:
            continue
        # Another release has other keys, which nobody has changed.
        names = [name for name in parameters if name in earlier[subject]]
        for name in names if is_code_changed else earlier[subject] | parameters:
            then, now = earlier[subject].get(name), parameters.get(name)
            if then != now and name == SEED:
                yield Input(CAUSE, "", SEED, then, now)
            elif then != now:
                yield Input(PARAMETER, subject, name, then, now)


def _is_code_changed(before: Record, after: Record) -> bool:
    earlier, later = _sources(before), _sources(after)
    return any(earlier[kind] != later[kind] for kind in earlier.keys() & later.keys())


def _sources(record: Record) -> dict[str, str]:
    provenance = record.provenance
    work = list(provenance["tasks"].values())
    if "spec" in provenance["settings"]:  # a sweep
        work += provenance["settings"].get("parts", ())
    return {"script": provenance["source"]} | {each["kind"]: each["source"] for each in work}


def _versions(record: Record) -> dict[str, str]:
    found = dict(record.provenance.get("versions", {}))
    for task in record.provenance["tasks"].values():
        found |= task.get("versions") or {}
    return found


def _parameters(record: Record) -> dict[str, dict[str, Any]]:
    """By what they are of, and by their names in the config."""
    settings = record.provenance["settings"]
    own = {
        key: value
        for key, value in settings.items()
        if key in _GROUPING or isinstance(value, float) or (key == "cargos" and record.title)
    }
    found = {}
    if "variants" in own.get("spec", {}):  # a sweep, whose `cargo` is only the first of these
        for variant in own["spec"]["variants"]:
            subject = f"{record.title} ({', '.join(variant['labels'])})".removesuffix(" ()")
            found[subject] = dict(_flattened(variant["cargo"]))
        own["spec"] = own["spec"] | {"cargo": {}, "variants": {}}
    found.setdefault(record.title or record.name, {}).update(_flattened(own))
    tasks = record.provenance["tasks"]
    for need, key in record.provenance["needs"].items():
        parameters = found.setdefault(record.subject_of(need), {})
        for task in _with_needs(tasks, key):
            given = {name: value for name, value in task["params"].items() if name not in _DERIVED}
            for name, value in _flattened(given):
                parameters.setdefault(_IN_THE_CONFIG.get(name, name), value)
    return found


def _with_needs(tasks: Mapping[str, Any], key: str) -> Iterator[Any]:
    """A task, and then those that it needs. Each condition of an experiment has its own files."""
    yield tasks[key]
    for label, needed in tasks[key]["needs"].items():
        for task in _with_needs(tasks, needed):
            condition = label.partition("/")[2]
            params = {
                f"{name}.{condition}"
                if name in ("files", "measured") and condition
                else name: value
                for name, value in task["params"].items()
            }
            yield task | {"params": params}


def _flattened(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    if path == ("axes",) and isinstance(value, list):
        yield from _flattened({axis["name"]: axis | {"name": None} for axis in value}, path)
    elif isinstance(value, dict):
        for key, inner in value.items():
            if key == "others":
                yield from _flattened(dict(_of_species(inner)), path)
            else:
                yield from _flattened(inner, path if key in _GROUPING else (*path, key))
    elif isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        by_name = defaultdict(list)  # such as files, which mostly share their calibration
        for name, inner in (pair for each in value for pair in _flattened(each, path)):
            by_name[name].append(inner)
        for name, values in by_name.items():
            yield name, values[0] if len(set(values)) == 1 else json.dumps(values)
    elif isinstance(value, list):
        yield ".".join(path), json.dumps(value, ensure_ascii=False)
    else:
        yield ".".join(path), value


def _of_species(others: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """By the names that a sweep or a fit has for them."""
    for name, species in others.items():
        fields = species or {}
        yield f"n_{name}", fields.get("number")
        yield f"{name}.direction", fields.get("direction")
        for bare, value in fields.get("motor", {}).items():
            yield f"{name}.{bare}", value
