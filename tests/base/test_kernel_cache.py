import errno

import numba
import pytest
from numba.core import caching

from beamlib.base.jit import kernel


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Each call gives the kernel as a new process would find it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def create():
        def triple(number):
            return 3 * number

        return kernel(triple)

    return create


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("share_left", [0, 0.5])
def test_a_damaged_file_is_compiled_again_and_replaced(new_kernel, tmp_path, suffix, share_left):
    assert new_kernel()(2) == 6
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(share_left * file.stat().st_size)])
    after_damage, after_repair = new_kernel(), new_kernel()
    assert (after_damage(2), after_repair(2)) == (6, 6)
    assert not after_damage.stats.cache_hits
    assert after_repair.stats.cache_hits


def test_a_full_disk_leaves_the_kernel_in_memory(new_kernel, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert new_kernel()(2) == 6
    assert not list(tmp_path.rglob("*.nb?"))
