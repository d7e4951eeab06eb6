"""TLS credentials for a cluster. A Dask scheduler runs whatever code it is sent."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import yaml
from distributed import Security

_SETTINGS, _KEY, _CERTIFICATE = "dask.yaml", "cluster.pem", "certificate.pem"


def credentials_in(folder: Path) -> Path:
    """Dask's settings for a key that only this user can read. Of several callers, one makes it."""
    folder = folder.absolute()
    if not (folder / _SETTINGS).exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=folder.parent))
        try:
            _write(draft, folder)
            draft.rename(folder)
        except OSError:
            if not (folder / _SETTINGS).exists():
                raise
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return folder / _SETTINGS


def _write(draft: Path, folder: Path) -> None:
    security = Security.temporary()
    (draft / _CERTIFICATE).write_text(security.tls_ca_file)
    (draft / _KEY).write_text(security.tls_ca_file + security.tls_client_key)
    tls: dict[str, Any] = {
        role: {"cert": str(folder / _KEY)} for role in ("scheduler", "worker", "client")
    }
    comm = {"require-encryption": True, "tls": tls | {"ca-file": str(folder / _CERTIFICATE)}}
    # Dask's other pages show logs to anyone who can reach the port.
    pages = {
        role: {"http": {"routes": ["distributed.http.health"]}} for role in ("scheduler", "worker")
    }
    (draft / _SETTINGS).write_text(yaml.safe_dump({"distributed": {"comm": comm, **pages}}))
