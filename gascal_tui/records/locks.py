"""One writer at a time, across processes. A lock ends with its process."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from gascal_tui.common.errors import Failed
from gascal_tui.common.files import not_saved
from gascal_tui.common.i18n import N_
from gascal_tui.common.paths import config_dir, data_dir

WAIT = 60.0


@contextmanager
def _held(path: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    lock = FileLock(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=WAIT)
    except Timeout as error:
        raise Failed(
            N_("Another gascal holds {path}. Let it finish, then try again."), path=path
        ) from error
    except OSError as error:
        raise not_saved(path, error) from error
    try:
        yield
    finally:
        lock.release()


def records_lock() -> AbstractContextManager[None]:
    """Held while a record is numbered, added or replaced."""
    return _held(data_dir() / "records.lock")


def keys_lock() -> AbstractContextManager[None]:
    """Held while a key is made or the trust file is changed."""
    return _held(config_dir() / "keys.lock")
