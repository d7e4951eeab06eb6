import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import lfengine
from lfresults.errors import DamagedStore, ScanError
from lfresults.store.dataset import open_results
from lfresults.store.verdicts import problems
from lfworker.execution.job import Job
from lfworker.request.checks import parse_request
from lfworker.request.limits import Limits
from lfworker.store.lease import Lease
from lfworker.tasks.batch import VERSION, run_batch
from tests.scans import assert_same_results, compute_here, couplings, flip_a_bit, order

REQUEST = couplings(3)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return compute_here(REQUEST, tmp_path_factory.mktemp("finished") / "scan.zarr")


@pytest.fixture
def store(finished, tmp_path):
    return Path(shutil.copytree(finished, tmp_path / "scan.zarr"))


@pytest.fixture
def empty(tmp_path):
    return compute_here(REQUEST, tmp_path / "empty.zarr", batches=[])


def opened_job(root):
    job = Job(root, parse_request(REQUEST), Limits())
    job.open()
    return job


def mend(root):
    job = opened_job(root)
    missing = list(job.missing())
    for batch in missing:
        job.record(batch, run_batch(VERSION, job.order(batch)))
    job.complete()
    job.close()
    return [batch.number for batch in missing]


def edit_attributes(root, **changes):
    document = json.loads((root / "zarr.json").read_text())
    document["attributes"] |= changes
    (root / "zarr.json").write_text(json.dumps(document))


def test_plain_xarray_reads_the_same_and_can_save_it(finished, tmp_path):
    data = xr.open_zarr(finished).load()
    xr.testing.assert_identical(data, open_results(finished))
    assert data["status"].attrs["flag_meanings"].split() == (
        ["pending", "ok", "imprecise", "no_solution", "unsupported", "failed"]
    )
    assert json.loads(data.attrs["conventions"]) == lfengine.CONVENTIONS
    assert parse_request(json.loads(data.attrs["request"])).identity() == data.attrs["identity"]
    data.to_netcdf(tmp_path / "scan.nc", engine="h5netcdf")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "scan.nc")["coupling"], data["coupling"])


def test_an_empty_complex_array_reads_as_nan_not_zero(tmp_path):
    request = {"parameters": {"beta": 4, "sqrt_t_re": 0.2, "sqrt_t_im": [0.1, 0.2]}}
    values = xr.open_zarr(compute_here(request, tmp_path / "s", batches=[]))["coupling"].values
    assert np.isnan(values.real).all()
    assert np.isnan(values.imag).all()


@pytest.mark.parametrize("damage", [flip_a_bit, Path.unlink, lambda file: file.write_bytes(b"")])
@pytest.mark.parametrize("key", ["coupling/c.1", "status/c.1", "reason/c.1", "mass/c.0", "beta/c"])
def test_damage_is_an_error_until_it_is_mended(store, finished, key, damage):
    damage(store / key)
    with pytest.raises(DamagedStore, match=key):
        open_results(store).load()
    assert mend(store) == ([1] if key.endswith("1") else [])
    assert_same_results(store, finished)


def test_plain_xarray_notices_a_flipped_bit_too(store):
    flip_a_bit(store / "coupling/c.0")
    with pytest.raises(ValueError, match="checksum"):
        xr.open_zarr(store).load()


def test_a_lost_array_is_laid_out_and_computed_again(store, finished):
    shutil.rmtree(store / "coupling_error")
    assert mend(store) == [0, 1, 2]
    assert_same_results(store, finished)


def test_values_without_their_status_do_not_count(empty, finished):
    shutil.copy(finished / "coupling/c.0", empty / "coupling/c.0")
    assert open_results(empty)["coupling"].isnull().all()
    assert problems(empty)["total"] == 0
    assert mend(empty) == [0, 1, 2]


def test_a_store_with_pending_points_cannot_be_called_complete(empty):
    with pytest.raises(ScanError, match="resume"):
        opened_job(empty).complete()
    assert open_results(empty).attrs["complete"] == 0


def test_a_batch_that_lands_between_two_reads_is_not_half_seen(empty):
    data = open_results(empty)
    assert data["coupling"].isnull().all()
    mend(empty)
    assert not data["status"].values.any()


def test_values_are_synced_before_the_status_appears(empty, monkeypatch):
    events = []
    fsync, replace = os.fsync, Path.replace

    def noting_fsync(descriptor):
        events.append(("sync", os.fstat(descriptor).st_ino))
        fsync(descriptor)

    def noting_replace(source, target):
        events.append(("rename", source.stat().st_ino))
        return replace(source, target)

    monkeypatch.setattr(os, "fsync", noting_fsync)
    monkeypatch.setattr(Path, "replace", noting_replace)
    run_batch(VERSION, order(Lease.take(empty), (0, 0)))

    def when(action, path):
        return events.index((action, path.stat().st_ino))

    done = when("rename", empty / "status/c.0")
    for name in ("coupling", "coupling_error", "coupling_method", "reason"):
        chunk = empty / name / "c.0"
        assert when("sync", chunk) < when("rename", chunk) < when("sync", chunk.parent) < done
    assert when("sync", empty / "status/c.0") < done < when("sync", empty / "status")


def test_a_repeated_task_computes_nothing(store, monkeypatch):
    monkeypatch.delattr(lfengine, "solve")
    task = order(Lease.take(store), (0, 0))
    assert run_batch(VERSION, task) == {
        "counts": {"ok": opened_job(store).plan.tilings[0].chunk[0]},
        "reused": 0,
    }


def test_a_task_of_an_earlier_run_cannot_write(empty):
    stale = Lease.take(empty)
    Lease.take(empty)
    assert "error" in run_batch(VERSION, order(stale, (0, 0)))
    assert not list(empty.glob("coupling/c*"))


def test_a_newer_format_is_refused(store):
    edit_attributes(store, format_version=3)
    with pytest.raises(ScanError, match=r"store format 3.*upgrade"):
        open_results(store)


def test_other_numerics_are_readable_but_never_mixed_in(store):
    edit_attributes(store, numerics_version=lfengine.NUMERICS_VERSION - 1)
    assert open_results(store)["coupling"].notnull().all()
    with pytest.raises(ScanError, match="numerics differ"):
        opened_job(store)


def test_an_altered_request_is_not_computed(store):
    request = open_results(store).attrs["request"]
    edit_attributes(store, request=request.replace('"beta": 2.0', '"beta": 3.0'))
    with pytest.raises(DamagedStore, match="altered"):
        opened_job(store)


def test_what_is_not_a_store_is_called_so(tmp_path, finished):
    with pytest.raises(ScanError, match="not a store"):
        open_results(tmp_path)
    with pytest.raises(ScanError, match="no group 'continued'"):
        open_results(finished, "continued")
