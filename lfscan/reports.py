"""What the commands say about scans, as plain text."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.filesize import decimal

from lfscan.terminal import aligned

Record = Mapping[str, Any]


def estimate_report(estimate: Record) -> str:
    shape = " × ".join(f"{size:,} {name}" for name, size in estimate["dimensions"].items())
    rows: list[tuple[str, Any]] = [
        ("points", f"{estimate['points']:,}" + (f" ({shape})" if shape else "")),
        ("support points", f"{estimate['support_points']:,}" if estimate["support_points"] else ""),
        ("reused", estimate.get("reused") and f"{estimate['reused']:,} points"),
        ("files", f"{estimate['files']:,}" if "files" in estimate else ""),
        ("observables", ", ".join(estimate["observables"])),
        ("size", f"{decimal(estimate['bytes'])} before compression"),
        ("time", f"roughly {duration(estimate['seconds'])} on one worker"),
    ]
    return aligned([row for row in rows if row[1]])


def status_report(info: Record) -> str:
    return aligned(status_rows(info))


def status_rows(info: Record) -> list[tuple[str, Any]]:
    left = info.get("seconds_left")
    is_active = info["status"] in ("accepted", "running")
    rows: list[tuple[str, Any]] = [
        ("id", info["id"]),
        ("name", info["name"]),
        ("status", info["status"]),
        ("error", info.get("error")),
        ("progress", _fraction(info)),
        ("points", counts(info["points"])),
        ("continued", counts(info.get("continued") or {})),
        ("reused", info.get("reused") and f"{info['reused']:,} points"),
        ("observables", ", ".join(info.get("observables", ()))),
        ("workers", is_active and str(info.get("workers", ""))),
        ("time left", is_active and left is not None and f"roughly {duration(left)}"),
        ("waiting", info.get("waiting")),
    ]
    return [row for row in rows if row[1]]


def list_report(scans: Sequence[Record]) -> str:
    if not scans:
        return "There are no scans."
    rows = [(s["id"], s["status"], _fraction(s), counts(s["points"]), s["name"]) for s in scans]
    return aligned([("id", "status", "progress", "points", "name"), *rows])


def problems_report(problems: Sequence[Record]) -> str:
    rows = [(_place(entry), entry["status"], entry["reason"]) for entry in problems]
    return aligned([("point", "status", "reason"), *rows])


def counts(points: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {word}" for word, count in points.items() if count)


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 2 else f"{max(seconds, 0.1):.1f} s"


def _fraction(info: Record) -> str:
    return f"{info['progress']['done']:,}/{info['progress']['total']:,}"


def _place(problem: Record) -> str:
    point = " ".join(f"{name}={value:.10g}" for name, value in problem["point"].items())
    return f"{problem['group']}: {point}" if problem.get("group") else point
