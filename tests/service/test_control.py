from concurrent.futures import ThreadPoolExecutor

from tests.harness import wait_for
from tests.scans import assert_same_results, couplings, finished_masses, leftovers

ONE_POINT = {"parameters": {"beta": 1, "mass": 0.1}}


def stalled_halfway(server, faults, request):
    faults.set(hold_above=1)
    scan_id = server.submit(request)
    wait_for(lambda: faults.held() and server.scan(scan_id)["progress"]["done"], "the hold")
    return scan_id


def let_held_tasks_end(server, faults):
    """Each worker takes a further task only after the one that it was held in."""
    faults.set()
    server.finish(couplings(4, name="afterwards"))


def test_cancel_keeps_what_is_done_and_resume_adds_the_rest(
    server, faults, long_request, undisturbed
):
    scan_id = stalled_halfway(server, faults, long_request)
    cancelled = server.act(scan_id, "cancel")
    kept = finished_masses(server.store(scan_id))
    assert cancelled["status"] == "cancelled"
    assert 0 < cancelled["progress"]["done"] == len(kept) < cancelled["progress"]["total"]

    let_held_tasks_end(server, faults)
    assert finished_masses(server.store(scan_id)) == kept
    assert server.submit(long_request) == scan_id
    assert server.act(scan_id, "cancel") == cancelled

    faults.reset()
    server.act(scan_id, "resume")
    assert server.ended(scan_id)["status"] == "successful"
    assert sorted(faults.solved()) == sorted(finished_masses(undisturbed) - kept)
    assert_same_results(server.store(scan_id), undisturbed)
    assert not leftovers(server.store(scan_id))
    assert server.act(scan_id, "cancel")["status"] == "successful"


def test_delete_leaves_nothing_even_after_late_writes(server, faults, long_request):
    scan_id = stalled_halfway(server, faults, long_request)
    assert server.http.delete(f"/v1/scans/{scan_id}").status_code == 204
    let_held_tasks_end(server, faults)
    [afterwards] = server.http.get("/v1/scans").json()["scans"]
    assert list((server.data / "scans").iterdir()) == [server.store(afterwards["id"])]
    assert server.submit(long_request) != scan_id


def test_a_small_scan_overtakes_a_large_one(server):
    large = server.submit(couplings(60))
    server.until(large, lambda scan: scan["progress"]["done"])
    server.finish(ONE_POINT)
    progress = server.scan(large)["progress"]
    assert progress["done"] < progress["total"] / 2


def test_commands_in_any_order_at_once_leave_a_sound_scan(server, long_request, undisturbed):
    scan_id = server.submit(long_request)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda action: server.act(scan_id, action), ["cancel", "resume"] * 10))
    server.act(scan_id, "resume")
    scan = server.ended(scan_id)
    assert scan["points"]["ok"] == scan["progress"]["total"]
    assert_same_results(server.store(scan_id), undisturbed)


def test_twenty_clients_polling_and_slicing_get_no_error(server):
    scan_id = server.submit(couplings(60))
    routes = ["", "/results/coupling?mass=0.5", "/zarr/zarr.json", "/problems"]

    def visit(_):
        return {server.http.get(f"/v1/scans/{scan_id}{route}").status_code for route in routes * 2}

    with ThreadPoolExecutor(20) as pool:
        assert set().union(*pool.map(visit, range(20))) == {200}
    assert server.scan(scan_id)["status"] == "running"
