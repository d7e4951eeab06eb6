"""What the service says about scans."""

from typing import Literal

from pydantic import BaseModel, Field

ScanStatus = Literal["accepted", "running", "successful", "failed", "cancelled"]


class Done(BaseModel):
    done: int
    total: int


class Scan(BaseModel):
    id: str
    name: str
    status: ScanStatus
    progress: Done
    points: dict[str, int] = Field(description="The number of points with each status")
    continued: dict[str, int] | None = Field(description="The same for the group `continued`")
    reused: int = Field(description="Points with values taken from earlier scans")
    observables: list[str]
    dimensions: dict[str, int] = Field(description="The scan's dimensions and their lengths")
    workers: int = Field(description="Workers in the cluster, which all running scans share")
    seconds_left: float | None = Field(description="An estimate, while the scan runs")
    waiting: str | None = Field(description="Why the scan is not being computed just now")
    error: str | None = Field(description="Why the scan failed")
    created: str
    finished: str | None


class ScanPage(BaseModel):
    scans: list[Scan] = Field(description="Newest first")
    total: int
    offset: int
    limit: int


class DryRun(BaseModel):
    points: int
    support_points: int = Field(description="Further solves that the reducer needs")
    dimensions: dict[str, int]
    observables: list[str]
    reused: int = Field(description="Points with values that earlier scans hold")
    tasks: int
    files: int = Field(description="The number of files in the finished store")
    bytes: int = Field(description="The size of the results before compression")
    seconds: float = Field(description="Rough time on one worker")
    workers: int = Field(description="Workers in the cluster now")


class BadPoint(BaseModel):
    group: str | None = Field(description="`continued`, or null for the scan's own points")
    point: dict[str, int | float]
    status: str
    reason: str


class BadPointPage(BaseModel):
    problems: list[BadPoint]
    total: int
    offset: int
    limit: int


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    workers: int
    version: str
