"""Claims on files: which ones a live program is using. The system drops a claim when its process dies."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    _READ, _DELETE = 0x80000000, 0x10000
    _SHARE_NOTHING, _SHARE_ALL = 0, 7
    _CREATE_NEW, _OPEN_EXISTING = 1, 3
    _DELETE_ON_CLOSE = 0x04000000

    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    _kernel.CreateFileW.restype = wintypes.HANDLE
    _kernel.CreateFileW.argtypes = (
        *(wintypes.LPCWSTR, wintypes.DWORD, wintypes.DWORD, wintypes.LPVOID),
        *(wintypes.DWORD, wintypes.DWORD, wintypes.HANDLE),
    )
    _kernel.CloseHandle.argtypes = (wintypes.HANDLE,)

    @contextmanager
    def _opened(path: Path, access: int, share: int, mode: int, flags: int = 0) -> Iterator[None]:
        """Hold a file open with a sharing mode, which Python's `open` can't set."""
        handle = _kernel.CreateFileW(str(path), access, share, None, mode, flags, None)
        if handle == wintypes.HANDLE(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        try:
            yield
        finally:
            _kernel.CloseHandle(handle)

    @contextmanager
    def create_claimed(path: Path) -> Iterator[None]:
        """Create an empty file and claim it for the block, which may write, rename or delete it."""
        with _opened(path, _READ, _SHARE_ALL, _CREATE_NEW):
            yield

    def remove_unclaimed(path: Path) -> None:
        """Delete a file unless it is claimed, or we can't tell."""
        with suppress(OSError), _opened(path, _DELETE, _SHARE_NOTHING, _OPEN_EXISTING, _DELETE_ON_CLOSE):
            pass

    def check_replaceable(path: Path) -> None:
        """Raise `PermissionError` if an existing file is read-only, or open in any program."""
        if not os.access(path, os.W_OK):
            raise ctypes.WinError(5)  # ERROR_ACCESS_DENIED
        with _opened(path, _DELETE, _SHARE_NOTHING, _OPEN_EXISTING):
            pass

else:
    import fcntl

    @contextmanager
    def create_claimed(path: Path) -> Iterator[None]:
        """Create an empty file and claim it for the block, which may write, rename or delete it."""
        while True:
            with path.open("xb", buffering=0) as file:
                with suppress(OSError):  # On a file system without locks, `remove_unclaimed` removes nothing.
                    fcntl.flock(file, fcntl.LOCK_EX)
                if path.exists():  # Else another run removed it just before we had the lock.
                    yield
                    return

    def remove_unclaimed(path: Path) -> None:
        """Delete a file unless it is claimed, or we can't tell."""
        with suppress(OSError), os.fdopen(os.open(path, os.O_RDWR | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            path.unlink()

    def check_replaceable(path: Path) -> None:
        """Do nothing: only Windows refuses to replace a file that is open or read-only."""
