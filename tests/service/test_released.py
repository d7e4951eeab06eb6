from tests.reference import DATA
from tests.released import interface


def test_the_released_interface_still_stands(server):
    """Anything may be added; new export columns go after the old ones."""
    today = interface(server)
    exports = [f"{line} " for line in today if " begins " in line]
    released = (DATA / "released.txt").read_text("utf-8").splitlines()
    missing = set(released) - set(today)
    assert len(released) > 500
    assert sorted(m for m in missing if not any(e.startswith(f"{m} ") for e in exports)) == []
