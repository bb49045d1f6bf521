"""Windows's rules for files, simulated on Linux. Open files are found in /proc, so DuckDB's count too."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

import duckdb

from quakehouse.warehouse.storage import connections

MISSING_FUNCTIONS = ("chown", "fchown", "lchown", "fork", "getuid", "sched_getaffinity", "mkfifo")


def impose(monkeypatch, others):
    """`others` lists the ids of other processes whose open files count."""
    import fcntl

    from filelock import FileLock  # noqa: F401  It has its own code for Windows, and keeps its fcntl here.

    def holders(path):
        wanted = os.path.realpath(path)
        for process in (os.getpid(), *others):
            with suppress(OSError):
                for link in Path(f"/proc/{process}/fd").iterdir():
                    with suppress(OSError):
                        if str(link.readlink()) == wanted:
                            yield process, bool(link.lstat().st_mode & 0o200)

    def unless_open(name):
        allowed = getattr(os, name)

        def guarded(*paths, **options):
            folder = f"/proc/self/fd/{options['dir_fd']}" if options.get("dir_fd") else ""
            # filelock removes its lock file while it holds it only where that is possible.
            if any(any(holders(Path(folder, path))) for path in paths if not str(path).endswith(".lock")):
                raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            if name == "rename" and Path(paths[1]).exists():
                raise FileExistsError(errno.EEXIST, "Cannot create a file when that file already exists")
            return allowed(*paths, **options)

        monkeypatch.setattr(os, name, guarded)

    def fsync(descriptor, allowed=os.fsync):
        if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
            raise OSError(errno.EBADF, "Bad file descriptor")
        allowed(descriptor)

    def open_no_folder(path, flags, *mode, allowed=os.open, **options):
        if Path(path).is_dir() and is_called_by_us():
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return allowed(path, flags, *mode, **options)

    def attached(path, mode, allowed=connections._attached):
        # DuckDB shares a file that it reads with other readers, and one that it writes with nobody.
        for process, is_writing in holders(path):
            if is_writing or mode != connections.READ_ONLY:
                raise duckdb.IOException(
                    f'IO Error: Cannot open file "{path}": 另一个程序正在使用此文件。\n\n'
                    f"File is already open in \npython.exe (PID {process})"
                )
        return allowed(path, mode)

    def fchmod(*arguments, allowed=os.fchmod):
        if is_called_by_us():
            raise AttributeError("module 'os' has no attribute 'fchmod'")
        allowed(*arguments)

    for name in ("replace", "rename", "unlink", "remove"):
        unless_open(name)
    for name, stand_in in (("fsync", fsync), ("open", open_no_folder), ("fchmod", fchmod)):
        monkeypatch.setattr(os, name, stand_in)
    for name in MISSING_FUNCTIONS:
        monkeypatch.delattr(os, name)
    for module in ("fcntl", "resource"):
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setattr(connections, "_attached", attached)


def is_called_by_us():
    """Libraries have other code for Windows, which can't run here."""
    return sys._getframe(2).f_globals["__name__"].startswith("quakehouse")
