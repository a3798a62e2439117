"""A kernel runs whatever has become of its cache."""

import importlib.util
import sys

import numba
import numpy as np
import pytest
from numba.core import caching

SOURCE = """
from gridleeway.core.compiling import Kernel

@Kernel
def double(values):
    values[0] *= 2
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Loads the kernel afresh, as a new process would, runs it, and says whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "sample.py").write_text(SOURCE)

    def start():
        spec = importlib.util.spec_from_file_location("sample", tmp_path / "sample.py")
        module, values = importlib.util.module_from_spec(spec), np.array([21.0])
        monkeypatch.setitem(sys.modules, "sample", module)
        spec.loader.exec_module(module)
        module.double(values)
        assert values[0] == 42
        return bool(module.double._compiled.stats.cache_hits)

    return start


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_torn_cache_is_mended(start, tmp_path, suffix, kept):
    assert not start()
    (file,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert not start()
    assert start()


@pytest.mark.parametrize(
    ("owner", "method"),
    [(caching._CacheLocator, "ensure_cache_path"), (caching.IndexDataCacheFile, "_open_for_write")],
    ids=["no folder is writable", "the disk is full"],
)
def test_an_unwritable_cache_is_done_without(start, monkeypatch, owner, method):
    def refuse(*_):
        raise OSError("refused")

    monkeypatch.setattr(owner, method, refuse)
    assert not start()
    assert not start()


def test_a_numba_with_other_insides_still_uses_its_cache(start, monkeypatch):
    assert not start()
    load = caching.Cache._load_overload
    monkeypatch.delattr(caching.Cache, "_load_overload")
    monkeypatch.setattr(caching.Cache, "load_overload", load)
    assert start()
